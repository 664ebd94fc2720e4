"""Loops of height differences, and height differences against those of fixed stations."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Item, ReportColumn, ReportTable, shown
from nbar.output.reports.sections import checks
from nbar.output.reports.sections.columns import MM, M

MOST_LISTED = 200

_REDUCED = ("grid_distance_m", "not_reduced")  # A line that was reduced has one of these.

_STATIONS = ReportColumn(translatable("Stations"), "", pl.col("route"), style="words")
_MISCLOSURE = (
    ReportColumn(translatable("Misclosure"), MM, pl.col("misclosure_m") * 1000, 0, "signed"),
    ReportColumn(translatable("Standard uncertainty"), MM, pl.col("misclosure_m_u") * 1000, 0),
    ReportColumn(translatable("Limit"), MM, pl.col("limit_m") * 1000, 0),
    ReportColumn(translatable("Outcome"), "", pl.col("outcome"), style="words"),
)
_KNOWN = ReportColumn(
    translatable("Known height difference"), M, pl.col("known_height_difference_m"), 3, "signed"
)


@dataclass(frozen=True)
class _Kind:
    key: str  # the member of the results
    label: str
    title: str
    subject: str
    needs: str
    note: str
    columns: tuple[ReportColumn, ...]
    is_closed: bool


_KINDS = (
    _Kind(
        "loops",
        translatable("Loops"),
        translatable("Loops of height differences"),
        translatable("The sum of the height differences around each loop against zero"),
        translatable("needs lines that form a loop"),
        translatable("The misclosure is the sum of the height differences around the loop."),
        (_STATIONS, *_MISCLOSURE),
        is_closed=True,
    ),
    _Kind(
        "known_heights",
        translatable("Fixed stations"),
        translatable("Height differences between fixed stations"),
        translatable("The height differences against the heights of the fixed stations"),
        translatable("needs two fixed stations that lines connect"),
        translatable("The misclosure is the measured height difference minus the known one."),
        (_STATIONS, _KNOWN, *_MISCLOSURE),
        is_closed=False,
    ),
)


def outcomes(results: CampaignResults, language: Language) -> list[Item]:
    """None for results from before lines were reduced: their software made neither check."""
    if not any(results.lines[name].count() for name in _REDUCED):
        return []
    found = []
    for kind in _KINDS:
        routes, subject = getattr(results, kind.key), language(kind.subject)
        beyond = sum(route["flagged"] for route in routes)
        if beyond:
            extent = language(
                "beyond the limit: {count} of {total}", count=beyond, total=len(routes)
            )
            found.append(checks.failed(subject, extent, language))
        elif routes:
            found.append(checks.passed(subject, "", language))
        else:
            found.append(checks.not_possible(subject, language(kind.needs), language))
    return found


def tables(results: CampaignResults, language: Language) -> list[ReportTable]:
    kinds = (kind for kind in _KINDS if getattr(results, kind.key))
    return [_table(kind, getattr(results, kind.key), language) for kind in kinds]


def _table(kind: _Kind, routes: list[dict[str, Any]], language: Language) -> ReportTable:
    listed = sorted(routes, key=lambda route: not route["flagged"])[:MOST_LISTED]
    rows = pl.DataFrame(
        [
            {name: value for name, value in route.items() if name.endswith(("_m", "_u"))}
            | {"route": _route(route["stations"], kind), "outcome": _outcome(route, language)}
            for route in listed
        ]
    )
    notes = [language(kind.note)]
    if len(listed) < len(routes):
        notes.append(
            language(
                "Only {count} of {total} are listed here, those beyond the limit first. The JSON "
                "has them all.",
                count=len(listed),
                total=len(routes),
            )
        )
    return ReportTable(
        kind.key.replace("_", "-"),
        language(kind.label),
        language(kind.title),
        shown(kind.columns, rows, language),
        rows,
        tuple(notes),
    )


def _route(stations: list[str], kind: _Kind) -> str:
    names = [*stations, stations[0]] if kind.is_closed else stations
    return " – ".join(names if len(names) <= 12 else [*names[:8], "…", *names[-2:]])


def _outcome(route: dict[str, Any], language: Language) -> str:
    if not route["flagged"]:
        return language("within the limit")
    suspects = [f"{line['from']} – {line['to']}" for line in route.get("likeliest_lines", ())]
    if not suspects:
        return language("beyond the limit")
    return language(
        "beyond the limit; the likeliest cause is the line {lines}"
        if len(suspects) == 1
        else "beyond the limit; the cause is one of the lines {lines}",
        lines=short_list(suspects, 4),
    )
