"""What only the summary has: one table of all results, and the reference to the full report."""

from dataclasses import replace

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.projection import system_name
from nbar.output.reports import notation, verdict
from nbar.output.reports.blocks import Item, ReportColumn, ReportTable, Section, shown
from nbar.output.reports.sections import checks, lines, loops
from nbar.output.reports.sections.columns import LINE, M, plus_or_minus

_HASH_DIGITS = 12
_FAILED_MARK = "(!)"

_Pair = tuple[ReportColumn, ReportColumn]  # a value and its ±


def _distance(title: str, field: str) -> _Pair:
    return ReportColumn(title, M, pl.col(field), 4, omit_if="empty"), plus_or_minus(field, 1)


_HORIZONTAL = _distance(translatable("Horizontal"), "horizontal_distance_m")
_ON_THE_ELLIPSOID = _distance(translatable("On the ellipsoid"), "ellipsoid_distance_m")
_ON_THE_GRID = _distance(translatable("On the grid"), "grid_distance_m")


def brief_table(results: CampaignResults, language: Language, *more: _Pair) -> ReportTable:
    """Each line's distance and height difference, with a mark if a check failed on it."""
    failed = verdict.flagged_lines(results)["line"]
    mark = pl.when(pl.col("line").is_in(failed.implode())).then(pl.lit(f" {_FAILED_MARK}"))
    rows = results.lines.with_columns(name=notation.line_name() + mark.fill_null(""))
    columns = [LINE]
    for value, margin in (lines.SLOPE, lines.HEIGHT, *more):
        columns += [value, replace(margin, symbol="±")]
    notes = (
        f"{_FAILED_MARK} {language('A check failed on this line.')}" if failed.len() else "",
        lines.how_to_read(results, language),
    )
    return ReportTable(
        "lines",
        language("Results"),
        lines.title(results, language),
        shown(tuple(columns), rows, language),
        rows,
        tuple(filter(None, notes)),
    )


def results_table(results: CampaignResults, language: Language) -> ReportTable:
    """Grid distances take the place of those on the ellipsoid, so that the table fits a page."""
    grids = [
        language("Grid: {name} (EPSG {code})", name=system_name(code), code=code)
        for code in results.lines["grid_epsg"].drop_nulls().unique().sort()
    ]
    reduced = _ON_THE_GRID if grids else _ON_THE_ELLIPSOID
    table = brief_table(results, language, _HORIZONTAL, reduced)
    return replace(table, notes=(*table.notes, *grids))


def closing(results: CampaignResults, language: Language) -> Section:
    outcomes = checks.outcomes(results, language) + loops.outcomes(results, language)
    reference = Item(language("Full report"), _reference(results, language))
    return Section("origin", "", items=(*checks.not_made(outcomes, language), reference))


def _reference(results: CampaignResults, language: Language) -> str:
    origin = results.origin
    if origin.campaign:
        message = "revision {revision} of campaign {campaign}, in the archive of {team}."
        return language(
            message, revision=origin.revision, campaign=origin.campaign, team=origin.team
        )
    files = (f"{file['name']} ({file['sha256'][:_HASH_DIGITS]})" for file in origin.files)
    message = "by nbar {version} from these files (SHA-256): {files}."
    return language(message, version=origin.software_version, files=short_list(files, 5))
