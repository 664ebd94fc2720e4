"""The epochs as a table that an editor can correct, and an empty table for a new campaign."""

import math
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from flask import Blueprint, Response, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from nbar.archive import bulk_copy
from nbar.archive.campaigns import lookup, stored_results
from nbar.archive.models import EPOCHS
from nbar.errors import InputError
from nbar.intake.typed_cells import STORED_NAMES
from nbar.model import units
from nbar.model.columns import EPOCH_COLUMNS
from nbar.model.presets import INSTRUMENTS
from nbar.model.times import fixed_offset_s, iso_times
from nbar_api.context import transaction
from nbar_api.http import requests
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import load, small_json
from nbar_api.pages import browser, forms
from nbar_api.schemas import arguments

blueprint = Blueprint("field_book", __name__)

_PAGE_ROWS = 50
_USUAL = {
    "from", "to", "time", "z1", "z2", "distance_m", "t1_c", "p1_hpa", "rh1_pct", "t2_c", "p2_hpa",
    "rh2_pct", "hi1_m", "ht1_m", "hi2_m", "ht2_m", "note",
}  # fmt: skip


@blueprint.get("/field-book")
@allow(EDITORS)
def new_form() -> str:
    return render_template("field_book.html", columns=_columns(), instruments=INSTRUMENTS)


@blueprint.post("/field-book")
@allow(EDITORS)
def create() -> ResponseReturnValue:
    try:
        rows = load(arguments.NewRows(), _typed())
        return forms.create(replace(forms.without_files(), **rows))
    except InputError as error:
        return render_template("problems.html", error=error), 422


@blueprint.get("/campaigns/<uuid:campaign_id>/epochs")
@allow(READERS)
def show(campaign_id: UUID) -> str:
    query = load(arguments.CampaignPage(only=["revision"]), browser.query())
    with transaction() as session:
        latest = lookup.revision(session, caller(), campaign_id)
        revision = lookup.revision(session, caller(), campaign_id, query.get("revision"))
        in_gon = revision.input_angles == "gon"
    is_open = revision.number == latest.number and not revision.campaign.withdrawn_at
    return render_template(
        "field_book.html",
        revision=revision,
        columns=_columns(in_gon=in_gon),
        in_gon=in_gon,
        pages=math.ceil(revision.epoch_count / _PAGE_ROWS),
        page_rows=_PAGE_ROWS,
        is_open=is_open and revision.campaign.team_id == caller().team_id,
    )


@blueprint.get("/campaigns/<uuid:campaign_id>/revisions/<int:number>/rows")
@allow(READERS)
def rows(campaign_id: UUID, number: int) -> Response:
    """One page of the table, as the text that stands in its cells."""
    start = (load(arguments.CampaignPage(only=["page"]), browser.query())["page"] - 1) * _PAGE_ROWS
    with transaction() as session:
        revision = lookup.revision(session, caller(), campaign_id, number)
        page = stored_results.every_epoch(revision)[start : start + _PAGE_ROWS]
        epochs = bulk_copy.read(session, EPOCHS, revision.id, page)
        edits = [edit for edit in revision.edits or () if edit["epoch"] in page]
    in_gon, zone = revision.input_angles == "gon", revision.settings["timezone"]

    def text(column: str, value: Any) -> str:
        return _cell_text(column, value, zone, in_gon=in_gon)

    found = {
        row["epoch"]: {
            "epoch": row["epoch"],
            "excluded": row["excluded"],
            "cells": [text(column, row[column]) for column in STORED_NAMES.values()],
            "edits": {},
        }
        for row in iso_times(epochs).to_dicts()
    }
    for edit in edits:
        position = list(STORED_NAMES.values()).index(edit["column"])
        was = text(edit["column"], edit["was"]) or "—"
        found[edit["epoch"]]["edits"][position] = {"was": was, "reason": edit["reason"]}
    return jsonify(list(found.values()))


@blueprint.post("/campaigns/<uuid:campaign_id>/epochs")
@allow(EDITORS)
def save(campaign_id: UUID) -> ResponseReturnValue:
    try:
        return forms.revise(campaign_id, requests.as_change(_typed(), campaign_id))
    except InputError as error:
        return render_template("problems.html", error=error), 422


def _typed() -> Any:
    """What the table's script sends: JSON in the file field `typed`."""
    file = request.files.get("typed")
    return small_json(b"" if file is None else file.read())


def _columns(*, in_gon: bool = False) -> list[dict[str, Any]]:
    """`header` is the name under which a cell's text is sent."""
    return [
        {
            "header": f"{column.name}_gon"
            if in_gon and column.name in ("z1", "z2")
            else column.name,
            "meaning": column.meaning,
            "usual": column.name in _USUAL,
        }
        for column in EPOCH_COLUMNS
        if column.name in STORED_NAMES
    ]


def _cell_text(column: str, value: Any, zone: str, *, in_gon: bool) -> str:
    """As a surveyor would type it: an angle to 0.01″, and a time in the campaign's zone."""
    if value is None:
        return ""
    if column == "time":
        offset_s = fixed_offset_s(zone)
        clock = ZoneInfo(zone) if offset_s is None else timezone(timedelta(seconds=offset_s))
        return str(datetime.fromisoformat(value).astimezone(clock).replace(tzinfo=None))
    if column.endswith("_deg") and in_gon:
        return f"{value / units.GON.scale:.6f}"
    if column.endswith("_deg"):
        minutes, hundredths = divmod(round(value * 360_000), 6000)
        return f"{minutes // 60} {minutes % 60:02d} {hundredths / 100:05.2f}"
    return f"{round(value, 5):.12g}" if isinstance(value, float) else str(value)
