"""The checks of height differences: of each line, around loops, and between fixed stations."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.method.checks import LIMIT
from nbar.method.network.adjustment import likeliest
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Item, ReportColumn, ReportTable, shown
from nbar.output.reports.sections import checks, flags
from nbar.output.reports.sections.columns import LINE, MM, M, plus_or_minus

MOST_LISTED = 200

_REDUCED = ("grid_distance_m", "not_reduced")  # A line that was reduced has one of these.

_STATIONS = ReportColumn(translatable("Stations"), "", pl.col("route"), style="words")
_MISCLOSURE = (
    ReportColumn(translatable("Misclosure"), MM, pl.col("misclosure_m") * 1000, 0, "signed"),
    plus_or_minus("misclosure_m", 0),
    ReportColumn(translatable("Limit"), MM, pl.col("limit_m") * 1000, 0),
    ReportColumn(translatable("Outcome"), "", pl.col("outcome"), style="words"),
)
_KNOWN = ReportColumn(
    translatable("Known height difference"), M, pl.col("known_height_difference_m"), 3, "signed"
)
_W = pl.col("height_w")
_FAILED_LINES = (
    LINE,
    ReportColumn(translatable("Misclosure"), MM, pl.col("height_misclosure_m") * 1000, 0, "signed"),
    ReportColumn("w", "", _W, 1, "signed"),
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
        translatable("The sum of the height differences around each loop is zero"),
        translatable("lines that form a loop"),
        translatable("The misclosure is the sum of the height differences around the loop."),
        (_STATIONS, *_MISCLOSURE),
        is_closed=True,
    ),
    _Kind(
        "known_heights",
        translatable("Fixed stations"),
        translatable("Height differences between fixed stations"),
        translatable("Height differences agree with the fixed stations"),
        translatable("two fixed stations that lines connect"),
        translatable("The misclosure is the measured height difference minus the known one."),
        (_STATIONS, _KNOWN, *_MISCLOSURE),
        is_closed=False,
    ),
)


def outcomes(results: CampaignResults, language: Language) -> list[Item]:
    """None for results from before lines were reduced: their software made neither check."""
    if not any(results.lines[name].count() for name in _REDUCED):
        return []
    found = _of_each_line(results, language)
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
            found.append(checks.not_possible(language(kind.needs), language))
    return found


def tables(results: CampaignResults, language: Language) -> list[ReportTable]:
    kinds = (kind for kind in _KINDS if getattr(results, kind.key))
    routes = [_table(kind, getattr(results, kind.key), language) for kind in kinds]
    return [*_failed_lines_table(results, language), *routes]


def blamed_lines(results: CampaignResults) -> list[int]:
    """The numbers of the lines that are the likeliest cause of a failed check."""
    of_loops = [line["line"] for loop in results.loops for line in loop["likeliest_lines"]]
    return of_loops + likeliest(dict(_failed_lines(results)["line", "height_w"].iter_rows()))


def _failed_lines(results: CampaignResults) -> pl.DataFrame:
    """The lines whose height difference does not fit the network, the worst first."""
    return results.lines.filter(_W.abs() > LIMIT).sort(-_W.abs(), maintain_order=True)


def _of_each_line(results: CampaignResults, language: Language) -> list[Item]:
    """Nothing where no line can be tested; the other two checks then say what is needed."""
    subject = language("Each height difference fits the rest of the network")
    tested, beyond = results.lines["height_w"].count(), _failed_lines(results).height
    if beyond:
        extent = language("beyond the limit: {count} of {total}", count=beyond, total=tested)
        return [checks.failed(subject, extent, language)]
    return [checks.passed(subject, "", language)] if tested else []


def _failed_lines_table(results: CampaignResults, language: Language) -> list[ReportTable]:
    rows = flags.with_names(_failed_lines(results), language)
    if rows.is_empty():
        return []
    title = language("Height differences that do not fit the network")
    note = language(
        "The misclosure is the line's height difference minus what the rest of the network gives, "
        "and w is the misclosure over its standard uncertainty. One error also raises w on the "
        "lines near it, so look at the first line first."
    )
    columns = shown(_FAILED_LINES, rows, language)
    return [ReportTable("height-tests", language("Height test"), title, columns, rows, (note,))]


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
