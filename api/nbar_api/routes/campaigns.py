"""Uploading and finding campaigns."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from flask import url_for

from nbar.archive.campaigns import lookup
from nbar.archive.models import Revision
from nbar.archive.search import queries
from nbar.intake.preview import preview_of
from nbar_api import openapi
from nbar_api.context import transaction
from nbar_api.http import requests, storing, waiting
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint, next_page
from nbar_api.schemas import arguments, responses, results

blueprint = Blueprint("campaigns", __name__, url_prefix=PREFIX)


@blueprint.route("/campaigns", methods=["POST"])
@allow(EDITORS)
@blueprint.doc(**openapi.UPLOAD)
@blueprint.response(202, responses.Revision)
def upload() -> Any:
    """Upload a campaign

    As multipart, as JSON, or as a raw file with its settings in the query.
    """
    made = storing.store(requests.campaign())
    location = url_for(".campaign", campaign_id=made.campaign_id)
    return storing.described(made), 202, {"Location": location}


@blueprint.route("/campaigns/preview", methods=["POST"])
@allow(EDITORS)
@blueprint.doc(**openapi.UPLOAD)
@blueprint.response(200, results.Preview)
def preview() -> Any:
    """Show how an upload would be understood, and store nothing"""
    received = requests.campaign()
    return preview_of(storing.read_only(received))


@blueprint.route("/campaigns")
@allow(READERS)
@blueprint.arguments(arguments.Search, location="query")
@blueprint.response(200, responses.CampaignPage)
def find(query: queries.Query) -> Any:
    """Search the campaigns, newest first"""
    with transaction() as session:
        page, cursor = queries.campaigns(session, caller(), query)
    return {"campaigns": page, "next": next_page(cursor)}


@blueprint.route("/campaigns/<uuid:campaign_id>")
@allow(READERS)
@blueprint.doc(parameters=[openapi.PREFER])
@blueprint.response(200, responses.Campaign)
def campaign(campaign_id: UUID) -> Any:
    """A campaign's status, summary and revisions"""

    def revisions() -> Sequence[Revision]:
        with transaction() as session:
            return lookup.revisions(session, caller(), campaign_id)

    found = revisions()
    return found if waiting.awaited(found[0]) is found[0] else revisions()


@blueprint.route("/lines/history")
@allow(READERS)
@blueprint.arguments(arguments.Line, location="query", as_kwargs=True)
@blueprint.response(200, responses.LineHistory)
def line_history(start: str, end: str) -> Any:
    """One line's means across campaigns, oldest first"""
    with transaction() as session:
        return {"history": queries.line_history(session, caller(), start, end)}
