"""The audit log."""

from flask import Blueprint, render_template

from nbar.archive.access import audit, tokens
from nbar.archive.models import Role
from nbar_api.context import transaction
from nbar_api.http.access import AUDITORS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.schemas.people import AuditQuery

blueprint = Blueprint("audit", __name__)


@blueprint.get("/audit")
@allow(AUDITORS)
def show() -> str:
    given = browser.query()
    with transaction() as session:
        events, cursor = audit.events(session, caller(), **load(AuditQuery(), given))
        teams = tokens.teams(session) if caller().role == Role.ARCHIVIST else []
        names = audit.names(session, events)
    return render_template(
        "audit.html", events=events, names=names, cursor=cursor, teams=teams, given=given
    )
