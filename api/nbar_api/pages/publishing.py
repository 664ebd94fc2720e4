"""Publishing a revision, and withdrawing a campaign, from its page."""

from typing import Any
from uuid import UUID

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from nbar.archive.access import audit
from nbar.archive.campaigns import visibility
from nbar.archive.models import Record, Revision
from nbar.archive.records import states
from nbar.archive.records.licences import LICENCES
from nbar_api.context import services, transaction
from nbar_api.http.access import EDITORS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.schemas import arguments, records

blueprint = Blueprint("publishing", __name__, url_prefix="/campaigns/<uuid:campaign_id>")


@blueprint.post("/revisions/<int:number>/publication")
@allow(EDITORS)
def publish(campaign_id: UUID, number: int) -> ResponseReturnValue:
    form: dict[str, Any] = browser.form()
    here = (caller(), campaign_id, number)
    with transaction() as session:
        if form.pop("undo", None) is not None:
            visibility.unpublish(session, *here, load(arguments.Withdrawal(), form).get("reason"))
        elif form.get("public") == "false":
            wishes = load(records.RecordWithdrawal(), form)
            stays_published = {"teams": True, "own": False}.get(wishes.get("readers"))
            visibility.withdraw_record(session, *here, wishes.get("reason"), stays_published)
        else:
            wishes = load(records.Publishing(), form | _creators_and_doi(form))
            visibility.publish(session, *here, services().config.public_records, **wishes)
    return _back(campaign_id, number)


@blueprint.post("/withdrawal")
@allow(EDITORS)
def withdraw(campaign_id: UUID) -> ResponseReturnValue:
    form = browser.form()
    withdrawn = form.pop("undo", None) is None
    reason = load(arguments.Withdrawal(), form).get("reason")
    with transaction() as session:
        visibility.set_withdrawn(session, caller(), campaign_id, withdrawn=withdrawn, reason=reason)
    return _back(campaign_id, None)


@blueprint.app_template_global()
def publishing_state(revision: Revision) -> dict[str, Any]:
    """For publishing.html. `licences` is empty where the operator allows no public records."""
    with transaction() as session:
        record = session.get(Record, revision.id)
        return {
            "record": record,
            "was_published": record and states.was_published_before(record),
            "withdrawal": audit.withdrawal(session, revision.campaign),
            "licences": LICENCES if services().config.public_records else {},
        }


def _creators_and_doi(form: dict[str, str]) -> dict[str, Any]:
    if "creators" not in form:
        return {}
    names = [line.strip() for line in form["creators"].splitlines() if line.strip()]
    doi = form.get("doi", "").strip().removeprefix("https://doi.org/")
    return {"creators": names, "doi": doi or None}


def _back(campaign_id: UUID, number: int | None) -> ResponseReturnValue:
    page = url_for("pages.campaign.show", campaign_id=campaign_id, revision=number)
    return redirect(f"{page}#publishing", 303)
