"""Results as reports, and as input for adjustment programs."""

from typing import Any
from uuid import UUID

from flask import Response, request

from nbar.errors import refusal
from nbar.output.exports.network import ExportOptions
from nbar.output.formats import REPORTS
from nbar_api import openapi
from nbar_api.http import downloads
from nbar_api.http.access import READERS, allow
from nbar_api.http.routing import PREFIX, Blueprint
from nbar_api.schemas import arguments

blueprint = Blueprint("results", __name__, url_prefix=PREFIX)

_BY_MEDIA_TYPE = {described.media_type: name for name, described in REPORTS.items()}


@blueprint.route("/campaigns/<uuid:campaign_id>/results")
@allow(READERS)
@blueprint.doc(**openapi.REPORT)
@blueprint.arguments(arguments.Results, location="query")
def results(query: dict[str, Any], campaign_id: UUID) -> Response:
    """A revision's results

    Until they are done, the answer is 409 with Retry-After.
    """
    accepted = request.accept_mimetypes.best_match(_BY_MEDIA_TYPE, "application/json")
    name = query.get("format") or _BY_MEDIA_TYPE[accepted]
    revision = downloads.finished(campaign_id, query.get("revision"))
    return downloads.report(
        revision,
        name,
        query["lang"],
        query["after"],
        angles=query.get("angles"),
        layout=query["layout"],
    )


@blueprint.route("/campaigns/<uuid:campaign_id>/exports/<format>")
@allow(READERS)
@blueprint.doc(**openapi.EXPORT)
@blueprint.arguments(arguments.Export, location="query")
def export(query: dict[str, Any], campaign_id: UUID, format: str) -> Response:
    """A revision as input for an adjustment program"""
    revision = downloads.finished(campaign_id, query.pop("revision", None))
    return downloads.export([revision], format, ExportOptions(**query))


@blueprint.route("/exports/<format>")
@allow(READERS)
@blueprint.doc(**openapi.EXPORT)
@blueprint.arguments(arguments.NetworkExport, location="query")
def export_network(query: dict[str, Any], format: str) -> Response:
    """Several campaigns as one network"""
    cited = [text.strip().partition(":") for text in query.pop("campaign")]
    if len({UUID(campaign_id) for campaign_id, _, _ in cited}) < len(cited):
        raise refusal("a campaign is named twice, which would double its weight", column="campaign")
    revisions = [
        downloads.finished(UUID(campaign_id), int(number) if number else None)
        for campaign_id, _, number in cited
    ]
    return downloads.export(revisions, format, ExportOptions(**query))
