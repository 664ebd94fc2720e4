"""The list of series, and the page that a series opens with."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

import polars as pl
from flask import Blueprint, Response, jsonify, render_template, request

from nbar.archive.errors import NotFoundError
from nbar.archive.models import Alarm, Series
from nbar.archive.series import alarms, lookup, period_report
from nbar.archive.series.period_report import Selection
from nbar.errors import short_list
from nbar.model.series import SeriesResults
from nbar.output.movement import summary
from nbar.output.movement.series_formats import SERIES_FORMATS
from nbar.output.reports import html
from nbar.output.reports.blocks import Item, ReportTable, Section, Verdict
from nbar_api.context import transaction
from nbar_api.http import downloads, series_access
from nbar_api.http.access import READERS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.pages.labels import Labels
from nbar_api.pages.series import common
from nbar_api.pages.series.common import ONE
from nbar_api.schemas import series as schemas

blueprint = Blueprint("state", __name__)

_ALARM_MARK = "(!)"


@blueprint.get("")
@allow(READERS)
def listed() -> str:
    query = load(schemas.SeriesQuery(), browser.query())
    with transaction() as session:
        found, cursor = lookup.listed(session, caller(), **query)
        entries = [
            {
                "series": one,
                "alarms": len(alarms.still_open(session, one.key)),
                "moving": sum(target["state"] == "moving" for target in one.state.targets),
            }
            for one in found
        ]
    withdrawn = query.get("withdrawn")
    return render_template("series/list.html", entries=entries, cursor=cursor, withdrawn=withdrawn)


@blueprint.get(ONE)
@allow(READERS)
def show(series_id: UUID) -> str:
    with series_access.reading(series_id) as (session, series):
        if series.withdrawn_at or not series.state.row_count:
            return common.render("state", session, series)
        results = period_report.without_rows(session, series, Selection())
        shown = _shown(series, results, alarms.still_open(session, series.key))
        return common.render("state", session, series, **shown)


@blueprint.get(f"{ONE}/status")
@allow(READERS)
def status(series_id: UUID) -> Response:
    with transaction() as session:
        return jsonify(status=lookup.series(session, caller(), series_id).job.status)


@blueprint.get(f"{ONE}/plan.svg")
@allow(READERS)
def plan(series_id: UUID) -> Response:
    from nbar.output.movement import arrows

    with common.reading_results(series_id) as (_, series):
        targets, _stations = period_report.present(series.state)
    own = arrows.located(targets).filter(station=request.args.get("station", ""))
    if own.is_empty():
        raise NotFoundError("there is no such plot")
    return downloads.picture(arrows.plan_svg(own, browser.language()))


@blueprint.get(f"{ONE}/report")
@allow(READERS)
def report(series_id: UUID) -> Response:
    query = load(schemas.SeriesResultsQuery(), browser.query())
    chosen = Selection(query["start"], query["end"], query["target"])
    name, lang = query.get("format", "pdf"), browser.language().code
    return series_access.report(series_id, chosen, name, lang, attach=True)


@blueprint.app_template_global()
def series_formats() -> Sequence[str]:
    return SERIES_FORMATS[::-1]


def _shown(series: Series, results: SeriesResults, still_open: Sequence[Alarm]) -> dict[str, Any]:
    from nbar.output.movement import arrows

    language = browser.language()
    targets, references = (
        _with_links(table, series, still_open)
        for table in summary.tables(results.targets, language, is_brief=True)
    )
    warnings = tuple(map(Labels(language).warning, results.warnings))
    return {
        "verdict": _with_alarms(
            summary.answer(results.targets, results.stations, language), still_open
        ),
        "targets": targets,
        "references": references,
        "warnings": Section("warnings", language("Warnings"), warnings),
        "plans": {
            own["station"][0]: arrows.caption(own, language)
            for own in arrows.located(results.targets).partition_by("station")
        },
        "has_references": bool(results.settings["references"]),
        "rows": html.rows,
    }


def _with_alarms(movement: Verdict, still_open: Sequence[Alarm]) -> Verdict:
    if not still_open:
        return movement
    language, names = browser.language(), defaultdict(list)
    for alarm in still_open:
        names[alarm.kind].append(alarm.target or alarm.station)
    items = [
        Item(language(alarms.KINDS[kind]), short_list(sorted(own), 5), "bad")
        for kind, own in names.items()
    ]
    words = language("Open alarms: {count}.", count=len(still_open))
    return Verdict("bad", words, movement.words, (*items, *movement.items))


def _with_links(table: ReportTable, series: Series, still_open: Sequence[Alarm]) -> ReportTable:
    """Each name leads to its target's page, and has a mark if it has an open alarm."""
    keys = table.rows.select("station", "target").rows()
    alarmed = {(alarm.station, alarm.target) for alarm in still_open}
    links = [common.address("target.show", series.id, station=s, name=t) for s, t in keys]
    marks = [f" {_ALARM_MARK}" * (key in alarmed) for key in keys]
    rows = table.rows.with_columns(
        link=pl.Series(links, dtype=pl.String), mark=pl.Series(marks, dtype=pl.String)
    )
    name, *others = table.columns
    note = f"{_ALARM_MARK} {browser.language()('It has an open alarm.')}"
    return replace(
        table,
        rows=rows,
        columns=(replace(name, value=name.value + pl.col("mark")), *others),
        notes=(note,) * any(marks) + table.notes,
    )
