"""The height of each station, from the adjustment of the height differences."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.stations import ELLIPSOID, SEA_LEVEL
from nbar.output.reports.blocks import ReportColumn, ReportTable, shown
from nbar.output.reports.sections.columns import M, plus_or_minus

_COLUMNS = (
    ReportColumn(translatable("Station"), "", pl.col("name"), style="words"),
    ReportColumn(translatable("Height"), M, pl.col("height_m"), 3),
    plus_or_minus("height_m", 0),
)
_TITLES = {
    None: translatable("Adjusted heights"),
    ELLIPSOID: translatable("Adjusted heights above the ellipsoid"),
    SEA_LEVEL: translatable("Adjusted heights above sea level"),
}


def tables(
    results: CampaignResults, language: Language, *, with_fixed: bool = True
) -> list[ReportTable]:
    """None for a single line without a known height, where it would only repeat Δh."""
    heights = results.adjusted_heights
    held_m = [row["height_m"] for row in heights if row["relative_to"] == row["name"]]
    fixed = [row["name"] for row in heights if row["fixed"]]
    if len(heights) <= 2 and not (fixed or any(held_m)):
        return []
    notes = [language("Held fixed: {stations}.", stations=short_list(fixed))] if fixed else []
    if references := dict.fromkeys(filter(None, (row["relative_to"] for row in heights))):
        notes.append(
            language(
                "Heights that no fixed station gives are relative to {stations}.",
                stations=short_list(references),
            )
        )
    stated = next((s.heights for s in results.stations), results.settings.get("heights"))
    title = language(_TITLES[stated if all(held_m) else None])
    rows = pl.DataFrame(heights, infer_schema_length=None).filter(~pl.col("fixed") | with_fixed)
    columns = shown(_COLUMNS, rows, language)
    return [
        ReportTable("adjusted-heights", language("Heights"), title, columns, rows, tuple(notes))
    ]
