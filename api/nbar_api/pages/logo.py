"""The page on which an admin sets the team's logo."""

import io

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from nbar import limits
from nbar.archive.access import logo
from nbar.errors import InputError
from nbar.intake.pictures import logo_png
from nbar_api.context import transaction
from nbar_api.http.access import ADMINS, READERS, allow, caller
from nbar_api.pages import browser
from nbar_api.routes import logo as routes

blueprint = Blueprint("logo", __name__, url_prefix="/logo")


@blueprint.get("")
@allow(ADMINS)
def show(problem: str | None = None) -> str:
    with transaction() as session:
        has_logo = logo.of_team(session, caller().team_id) is not None
    return render_template("logo.html", has_logo=has_logo, problem=problem, limits=limits)


@blueprint.get("/picture")
@allow(READERS)
def picture() -> Response:
    return routes.as_response()


@blueprint.post("")
@allow(ADMINS)
def save() -> ResponseReturnValue:
    file = request.files.get("logo")
    try:
        png = logo_png(file.stream if file else io.BytesIO())
    except InputError as error:
        return show(error.text_in(browser.language())), 422
    with transaction() as session:
        logo.save(session, caller(), png)
    return redirect(url_for(".show"), 303)


@blueprint.post("/removal")
@allow(ADMINS)
def remove() -> ResponseReturnValue:
    with transaction() as session:
        logo.remove(session, caller())
    return redirect(url_for(".show"), 303)
