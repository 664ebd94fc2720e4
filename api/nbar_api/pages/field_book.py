"""The epochs as a table that an editor can correct, and an empty table for a new campaign."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any
from uuid import UUID

from flask import Blueprint, Response, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import lookup, originals, stored_results
from nbar.archive.campaigns.submission import Upload
from nbar.archive.models import EPOCHS, RESULTS, Revision
from nbar.errors import InputError
from nbar.i18n.language import translatable
from nbar.intake.files.document import is_document
from nbar.intake.mapping.questions import settings_named_by
from nbar.intake.mapping.samples import samples_of, top_of
from nbar.model.method_texts.versions import description_of
from nbar.model.settings import Settings
from nbar.model.settings.validation import read_settings
from nbar.model.sources import OBSERVATIONS, WEATHER
from nbar.model.times import iso_times
from nbar.output.reports.sections import flags
from nbar_api.context import transaction
from nbar_api.http import capacity, requests
from nbar_api.http.access import EDITORS, READERS, allow, caller, shown
from nbar_api.http.routing import load, small_json
from nbar_api.pages import browser, epoch_cells, forms
from nbar_api.pages.upload.settings import field_of
from nbar_api.schemas import arguments

blueprint = Blueprint("field_book", __name__)

_PAGE_ROWS = 50
_USUAL = {
    "from", "to", "time", "z1", "z2", "distance_m", "t1_c", "p1_hpa", "rh1_pct", "t2_c", "p2_hpa",
    "rh2_pct", "hi1_m", "ht1_m", "hi2_m", "ht2_m", "note",
}  # fmt: skip
_SETTINGS = ("instrument", "timezone", "above_ground_m", "radiation_shield")
_NO_UNIT = translatable(
    "write this angle as 90 08 44.2, or with its unit, as 90.1456° or 100.1618g"
)


@blueprint.get("/field-book")
@allow(EDITORS)
def new_form() -> str:
    return render_template(
        "field_book.html",
        columns=epoch_cells.columns_in({}),
        usual=_USUAL,
        settings=[field_of(name, {}, {}, browser.language()) for name in _SETTINGS],
    )


@blueprint.post("/field-book")
@allow(EDITORS)
def create() -> ResponseReturnValue:
    try:
        upload = replace(forms.without_files(), **load(arguments.NewRows(), _typed()))
        return forms.create(_with_angle_unit_in_headers(upload))
    except InputError as error:
        return _refused(error)


@blueprint.get("/campaigns/<uuid:campaign_id>/epochs")
@allow(READERS)
def show(campaign_id: UUID) -> str:
    """The script reads the parameter `epoch`, and opens the table there."""
    given = {key: value for key, value in browser.query().items() if key != "epoch"}
    query = load(arguments.CampaignPage(only=["revision"]), given)
    with transaction() as session:
        latest = lookup.revision(session, caller(), campaign_id)
        revision = lookup.revision(session, caller(), campaign_id, query.get("revision"))
    capacity.reserve(revision.epoch_count)
    with transaction() as session:
        revision = lookup.revision(session, caller(), campaign_id, revision.number)
        units = _units_of_the_files(session, revision)
        flagged = list(_failed_checks(session, revision, stored_results.every_epoch(revision)))
    is_open = revision.number == latest.number and not revision.campaign.withdrawn_at
    return render_template(
        "field_book.html",
        revision=revision,
        columns=epoch_cells.columns_in(units),
        usual=_USUAL,
        units=units,
        flagged=flagged,
        pages=math.ceil(revision.epoch_count / _PAGE_ROWS),
        page_rows=_PAGE_ROWS,
        is_open=is_open and revision.campaign.team_id == caller().team_id,
    )


@blueprint.get("/campaigns/<uuid:campaign_id>/revisions/<int:number>/rows")
@allow(READERS)
def rows(campaign_id: UUID, number: int) -> Response:
    """One page of the table, as the text of its cells. The query may name each column's unit."""
    query, language = browser.query(), browser.language()
    paging = {"page": query.pop("page", "1")}
    start = (load(arguments.CampaignPage(only=["page"]), paging)["page"] - 1) * _PAGE_ROWS
    with transaction() as session:
        revision = lookup.revision(session, caller(), campaign_id, number)
        page = stored_results.every_epoch(revision)[start : start + _PAGE_ROWS]
        disclosed = shown(session, revision)
        epochs = disclosed.epochs(bulk_copy.read(session, EPOCHS, revision.id, page))
        edits = [edit for edit in disclosed.edits() if edit["epoch"] in page]
        failed = _failed_checks(session, revision, page)
    columns = epoch_cells.columns_in(epoch_cells.units_of([], revision.input_angles) | query)
    zone = revision.settings["timezone"]
    found = {
        row["epoch"]: {
            "epoch": row["epoch"],
            "excluded": row["excluded"],
            "flags": [flags.name_of(code, language) for code in failed.get(row["epoch"], ())],
            "cells": [column.text(row[column.stored_name], zone) for column in columns],
            "edits": {},
        }
        for row in iso_times(epochs).to_dicts()
    }
    positions = {column.stored_name: position for position, column in enumerate(columns)}
    for edit in edits:
        position = positions[edit["column"]]
        was = columns[position].text(edit["was"], zone) or "—"
        found[edit["epoch"]]["edits"][position] = {"was": was, "reason": edit["reason"]}
    return jsonify(list(found.values()))


@blueprint.post("/campaigns/<uuid:campaign_id>/epochs")
@allow(EDITORS)
def save(campaign_id: UUID) -> ResponseReturnValue:
    try:
        return forms.revise(campaign_id, requests.as_change(_typed(), campaign_id))
    except InputError as error:
        return _refused(error)


def _typed() -> Any:
    """What the table's script sends: JSON in the file field `typed`."""
    file = request.files.get("typed")
    return small_json(b"" if file is None else file.read())


def _with_angle_unit_in_headers(upload: Upload) -> Upload:
    """The unit belongs to the typed angles alone. As a setting, it would act on later files."""
    settings = dict(upload.settings)
    unit = read_settings({"angle_unit": settings.pop("angle_unit", None)}).angle_unit
    headers = {name: f"{name}_{unit}" for name in epoch_cells.ZENITHS if unit}
    new_rows = [{headers.get(k, k): cell for k, cell in row.items()} for row in upload.new_rows]
    return replace(upload, settings=settings, new_rows=new_rows)


def _refused(error: InputError) -> ResponseReturnValue:
    """The readers advise to rename a column, which cannot be done in this table."""
    problems = (
        replace(problem, cause=_NO_UNIT)
        if problem.file != "settings" and "angle_unit" in settings_named_by(problem)
        else problem
        for problem in error.problems
    )
    return render_template("problems.html", error=InputError(problems, error.count)), 422


def _units_of_the_files(session: Session, revision: Revision) -> dict[str, str]:
    """JSON files are passed over: typed rows are kept as JSON in our units, however typed."""
    settings, tops = Settings.from_stored(revision.settings), []
    for file in (file for file in revision.files if file.role in (OBSERVATIONS, WEATHER)):
        (source,) = originals.sources_of(session, [file])
        with suppress(InputError):
            samples = [] if is_document(source) else samples_of(source, settings)
            tops += [top_of(sample, settings) for sample in samples]
    tables = (top for top in tops if top and not top.missing)
    return epoch_cells.units_of(tables, revision.input_angles)


def _failed_checks(session: Session, revision: Revision, epochs: range) -> dict[int, list[str]]:
    """The flags of those `epochs` that count, and that failed a check. A remark is no failure."""
    if revision.summary is None:
        return {}
    method = description_of(revision.summary.method_version, revision.summary.settings)
    results = bulk_copy.read(session, RESULTS, revision.id, epochs, ["epoch", "flags"])
    checks = {
        cell: [code for code in cell.split() if method.is_check(code)]
        for cell in results["flags"].unique()
        if "excluded" not in cell.split()
    }
    return {
        n: checks[cell] for n, cell in results["epoch", "flags"].iter_rows() if checks.get(cell)
    }
