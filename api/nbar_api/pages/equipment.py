"""A team's register of equipment."""

from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from nbar.archive.equipment import register
from nbar.errors import InputError, refusal
from nbar.i18n.language import translatable
from nbar.model.certificates import KINDS, METER, OF_METERS_ALONE, VALUES
from nbar.model.presets import INSTRUMENTS, presets_of
from nbar.model.sources import EQUIPMENT
from nbar_api.context import transaction
from nbar_api.http import requests
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.pages import browser
from nbar_api.routes.equipment import with_uses

blueprint = Blueprint("equipment", __name__, url_prefix="/equipment")

_OF_EVERY_KIND = (
    "kind", "serial", "model", "certificate", "valid_from", "valid_until", "coverage_factor",
)  # fmt: skip


@blueprint.get("")
@allow(READERS)
def show(**outcome: Any) -> str:
    with transaction() as session:
        entries = register.current(session, caller().team_id)
    today = datetime.now(UTC).date().isoformat()
    return render_template("equipment/register.html", entries=entries, today=today, **outcome)


@blueprint.get("/table")
@allow(READERS)
def download() -> Response:
    with transaction() as session:
        source = register.as_source(register.current(session, caller().team_id))
    as_file = {"Content-Disposition": f"attachment; filename={source.name}"}
    return Response(source.content, mimetype="application/json", headers=as_file)


@blueprint.post("/table")
@allow(EDITORS)
def add_table() -> ResponseReturnValue:
    try:
        sources = [source for source in requests.files() if source.role == EQUIPMENT]
        if len(sources) != 1:
            raise refusal(translatable("Choose one table of equipment."))
        with transaction() as session:
            count, warnings = register.add_file(session, caller(), sources[0])
    except InputError as error:
        return show(error=error), 422
    return show(added=count, warnings=warnings)


@blueprint.get("/new")
@allow(EDITORS)
def new() -> str:
    """The query may fill in the form, as for a further certificate of an item."""
    return _form("equipment/new.html", browser.query())


@blueprint.post("/new")
@allow(EDITORS)
def add() -> ResponseReturnValue:
    try:
        with transaction() as session:
            entry_id = register.add(session, caller(), _cells()).id
    except InputError as error:
        return _form("equipment/new.html", browser.form(), error=error), 422
    return redirect(url_for(".entry", entry_id=entry_id), 303)


@blueprint.get("/<int:entry_id>")
@allow(READERS)
def entry(entry_id: int, error: InputError | None = None) -> str:
    with transaction() as session:
        found = with_uses(session, register.find(session, caller(), entry_id))
    values = browser.form() if error else found["entry"].cells
    return _form("equipment/entry.html", values, error=error, **found)


@blueprint.post("/<int:entry_id>/corrections")
@allow(EDITORS)
def correct(entry_id: int) -> ResponseReturnValue:
    try:
        with transaction() as session:
            reason = request.form.get("reason", "")
            new_id = register.correct(session, caller(), entry_id, _cells(), reason).id
    except InputError as error:
        return entry(entry_id, error), 422
    return redirect(url_for(".entry", entry_id=new_id), 303)


@blueprint.post("/<int:entry_id>/withdrawal")
@allow(EDITORS)
def withdraw(entry_id: int) -> ResponseReturnValue:
    with transaction() as session:
        register.withdraw(session, caller(), entry_id)
    return redirect(url_for(".entry", entry_id=entry_id), 303)


def _cells() -> dict[str, str]:
    names = {*_OF_EVERY_KIND, *OF_METERS_ALONE, *(n for own in VALUES.values() for n in own)}
    cells = {name: value.strip() for name, value in browser.form().items() if name in names}
    # The entry's page shows the type of meter, also where it follows from the model.
    presets = presets_of(cells.get("model", "")) if cells.get("kind") == METER else []
    is_open = not any(cells.get(name) for name in ("preset", "wavelength_nm", "reference_N"))
    return cells | {"preset": presets[0]} if is_open and len(presets) == 1 else cells


def _form(template: str, values: dict[str, Any], **more: Any) -> str:
    kind = values.get("kind") if values.get("kind") in KINDS else METER
    return render_template(template, kind=kind, values=values, presets=INSTRUMENTS, **more)
