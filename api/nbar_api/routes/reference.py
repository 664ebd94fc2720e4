"""Instrument presets and blank templates. They hold nobody's data, so they need no token."""

from dataclasses import asdict
from typing import Any

from flask import Response

from nbar.archive.errors import NotFoundError
from nbar.formats import REPORTS
from nbar.intake import templates
from nbar.intake.columns import TABLES
from nbar.method.instruments import INSTRUMENTS
from nbar_api import openapi, sending
from nbar_api.access import ANYONE, allow
from nbar_api.routing import PREFIX, Blueprint
from nbar_api.schemas import answers

blueprint = Blueprint("reference", __name__, url_prefix=PREFIX)

_WRITERS = {"csv": templates.blank_csv, "xlsx": templates.blank_xlsx}
_TEMPLATES = [f"{table}.{extension}" for table in TABLES for extension in _WRITERS]


@blueprint.route("/instruments")
@allow(ANYONE)
@blueprint.response(200, answers.InstrumentList)
def instruments() -> Any:
    """The values of the setting `instrument`"""
    return {
        "instruments": [{"name": name, **asdict(preset)} for name, preset in INSTRUMENTS.items()]
    }


@blueprint.route("/templates/<name>")
@allow(ANYONE)
@blueprint.doc(
    parameters=[openapi.one_of("name", _TEMPLATES)],
    **openapi.files(*(REPORTS[name].media_type for name in _WRITERS)),
)
def template(name: str) -> Response:
    """A blank table to fill in"""
    if name not in _TEMPLATES:
        raise NotFoundError(f"there is no such template; there are {', '.join(_TEMPLATES)}")
    table, extension = name.split(".")
    return sending.named(
        Response(_WRITERS[extension](table), mimetype=REPORTS[extension].media_type), name
    )
