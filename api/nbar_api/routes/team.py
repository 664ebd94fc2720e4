"""A team's name, tokens, audit log and webhooks."""

from datetime import datetime
from typing import Any
from uuid import UUID

from flask import Response, jsonify

from nbar.archive.access import audit, teams, tokens
from nbar.archive.jobs import webhooks
from nbar.archive.models import Role
from nbar_api.context import transaction
from nbar_api.http.access import ADMINS, AUDITORS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint, next_page
from nbar_api.schemas import arguments, people, responses

blueprint = Blueprint("team", __name__, url_prefix=PREFIX)


@blueprint.route("/me")
@allow(READERS)
@blueprint.response(200, responses.Token)
def me() -> Any:
    """The token that makes this request"""
    return caller()


@blueprint.route("/team", methods=["PUT"])
@allow(ADMINS)
@blueprint.arguments(arguments.TeamName, as_kwargs=True)
@blueprint.response(204)
def rename(name: str) -> None:
    """Rename the team

    A public record keeps the name under which it was opened or last changed.
    """
    with transaction() as session:
        teams.rename(session, caller(), name)


@blueprint.route("/tokens")
@allow(ADMINS)
@blueprint.response(200, responses.TokenList)
def list_tokens() -> Any:
    """The team's tokens"""
    with transaction() as session:
        return {"tokens": tokens.of_team(session, caller().team_id)}


@blueprint.route("/tokens", methods=["POST"])
@allow(ADMINS)
@blueprint.arguments(arguments.NewToken, as_kwargs=True)
@blueprint.response(201, responses.IssuedToken)
def issue_token(name: str, role: str, expires_at: datetime | None) -> tuple[Response, int]:
    """Issue a token

    Only the operator can issue an archivist's.
    """
    with transaction() as session:
        token, secret = tokens.issue(
            session, caller(), caller().team_id, name, Role(role), expires_at
        )
        return jsonify(responses.Token().dump(token) | {"token": secret}), 201


@blueprint.route("/tokens/<uuid:token_id>", methods=["DELETE"])
@allow(ADMINS)
@blueprint.response(204)
def revoke_token(token_id: UUID) -> None:
    """Revoke a token, and end its browser sessions

    Only the operator can revoke an archivist's.
    """
    with transaction() as session:
        tokens.revoke(session, caller(), token_id)


@blueprint.route("/audit")
@allow(AUDITORS)
@blueprint.arguments(people.AuditQuery, location="query", as_kwargs=True)
@blueprint.response(200, responses.EventPage)
def audit_log(**query: Any) -> Any:
    """The audit log, newest first

    An archivist sees every team's.
    """
    with transaction() as session:
        events, cursor = audit.events(session, caller(), **query)
    return {"events": events, "next": next_page(cursor)}


@blueprint.route("/webhooks")
@allow(ADMINS)
@blueprint.response(200, responses.WebhookList)
def list_webhooks() -> Any:
    """The team's webhooks"""
    with transaction() as session:
        return {"webhooks": webhooks.of_team(session, caller().team_id)}


@blueprint.route("/webhooks", methods=["POST"])
@allow(ADMINS)
@blueprint.arguments(arguments.NewWebhook, as_kwargs=True)
@blueprint.response(201, responses.AddedWebhook)
def add_webhook(url: str, events: list[str]) -> Any:
    """Be told when a revision is done or has failed, or of alarms"""
    with transaction() as session:
        return webhooks.add(session, caller(), url, events)


@blueprint.route("/webhooks/<uuid:webhook_id>", methods=["DELETE"])
@allow(ADMINS)
@blueprint.response(204)
def remove_webhook(webhook_id: UUID) -> None:
    """Remove a webhook, and cancel what it is still owed"""
    with transaction() as session:
        webhooks.remove(session, caller(), webhook_id)


@blueprint.route("/webhooks/<uuid:webhook_id>/deliveries")
@allow(ADMINS)
@blueprint.arguments(arguments.Paging, location="query", as_kwargs=True)
@blueprint.response(200, responses.DeliveryPage)
def deliveries(webhook_id: UUID, limit: int, cursor: int | None = None) -> Any:
    """A webhook's delivery log, newest first"""
    with transaction() as session:
        found = webhooks.deliveries(
            session, webhooks.find(session, caller(), webhook_id), cursor, limit + 1
        )
    return {
        "deliveries": found[:limit],
        "next": next_page(found[limit - 1].position if found[limit:] else None),
    }
