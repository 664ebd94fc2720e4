"""The page of a public record. Its downloads are the API's, which need no token either."""

from dataclasses import replace
from uuid import UUID

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from nbar.archive.campaigns import stored_results
from nbar.archive.records.licences import LICENCES
from nbar.output import formats
from nbar.output.reports import html
from nbar.output.reports.blocks import Block, ReportTable
from nbar.output.reports.sections import outline
from nbar_api.http import downloads
from nbar_api.http.access import ANYONE, allow
from nbar_api.pages import browser
from nbar_api.routes import records

blueprint = Blueprint("records", __name__)

_MOST_ROWS = 200


@blueprint.get("/records/<uuid:campaign_id>/<int:number>")
@allow(ANYONE)
def show(campaign_id: UUID, number: int) -> ResponseReturnValue:
    found = records.find(campaign_id, number)
    if found.withdrawal:
        return render_template(
            "records/withdrawn.html", found=found, **browser.rights_of(None)
        ), 410
    revision = found.record.revision
    results = downloads.load_results(revision, stored_results.every_epoch(revision)[:_MOST_ROWS])
    report = outline.compose(results, browser.language(), results.input_angles)
    # The routes of the plots are not public. The HTML report has them.
    blocks = [block for block in (*report.opening, *report.appendix) if block.key != "plan"]
    return render_template(
        "records/record.html",
        found=found,
        licence=LICENCES[found.record.licence],
        counts=report.counts,
        blocks=[_shortened(block) for block in blocks],
        rows=html.rows,
        reports=[
            name for name in formats.REPORTS if revision.epoch_count <= formats.most_epochs(name)
        ],
        **browser.rights_of(None),
    )


def _shortened(block: Block) -> Block:
    if not isinstance(block, ReportTable) or block.rows.height <= _MOST_ROWS:
        return block
    note = browser.language()("The first {count} are shown.", count=_MOST_ROWS)
    return replace(block, rows=block.rows.head(_MOST_ROWS), notes=(*block.notes, note))
