"""Publishing revisions, and withdrawing campaigns."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from flask import request, url_for

from nbar.archive.access import audit
from nbar.archive.campaigns import lookup, visibility
from nbar.archive.errors import NotFoundError
from nbar_api.context import services, transaction
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint, json_body, load
from nbar_api.schemas import arguments, records

blueprint = Blueprint("publications", __name__, url_prefix=f"{PREFIX}/campaigns")

_PUBLICATION = "/<uuid:campaign_id>/revisions/<int:number>/publication"
_OPTIONAL_BODY = {"content": {"application/json": {"schema": records.Publishing}}}


def _route(rule: str, method: str, tag: str) -> Callable[[Any], Any]:
    """Generated clients call a route by its tag and operationId, so these stay as released."""

    def add(view: Any) -> Any:
        named = blueprint.doc(operationId=f"{tag}_{view.__name__}")(view)
        return blueprint.route(rule, methods=[method], tags=[tag])(named)

    return add


@_route(_PUBLICATION, "PUT", "revisions")
@allow(EDITORS)
@blueprint.doc(requestBody=_OPTIONAL_BODY)
@blueprint.response(204)
def publish(campaign_id: UUID, number: int) -> Any:
    """Let every signed-in team read this revision and its originals

    With `public`, also open a record that needs no sign-in; `Location` is then its page.
    """
    has_body = request.content_length or "Transfer-Encoding" in request.headers
    wishes = load(records.Publishing(), json_body() if has_body else {})
    with transaction() as session:
        visibility.publish(
            session, caller(), campaign_id, number, services().config.public_records, **wishes
        )
    page = url_for("pages.records.show", campaign_id=campaign_id, number=number)
    return None, {"Location": page} if wishes.get("public") else {}


@_route(_PUBLICATION, "DELETE", "revisions")
@allow(EDITORS)
@blueprint.arguments(arguments.Withdrawal, location="query", as_kwargs=True)
@blueprint.response(204)
def unpublish(campaign_id: UUID, number: int, reason: str | None = None) -> None:
    """Make this revision the team's own again

    If it has a public record, that record's page then shows the `reason`. Send it again to correct
    the reason.
    """
    with transaction() as session:
        visibility.unpublish(session, caller(), campaign_id, number, reason)


@_route("/<uuid:campaign_id>", "DELETE", "campaigns")
@allow(EDITORS)
@blueprint.arguments(arguments.Withdrawal, location="query", as_kwargs=True)
@blueprint.response(204)
def withdraw(campaign_id: UUID, reason: str | None = None) -> None:
    """Withdraw a campaign

    This hides it from search and from other teams, and destroys nothing. The pages of its public
    records then show the `reason`. Send it again to correct the reason.
    """
    with transaction() as session:
        visibility.set_withdrawn(session, caller(), campaign_id, withdrawn=True, reason=reason)


@_route("/<uuid:campaign_id>/withdrawal", "GET", "campaigns")
@allow(READERS)
@blueprint.response(200, records.CampaignWithdrawal)
def withdrawal(campaign_id: UUID) -> Any:
    """Who withdrew a campaign, when and why"""
    with transaction() as session:
        campaign = lookup.revision(session, caller(), campaign_id).campaign
        event = audit.withdrawal(session, campaign)
    if event is None:
        raise NotFoundError("the campaign is not withdrawn")
    return {"event": event, "reason": campaign.withdrawal_reason}


@_route("/<uuid:campaign_id>/reinstatement", "POST", "campaigns")
@allow(EDITORS)
@blueprint.response(204)
def reinstate(campaign_id: UUID) -> None:
    """Bring a withdrawn campaign back"""
    with transaction() as session:
        visibility.set_withdrawn(session, caller(), campaign_id, withdrawn=False)
