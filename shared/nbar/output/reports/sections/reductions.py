"""The reduced distances of each line."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.not_reduced import NOT_REDUCED
from nbar.model.projection import system_name
from nbar.output.reports.blocks import ReportColumn, ReportTable, shown
from nbar.output.reports.sections import flags
from nbar.output.reports.sections.columns import LINE, M, plus_or_minus


def _distance(title: str, field: str, meaning: str) -> tuple[ReportColumn, ReportColumn]:
    distance = ReportColumn(title, M, pl.col(field), 4, meaning=meaning, omit_if="empty")
    return distance, plus_or_minus(field, 1)


_COLUMNS = (
    LINE,
    *_distance(
        translatable("Horizontal"),
        "horizontal_distance_m",
        translatable("The horizontal distance lies at the line's mean height."),
    ),
    *_distance(
        translatable("On the ellipsoid"),
        "ellipsoid_distance_m",
        translatable(
            "Each 6.4 m of error in the height above the ellipsoid changes the ellipsoid and grid "
            "distances by 1 ppm."
        ),
    ),
    *_distance(translatable("On the grid"), "grid_distance_m", ""),
    ReportColumn(
        translatable("Scale factor"),
        "",
        pl.col("grid_scale_factor"),
        8,
        meaning=translatable("The scale factor is the grid distance over the ellipsoid distance."),
        omit_if="empty",
    ),
)


def tables(results: CampaignResults, language: Language) -> list[ReportTable]:
    """One table, or none if no line has a reduced distance."""
    if not results.lines["horizontal_distance_m"].count():
        return []
    rows, title = flags.with_names(results.lines, language), language("Reduced distances")
    notes = [*_grids(rows, language), *_reasons(rows, language)]
    columns = shown(_COLUMNS, rows, language)
    return [ReportTable("reduced", language("Reduced"), title, columns, rows, tuple(notes))]


def _grids(rows: pl.DataFrame, language: Language) -> list[str]:
    groups = rows.drop_nulls("grid_epsg").partition_by("grid_epsg")
    notes = []
    for group in groups:
        epsg = group["grid_epsg"][0]
        grid = language("Grid: {name} (EPSG {code})", name=system_name(epsg), code=epsg)
        notes.append(f"{grid}; {short_list(group['name'])}" if len(groups) > 1 else grid)
    return notes


def _reasons(rows: pl.DataFrame, language: Language) -> list[str]:
    notes = []
    for group in rows.drop_nulls("not_reduced").partition_by("not_reduced"):
        code = group["not_reduced"][0]
        reason = language.show(NOT_REDUCED[code]) if code in NOT_REDUCED else code
        on_all = group.height == rows.height
        notes.append(reason if on_all else f"{short_list(group['name'], 4)}: {reason}")
    return notes
