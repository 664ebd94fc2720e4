"""Reading a table that has one row for each epoch."""

from functools import reduce
from operator import and_

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.cells.angles import fold_face
from nbar.intake.cells.text_table import TextTable
from nbar.intake.checks.plausibility import check_air
from nbar.intake.headers.meanings import LENGTHS
from nbar.intake.sights.ppm import stated_ppm
from nbar.intake.table.values import read_values, require
from nbar.model.epochs import SCHEMA
from nbar.model.frames import with_every_column


def read_epochs(table: TextTable) -> pl.DataFrame:
    values = read_values(table)
    for end in (1, 2):
        require(table, values[f"z{end}"], f"z{end}")
        check_air(table, values, end)
    lengths = [key for key in LENGTHS if key in table.fields]
    unstated = reduce(and_, (values[key].is_null() & ~table.faulty(key) for key in lengths))
    table.refuse(unstated, lengths[0], "a distance or a central angle is needed")

    if "time" in table.fields and 0 < values["time"].null_count() < values.height:
        rows = short_list(table.row_numbers(values["time"].is_null()))
        message = "{file}: there is no time on rows {rows}."
        table.report.warn(notice(message, file=table.file, rows=rows))
    columns = values.to_dict() | {key: fold_face(values[key]) for key in ("z1", "z2")}
    if {"distance_m", "distance2_m"} & columns.keys():
        columns["applied_ppm"] = _ppm(table, values)
    return pl.DataFrame(columns)


def _ppm(table: TextTable, values: pl.DataFrame) -> pl.Series:
    """The ppm that the distances hold. The settings give it for rows that record none."""
    none = pl.repeat(None, values.height, dtype=pl.Float64, eager=True)
    ppm = values.get_column("applied_ppm", default=none)
    there, back = (values.get_column(key, default=none) for key in ("distance_m", "distance2_m"))
    own_back = values.get_column("applied2_ppm", default=none).is_not_null()
    measured = there.is_not_null() | (back.is_not_null() & ~own_back)
    lacking = ppm.is_null() & measured & ~table.faulty("applied_ppm")
    if not lacking.any():
        return ppm
    if (stated := stated_ppm(table.file, table.report)) is not None:
        return ppm.set(lacking, stated)
    if key := next((k for k in ("applied_ppm", "applied2_ppm") if table.text(k).count()), None):
        message = "{file}: “{column}” is blank on rows {rows} and was taken as 0 there."
        column = table.fields[key].header if key == "applied_ppm" else "applied_ppm"
        rows = short_list(table.row_numbers(lacking))
        table.report.warn(notice(message, file=table.file, column=column, rows=rows))
    return ppm


def conform(epochs: pl.DataFrame) -> pl.DataFrame:
    """Number the epochs and give them every column of SCHEMA."""
    numbered = epochs.rename({"z1": "z1_deg", "z2": "z2_deg"}).with_row_index("epoch", 1)
    return with_every_column(numbered, SCHEMA)
