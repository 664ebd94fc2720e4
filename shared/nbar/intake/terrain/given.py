"""Profiles that the user gives as a table."""

from collections.abc import Sequence

import polars as pl

from nbar.i18n.language import notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.report import IntakeReport
from nbar.intake.stations.spellings import respelled, spellings_in
from nbar.intake.table.values import read_values, require
from nbar.intake.terrain.lines import FROM_TO, PAIR, keep_fitting, names, without
from nbar.model.terrain import PROFILE_SCHEMA, no_terrain


def given_profiles(
    tables: Sequence[TextTable], lines: pl.DataFrame, report: IntakeReport
) -> pl.DataFrame:
    """The profiles that fit a line, each turned to run as its line does."""
    profiles = no_terrain()
    for table in tables:
        profiles = pl.concat([profiles, _read_points(table, lines, earlier=profiles)])
    report.raise_problems()

    reversed_lines = lines.select(pl.col("to").alias("from"), pl.col("from").alias("to"))
    if (strays := without(without(profiles, lines), reversed_lines)).height:
        message = "The terrain profiles of {lines} belong to no observed line, and were not used."
        report.warn(notice(message, lines=names(strays)))
    profiles = without(profiles, strays)

    backward = pl.struct(FROM_TO).is_in(reversed_lines.to_struct().implode())
    if (repeats := profiles.filter(backward & ~backward.all().over(PAIR))).height:
        message = "The terrain profiles of {lines} were not used: each is also given the other way."
        report.warn(notice(message, lines=names(repeats)))
    profiles = keep_fitting(without(profiles, repeats), lines, report)

    along_m = pl.col("along_m")
    forward = profiles.filter(~backward).with_columns(along_m - along_m.min().over(FROM_TO))
    turned = profiles.filter(backward).select(
        pl.col("to").alias("from"),
        pl.col("from").alias("to"),
        (along_m.max().over(FROM_TO) - along_m).alias("along_m"),
        "ground_m",
    )
    return (
        pl.concat([forward, turned])
        .join(lines.select(FROM_TO).with_row_index(), on=FROM_TO)
        .sort("index", "along_m")
        .select(*FROM_TO, along_m.round(3), "ground_m")
    )


def _read_points(table: TextTable, lines: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    values = read_values(table).select(PROFILE_SCHEMA.names())
    values = respelled(values, spellings_in([lines, values], [], table.report))
    require(table, values["along_m"], "along_m")
    checks = values.select(
        behind=pl.col("along_m").diff().over(FROM_TO) <= 0,
        repeated=pl.struct(FROM_TO).is_first_distinct()
        & pl.struct(FROM_TO).is_in(earlier.select(FROM_TO).unique().to_struct().implode()),
    )
    cause = "the distances must grow from row to row of a profile; is a point or the line repeated?"
    table.refuse(checks["behind"], "along_m", cause)
    table.refuse(checks["repeated"], "along_m", "an earlier file has a profile of this line too")
    return values
