"""The visits to each line that had several, with their changes since the first."""

from dataclasses import replace
from typing import Literal

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.fields import CHANGE_OF
from nbar.model.times import local_time
from nbar.output.reports import notation
from nbar.output.reports.blocks import ReportColumn, ReportTable, shown
from nbar.output.reports.sections import flags
from nbar.output.reports.sections.columns import LINE, MM, M, plus_or_minus

MOST_LISTED = 200

_MOVED_MARK = "(!)"


def _with_change(
    symbol: str, name: str, decimals: int, style: Literal["plain", "signed"]
) -> list[ReportColumn]:
    change, mm_decimals = CHANGE_OF[name], decimals - 3
    return [
        ReportColumn(symbol, M, pl.col(name), decimals, style, omit_if="empty"),
        replace(plus_or_minus(name, mm_decimals), symbol="±"),
        ReportColumn(
            translatable("Change"),
            MM,
            pl.col(change) * 1000,
            mm_decimals,
            "signed",
            omit_if="empty",
        ),
        replace(plus_or_minus(change, mm_decimals), symbol="±"),
    ]


_COLUMNS = (
    LINE,
    ReportColumn(translatable("Start"), "", pl.col("start"), style="text"),
    *_with_change(translatable("Slope distance"), "corrected_distance_m", 4, "plain"),
    *_with_change(translatable("Height difference"), "height_difference_m", 3, "signed"),
)


def table(results: CampaignResults, language: Language, *, only_moved: bool = False) -> ReportTable:
    """Empty if no line had a second visit. Lines that moved come first."""
    moved = flags.has("marks_moved").any().over("line")
    visits = results.visits.filter(moved if only_moved else pl.len().over("line") > 1)
    start = local_time(pl.col("first_time"), results.settings["timezone"])
    mark = pl.when(flags.has("marks_moved")).then(pl.lit(f" {_MOVED_MARK}")).fill_null("")
    rows = (
        visits.sort(~moved, "visit")
        .head(MOST_LISTED)
        .with_columns(
            name=notation.line_name() + mark,
            start=start.dt.to_string(f"{language.date_format} %H:%M"),
        )
    )
    notes = [
        language(
            "A change is counted from the line's first visit. Errors that both visits share are "
            "not in its ±."
        )
    ]
    if "marks_moved" in results.flags:
        notes.append(
            f"{_MOVED_MARK} {language('The change is too large for the errors of measurement.')}"
        )
    if rows.height < visits.height:
        message = "Only {count} of {total} visits are listed here. The JSON has them all."
        notes.append(language(message, count=rows.height, total=visits.height))
    title, columns = language("Each visit to a line"), shown(_COLUMNS, rows, language)
    return ReportTable("visits", language("Visits"), title, columns, rows, tuple(notes))
