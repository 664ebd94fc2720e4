"""Changing a series: its settings, its prisms, which sights count, and withdrawing it."""

from typing import Any
from uuid import UUID

from nbar.archive.series import amending, change_log, lookup
from nbar_api.context import transaction
from nbar_api.http import problems
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint, next_page
from nbar_api.http.series_access import amend
from nbar_api.routes.series import SERIES
from nbar_api.schemas import arguments
from nbar_api.schemas import series as schemas

blueprint = Blueprint("series_changes", __name__, url_prefix=PREFIX)


@blueprint.route(f"{SERIES}/changes")
@allow(READERS)
@blueprint.arguments(arguments.Paging, location="query", as_kwargs=True)
@blueprint.response(200, schemas.SeriesChangePage)
def list_changes(series_id: UUID, **query: Any) -> Any:
    """Every change of a series with its author, newest first"""
    with transaction() as session:
        key = lookup.series(session, caller(), series_id).key
        found, cursor = change_log.listed(session, key, **query)
    return {"changes": found, "next": next_page(cursor)}


@blueprint.route(f"{SERIES}/settings", methods=["POST"])
@allow(EDITORS)
@blueprint.arguments(schemas.SettingsChange, as_kwargs=True)
@blueprint.response(202, schemas.SeriesChange)
def change_settings(series_id: UUID, **change: Any) -> Any:
    """Change settings, references or limits, from a date on or for the whole series"""
    return amend(amending.change_settings, series_id, **change)


@blueprint.route(f"{SERIES}/prisms", methods=["POST"])
@allow(EDITORS)
@blueprint.arguments(schemas.NewPrism, as_kwargs=True)
@blueprint.response(202, schemas.SeriesChange)
def replace_prism(series_id: UUID, **change: Any) -> Any:
    """Say that a target has a new prism, so that it goes on without a step"""
    return amend(amending.replace_prism, series_id, **change)


@blueprint.route(f"{SERIES}/exclusions", methods=["POST"])
@allow(EDITORS)
@blueprint.arguments(schemas.NewExclusion, as_kwargs=True)
@blueprint.response(202, schemas.SeriesChange)
def exclude(series_id: UUID, **change: Any) -> Any:
    """Leave sights out"""
    return amend(amending.exclude, series_id, **change)


@blueprint.route(f"{SERIES}/changes/<int:version>", methods=["DELETE"])
@allow(EDITORS)
@blueprint.doc(**problems.documented(409))
@blueprint.arguments(schemas.Reasoned, location="query", as_kwargs=True)
@blueprint.response(202, schemas.SeriesChange)
def undo(series_id: UUID, version: int, reason: str) -> Any:
    """Take back an exclusion, a replaced prism or the withdrawal of a file"""
    return amend(amending.undo, series_id, version, reason)


@blueprint.route(f"{SERIES}/files/<int:file_number>", methods=["DELETE"])
@allow(EDITORS)
@blueprint.doc(**problems.documented(409))
@blueprint.arguments(schemas.Reasoned, location="query", as_kwargs=True)
@blueprint.response(202, schemas.SeriesChange)
def withdraw_file(series_id: UUID, file_number: int, reason: str) -> Any:
    """Withdraw a file

    It is kept, but no longer counts, even if it is sent again. Once it grows, it is new.
    """
    return amend(amending.withdraw_file, series_id, file_number, reason)


@blueprint.route(SERIES, methods=["DELETE"])
@allow(EDITORS)
@blueprint.arguments(arguments.Withdrawal, location="query", as_kwargs=True)
@blueprint.response(204)
def withdraw(series_id: UUID, reason: str | None = None) -> None:
    """Withdraw a series

    Nothing is deleted. It leaves the list, takes no file and raises no alarm.
    """
    with transaction() as session:
        amending.set_withdrawn(session, caller(), series_id, withdrawn=True, reason=reason)


@blueprint.route(f"{SERIES}/reinstatement", methods=["POST"])
@allow(EDITORS)
@blueprint.response(204)
def reinstate(series_id: UUID) -> None:
    """Undo the withdrawal of a series"""
    with transaction() as session:
        amending.set_withdrawn(session, caller(), series_id, withdrawn=False)
