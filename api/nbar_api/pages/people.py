"""A team's people, and the pages that their invitations and reset links open."""

from typing import Any
from uuid import UUID

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from nbar.archive.access import invitations, members, resets, teams
from nbar.archive.access.accounts import Attempt
from nbar.archive.models import Role
from nbar_api.context import services, transaction
from nbar_api.http.access import ADMINS, ANYONE, allow, caller
from nbar_api.http.rate_limit import client_address
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.schemas import arguments, people

blueprint = Blueprint("people", __name__)


@blueprint.get("/people")
@allow(ADMINS)
def show(**just_made: Any) -> str:
    with transaction() as session:
        return render_template(
            "accounts/people.html",
            people=members.of_team(session, caller().team_id),
            invitations=invitations.of_team(session, caller().team_id),
            roles=arguments.TEAM_ROLES,
            **just_made,
        )


@blueprint.post("/people/team")
@allow(ADMINS)
def rename_team() -> ResponseReturnValue:
    name = load(arguments.TeamName(), browser.form())["name"]
    with transaction() as session:
        teams.rename(session, caller(), name)
    return redirect(url_for(".show"), 303)


@blueprint.post("/people/invitations")
@allow(ADMINS)
def invite() -> str:
    new = load(people.NewInvitation(), browser.form())
    with transaction() as session:
        invitation, code = invitations.issue(
            session, caller(), caller().team_id, new["name"], Role(new["role"])
        )
    address = url_for(".invitation_form", code=code, _external=True)
    return show(address=address, addressee=invitation.name, expires_at=invitation.expires_at)


@blueprint.post("/people/invitations/<uuid:invitation_id>/cancellation")
@allow(ADMINS)
def cancel_invitation(invitation_id: UUID) -> ResponseReturnValue:
    with transaction() as session:
        invitations.cancel(session, caller(), invitation_id)
    return redirect(url_for(".show"), 303)


@blueprint.post("/people/<uuid:member_id>/role")
@allow(ADMINS)
def set_role(member_id: UUID) -> ResponseReturnValue:
    role = Role(load(people.RoleChange(), browser.form())["role"])
    with transaction() as session:
        members.set_role(session, caller(), members.find(session, caller(), member_id), role)
    return redirect(url_for(".show"), 303)


@blueprint.post("/people/<uuid:member_id>/removal")
@allow(ADMINS)
def remove(member_id: UUID) -> ResponseReturnValue:
    with transaction() as session:
        members.remove(session, caller(), members.find(session, caller(), member_id))
    return redirect(url_for(".show"), 303)


@blueprint.post("/people/<uuid:member_id>/reset-link")
@allow(ADMINS)
def issue_reset_link(member_id: UUID) -> str:
    with transaction() as session:
        person = members.find_account(session, caller(), member_id)
        link, code = resets.issue(session, caller(), person)
    address = url_for(".reset_form", code=code, _external=True)
    return show(address=address, addressee=person.user_name, expires_at=link.expires_at)


@blueprint.get("/invitations/<code>")
@allow(ANYONE)
def invitation_form(code: str, refusal: str | None = None) -> str:
    """Opening a link does not use it up: a messenger may open it to make a preview."""
    with transaction() as session:
        invitation = invitations.by_code(session, code)
    return render_template("accounts/invitation.html", invitation=invitation, refusal=refusal)


@blueprint.post("/invitations/<code>")
@allow(ANYONE)
def accept_invitation(code: str) -> ResponseReturnValue:
    form, sessions = request.form, services().sessions
    try:
        if "has_account" in form:
            attempt = Attempt(form["user_name"], form["password"], client_address())
            joined = invitations.accept_as_known(sessions, code, attempt, None)
        else:
            attempt = Attempt(form["user_name"], browser.new_password(), client_address())
            joined = invitations.accept_as_new(sessions, code, attempt, form.get("name"))
    except browser.REFUSALS as error:
        return browser.refused(error, invitation_form, code)
    browser.keep_session(joined.secret)
    return redirect("/", 303)


@blueprint.get("/password-resets/<code>")
@allow(ANYONE)
def reset_form(code: str, refusal: str | None = None) -> str:
    with transaction() as session:
        person = resets.person_of(session, code)
    return render_template("accounts/reset.html", person=person, refusal=refusal)


@blueprint.post("/password-resets/<code>")
@allow(ANYONE)
def reset_password(code: str) -> ResponseReturnValue:
    try:
        signed_in = resets.use(services().sessions, code, browser.new_password(), client_address())
    except browser.REFUSALS as error:
        return browser.refused(error, reset_form, code)
    browser.keep_session(signed_in.secret)
    return redirect("/", 303)
