"""The logo on a team's reports."""

from flask import Response, request

from nbar.archive.access import logo
from nbar.archive.errors import NotFoundError
from nbar.intake.pictures import logo_png
from nbar_api import openapi
from nbar_api.context import transaction
from nbar_api.http.access import ADMINS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint

blueprint = Blueprint("logo", __name__, url_prefix=f"{PREFIX}/logo")


@blueprint.route("")
@allow(READERS)
@blueprint.doc(**openapi.LOGO)
def picture() -> Response:
    """The team's logo, as reports show it"""
    return as_response()


def as_response() -> Response:
    with transaction() as session:
        png = logo.of_team(session, caller().team_id)
    if png is None:
        raise NotFoundError("the team has no logo")
    return Response(png, mimetype="image/png")


@blueprint.route("", methods=["PUT"])
@allow(ADMINS)
@blueprint.doc(**openapi.NEW_LOGO)
@blueprint.response(204)
def save() -> None:
    """Set the team's logo

    The body is a PNG or JPEG file of at most 1 MiB, and 3000 pixels on a side.
    """
    png = logo_png(request.stream)
    with transaction() as session:
        logo.save(session, caller(), png)


@blueprint.route("", methods=["DELETE"])
@allow(ADMINS)
@blueprint.response(204)
def remove() -> None:
    """Remove the team's logo"""
    with transaction() as session:
        logo.remove(session, caller())
