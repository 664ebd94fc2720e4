"""A campaign's page, its plots and its downloads."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import UUID

import polars as pl
from flask import Blueprint, Response, jsonify, render_template, request, url_for

from nbar.archive.campaigns import lookup, stored_results
from nbar.archive.errors import NotFoundError
from nbar.archive.models import Revision
from nbar.archive.search import queries
from nbar.model.campaign import CampaignResults
from nbar.output import formats
from nbar.output.exports.network import ExportOptions
from nbar.output.reports import html, verdict
from nbar.output.reports.blocks import Block, ReportTable
from nbar.output.reports.sections import figures, limits, outline, summary, title
from nbar_api.context import transaction
from nbar_api.http import downloads
from nbar_api.http.access import READERS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.schemas import arguments

blueprint = Blueprint("campaign", __name__, url_prefix="/campaigns/<uuid:campaign_id>")

_PAGE_ROWS = 200
_FORMATS = ("pdf", "xlsx", "html", "text")
_PLACES = {
    **dict.fromkeys(("verdict", "answer", "lines"), "nowhere"),  # The page leads with its own.
    "title": "lead",
    "plan": "beside",
    "accuracy": "beside",
    "limits": "results",
    "warnings": "notes",
    "means": "means",
}
"""Where the page puts those blocks that do not stay in their part of the report."""


@blueprint.get("")
@allow(READERS)
def show(campaign_id: UUID) -> str:
    given = {key: value for key, value in browser.query().items() if key != "angles"}
    query = load(arguments.CampaignPage(), given)
    with transaction() as session:
        revisions = lookup.revisions(session, caller(), campaign_id)
        revision = lookup.revision(session, caller(), campaign_id, query.get("revision"))
        files = stored_results.described_files(revision)
    return render_template(
        "campaign.html",
        revision=revision,
        revisions=revisions,
        files=files,
        is_ours=revision.campaign.team_id == caller().team_id,
        **(_results(revision, query["page"]) if revision.summary else {}),
    )


@blueprint.get("/revisions/<int:number>/status")
@allow(READERS)
def status(campaign_id: UUID, number: int) -> Response:
    with transaction() as session:
        return jsonify(status=lookup.revision(session, caller(), campaign_id, number).job.status)


@blueprint.get("/revisions/<int:number>/plots/<name>.svg")
@allow(READERS)
def plot(campaign_id: UUID, number: int, name: str) -> Response:
    from nbar.output.reports import plots

    revision, language = downloads.finished(campaign_id, number), browser.language()

    def picture() -> list[bytes]:
        results = downloads.load_results(
            revision, stored_results.every_epoch(revision), plots.columns(name)
        )
        if not figures.exists(name, results, language):
            raise NotFoundError("there is no such plot")
        return [plots.svg(name, results, language)]

    response = downloads.conditional([revision], (name, language), "image/svg+xml", picture)
    response.headers["Content-Security-Policy"] = downloads.INLINE_POLICY
    return response


@blueprint.get("/revisions/<int:number>/report/<name>")
@allow(READERS)
def report(campaign_id: UUID, number: int, name: str) -> Response:
    layout = request.args.get("layout", "full")
    if name not in formats.REPORTS or layout not in formats.LAYOUTS:
        raise NotFoundError("there is no such report")
    return downloads.report(
        downloads.finished(campaign_id, number),
        name,
        browser.language().code,
        angles=_angles(),
        layout=layout,
        attach=True,
    )


@blueprint.get("/revisions/<int:number>/export")
@allow(READERS)
def export(campaign_id: UUID, number: int) -> Response:
    query: dict[str, Any] = browser.query() | {"fixed": request.args.getlist("fixed")}
    name = query.pop("format", "")
    options = ExportOptions(**load(arguments.Export(exclude=["revision"]), query))
    return downloads.export([downloads.finished(campaign_id, number)], name, options)


@blueprint.get("/revisions/<int:number>/files/<int:file_number>")
@allow(READERS)
def original(campaign_id: UUID, number: int, file_number: int) -> Response:
    return downloads.original(campaign_id, number, file_number)


@blueprint.get("/comparison")
@allow(READERS)
def comparison(campaign_id: UUID) -> str:
    revisions = load(arguments.Comparing(), browser.query())
    compared = downloads.comparison(campaign_id, **revisions, language=browser.language())
    return render_template("comparison.html", campaign_id=campaign_id, compared=compared)


@blueprint.app_template_global()
def about_a_line(line: dict[str, Any]) -> dict[str, Any]:
    """For the line's page: what limits one entry of its history, and that entry's plots."""
    language = browser.language()
    with transaction() as session:
        mapped = queries.has_terrain(session, line["revision_id"], line["from"], line["to"])
    return {
        "limit": limits.sentence(line, language),
        "figures": figures.of_a_line(line | {"has_terrain": mapped}, language),
        "source": _plot_source(line["campaign"], line["revision"]),
    }


def _angles() -> str | None:
    chosen = request.args.get("angles")
    return chosen if chosen in formats.ANGLES else None


def _plot_source(campaign_id: UUID, number: int) -> Callable[[str], str]:
    here: dict[str, Any] = {"campaign_id": campaign_id, "number": number}
    return lambda name: url_for(
        "pages.campaign.plot", name=name, lang=browser.language().code, **here
    )


def _results(revision: Revision, page: int) -> dict[str, Any]:
    pages = math.ceil(revision.epoch_count / _PAGE_ROWS)
    page = min(page, pages)
    results = downloads.load_results(
        revision, stored_results.every_epoch(revision)[(page - 1) * _PAGE_ROWS :][:_PAGE_ROWS]
    )
    angles = _angles() or results.input_angles
    report = outline.compose(results, browser.language(), angles)
    flagged = results
    if pages > 1 and verdict.flagged_lines(results).height:  # The verdict names their epochs.
        flagged = downloads.load_results(
            revision, stored_results.every_epoch(revision), ("line", "flags")
        )
    return {
        "results": results,
        "size": title.size(results, browser.language()),
        "verdict": verdict.block(flagged, browser.language()),
        "flagged_epoch": verdict.first_flagged_epoch(flagged),
        "lead": _with_links(summary.brief_table(results, browser.language()), results),
        "placed": _arranged(report, results),
        "angles": angles,
        "rows": html.rows,
        "source": _plot_source(revision.campaign_id, revision.number),
        "reports": {
            layout: [name for name in _FORMATS if formats.holds(name, results.summary, layout)]
            for layout in formats.LAYOUTS
        },
        "opens_at_tables": "page" in request.args,
        "page": page,
        "pages": pages,
    }


def _arranged(report: outline.Report, results: CampaignResults) -> dict[str, list[Block]]:
    """The report's blocks by their place on the page."""
    places = defaultdict(list)
    for usual, blocks in (
        ("results", report.opening),
        ("plots", report.details),
        ("about", report.appendix),
    ):
        for block in blocks:
            places[_PLACES.get(block.key, usual)].append(_with_links(block, results))
    return places | {"epochs": report.epochs}


def _with_links(block: Block, results: CampaignResults) -> Block:
    """A table of lines links to each line's page. A long one shows the lines of these epochs."""
    if not isinstance(block, ReportTable) or "line" not in block.rows.columns:
        return block
    rows, notes = block.rows, block.notes
    if rows.height > _PAGE_ROWS:
        rows = rows.join(results.epochs, on="line", how="semi", maintain_order="left")
        notes += (browser.language()("Only the lines of this page's epochs are listed."),)
    links = [
        url_for("pages.archive.line", **ends) for ends in rows["from", "to"].iter_rows(named=True)
    ]
    return replace(
        block, rows=rows.with_columns(link=pl.Series(links, dtype=pl.String)), notes=notes
    )
