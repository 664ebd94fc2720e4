"""The files and the changes of a series, taking one of them back, and withdrawing the series."""

from datetime import datetime
from uuid import UUID

from flask import Blueprint, Response, redirect, request
from flask.typing import ResponseReturnValue

from nbar.archive.series import amending, change_log, stored_files
from nbar_api.context import transaction
from nbar_api.http import series_access
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.pages.series import common
from nbar_api.pages.series.common import ONE
from nbar_api.schemas import arguments

blueprint = Blueprint("history", __name__, url_prefix=ONE)


@blueprint.get("/files")
@allow(READERS)
def files(series_id: UUID) -> str:
    query = load(arguments.Paging(), browser.query())
    with series_access.reading(series_id) as (session, series):
        found, cursor = stored_files.listed(session, series.key, **query, rising=False)
        return common.render("files", session, series, files=found, cursor=cursor)


@blueprint.get("/files/<int:file_number>")
@allow(READERS)
def original(series_id: UUID, file_number: int) -> Response:
    return series_access.original(series_id, file_number)


@blueprint.post("/files/<int:file_number>/withdrawal")
@allow(EDITORS)
def withdraw_file(series_id: UUID, file_number: int) -> ResponseReturnValue:
    series_access.amend(amending.withdraw_file, series_id, file_number, _reason())
    return redirect(common.address("history.files", series_id), 303)


@blueprint.get("/changes")
@allow(READERS)
def changes(series_id: UUID) -> str:
    """The arrivals of files are left out: they would hide all else."""
    with series_access.reading(series_id) as (session, series):
        found = change_log.of_the_plan(session, series.key)
        return common.render("changes", session, series, changes=found[::-1])


@blueprint.post("/changes/<int:version>/undoing")
@allow(EDITORS)
def undo(series_id: UUID, version: int) -> ResponseReturnValue:
    series_access.amend(amending.undo, series_id, version, _reason())
    return redirect(common.address("history.changes", series_id), 303)


@blueprint.post("/withdrawal")
@allow(EDITORS)
def withdraw(series_id: UUID) -> ResponseReturnValue:
    withdrawn = "undo" not in request.form
    reason = load(arguments.Withdrawal(), common.filled("reason")).get("reason")
    with transaction() as session:
        amending.set_withdrawn(session, caller(), series_id, withdrawn=withdrawn, reason=reason)
    return redirect(common.address("state.show", series_id), 303)


@blueprint.app_template_global()
def stored_time(text: str) -> str:
    """A time in the details of a change."""
    return browser.language().date(datetime.fromisoformat(text), with_clock=True)


def _reason() -> str:
    return request.form.get("reason", "")
