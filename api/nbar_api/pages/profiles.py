"""The team's profiles. They are saved on the upload page."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from nbar.archive.profiles import saved
from nbar_api.context import transaction
from nbar_api.http.access import EDITORS, READERS, allow, caller

blueprint = Blueprint("profiles", __name__, url_prefix="/profiles")


@blueprint.get("")
@allow(READERS)
def show() -> str:
    with transaction() as session:
        profiles = saved.of_team(session, caller().team_id)
    return render_template("upload/profiles.html", profiles=profiles)


@blueprint.post("/<profile_name>/deletion")
@allow(EDITORS)
def delete(profile_name: str) -> ResponseReturnValue:
    with transaction() as session:
        saved.delete(session, caller(), profile_name)
    return redirect(url_for(".show"), 303)
