"""Making, reading and comparing revisions."""

from typing import Any
from uuid import UUID

from flask import Response, url_for

from nbar.archive import bulk_copy
from nbar.archive.campaigns import lookup, stored_results, unpaired
from nbar.archive.models import EPOCHS
from nbar.model.times import iso_times
from nbar_api import openapi
from nbar_api.context import transaction
from nbar_api.http import downloads, requests, storing
from nbar_api.http.access import EDITORS, READERS, allow, caller, shown
from nbar_api.http.routing import PREFIX, Blueprint
from nbar_api.schemas import arguments, responses, results

blueprint = Blueprint("revisions", __name__, url_prefix=f"{PREFIX}/campaigns")


@blueprint.route("/<uuid:campaign_id>/revisions", methods=["POST"])
@allow(EDITORS)
@blueprint.doc(**openapi.CHANGE)
@blueprint.response(202, responses.Revision)
def revise(campaign_id: UUID) -> Any:
    """Make a new revision

    With files, settings, corrected cells, new rows or exclusions. With a reason alone, it
    computes the campaign again.
    """
    made = storing.store(requests.revision(campaign_id), campaign_id)
    location = url_for(".revision", campaign_id=campaign_id, number=made.number)
    return storing.described(made), 202, {"Location": location}


@blueprint.route("/<uuid:campaign_id>/revisions/<int:number>")
@allow(READERS)
@blueprint.doc(parameters=[openapi.PREFER])
@blueprint.response(200, responses.Revision)
def revision(campaign_id: UUID, number: int) -> Response:
    """A revision's author, reason, files, settings and versions"""
    with transaction() as session:
        found = lookup.revision(session, caller(), campaign_id, number)
    return storing.described(found)


@blueprint.route("/<uuid:campaign_id>/revisions/<int:number>/epochs")
@allow(READERS)
@blueprint.arguments(arguments.Epochs, location="query", as_kwargs=True)
@blueprint.response(200, responses.ObservedEpochs)
def epochs(campaign_id: UUID, number: int, after: int, limit: int) -> Any:
    """A revision's epochs as they were observed, with its corrections"""
    with transaction() as session:
        found = lookup.revision(session, caller(), campaign_id, number)
        page = stored_results.every_epoch(found)[after : after + limit]
        observed = shown(session, found).epochs(bulk_copy.read(session, EPOCHS, found.id, page))
    onward = url_for(
        ".epochs", campaign_id=campaign_id, number=number, after=after + limit, limit=limit
    )
    return {
        "epochs": iso_times(observed).to_dicts(),
        "next": onward if after + limit < found.epoch_count else None,
    }


@blueprint.route("/<uuid:campaign_id>/revisions/<int:number>/unpaired")
@allow(READERS)
@blueprint.arguments(arguments.Unpaired, location="query", as_kwargs=True)
@blueprint.response(200, responses.UnpairedSights)
def unpaired_sights(campaign_id: UUID, number: int, after: int) -> Any:
    """A revision's sights that made no epoch, 10,000 to a page"""
    with transaction() as session:
        found = lookup.revision(session, caller(), campaign_id, number)
        sights, account = unpaired.page(session, found, after), unpaired.account(found.sights)
    count = account["unpaired_count"] if account else 0
    return {"unpaired": sights, "next": downloads.next_unpaired(found, after + len(sights), count)}


@blueprint.route("/<uuid:campaign_id>/revisions/<int:number>/files/<int:file_number>")
@allow(READERS)
@blueprint.doc(**openapi.files("application/octet-stream"))
def original(campaign_id: UUID, number: int, file_number: int) -> Response:
    """An original file, byte for byte"""
    return downloads.original(campaign_id, number, file_number)


@blueprint.route("/<uuid:campaign_id>/comparison")
@allow(READERS)
@blueprint.doc(parameters=[openapi.PREFER])
@blueprint.arguments(arguments.Comparing, location="query", as_kwargs=True)
@blueprint.response(200, results.Comparison)
def compare(campaign_id: UUID, before: int, after: int) -> Any:
    """What changed between two revisions"""
    return downloads.comparison(campaign_id, before, after)
