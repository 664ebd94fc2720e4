"""Starting and feeding a series, and reading its results and alarms."""

from typing import Any
from uuid import UUID

from flask import Response, request, url_for
from sqlalchemy.orm import Session

from nbar.archive.models import Series
from nbar.archive.series import alarms, feeding, lookup, stored_files, stored_plan
from nbar.archive.series.period_report import Selection
from nbar.i18n.language import ENGLISH
from nbar.output.formats import REPORTS
from nbar.output.movement.series_formats import SERIES_FORMATS
from nbar_api import openapi
from nbar_api.context import transaction
from nbar_api.http import requests, series_access
from nbar_api.http.access import EDITORS, READERS, allow, caller
from nbar_api.http.routing import PREFIX, Blueprint, next_page
from nbar_api.schemas import series as schemas

blueprint = Blueprint("series", __name__, url_prefix=PREFIX)

SERIES = "/series/<uuid:series_id>"
_BY_MEDIA_TYPE = {one.media_type: name for name, one in REPORTS.items() if name in SERIES_FORMATS}


@blueprint.route("/series", methods=["POST"])
@allow(EDITORS)
@blueprint.doc(**openapi.SERIES_UPLOAD)
@blueprint.response(202, schemas.FedSeries)
def start() -> Any:
    """Start a series of one-way sights

    As multipart, or as a raw file with its settings in the query.
    """
    series_id, received = series_access.store(requests.series())
    return _fed(series_id, received), 202, {"Location": url_for(".show", series_id=series_id)}


@blueprint.route(f"{SERIES}/files", methods=["POST"])
@allow(EDITORS)
@blueprint.doc(**openapi.SERIES_UPLOAD)
@blueprint.response(202, schemas.FedSeries)
def add_files(series_id: UUID) -> Any:
    """Add files, in any order

    A file that came before, or has grown since, adds only what is new. If one file is refused,
    none is stored.
    """
    return _fed(*series_access.store(requests.series(), series_id))


@blueprint.route("/series")
@allow(READERS)
@blueprint.arguments(schemas.SeriesQuery, location="query", as_kwargs=True)
@blueprint.response(200, schemas.SeriesPage)
def list_series(**query: Any) -> Any:
    """The team's series, newest first

    An archivist sees every team's.
    """
    with transaction() as session:
        found, cursor = lookup.listed(session, caller(), **query)
        return {
            "series": [_with_alarm_count(session, one) for one in found],
            "next": next_page(cursor),
        }


@blueprint.route(SERIES)
@allow(READERS)
@blueprint.doc(parameters=[openapi.PREFER])
@blueprint.response(200, schemas.Series)
def show(series_id: UUID) -> Any:
    """A series' status and last round, and each target's displacement, velocity and alarm"""
    with series_access.reading(series_id) as (session, series):
        still_open = list(map(alarms.described, alarms.still_open(session, series.key)))
        newest = {(alarm["station"], alarm["target"]): alarm for alarm in still_open[::-1]}
        return _in_brief(series) | {
            "open_alarms": len(still_open),
            "settings": stored_plan.last_settings(session, series.key).as_dict(),
            "stations": series.state.stations,
            "targets": [
                one | {"alarm": newest.get((one["station"], one["target"]))}
                for one in series.state.targets
            ],
            "alarms": still_open,
        }


@blueprint.route(f"{SERIES}/results")
@allow(READERS)
@blueprint.doc(**openapi.SERIES_REPORT)
@blueprint.arguments(schemas.SeriesResultsQuery, location="query")
def results(query: dict[str, Any], series_id: UUID) -> Response:
    """The results, or those of one target or period

    While a change is still being computed, the answer is 409 with Retry-After.
    """
    accepted = request.accept_mimetypes.best_match(_BY_MEDIA_TYPE, "application/json")
    chosen = Selection(query["start"], query["end"], query["target"])
    name = query.get("format") or _BY_MEDIA_TYPE[accepted]
    return series_access.report(series_id, chosen, name, query["lang"])


@blueprint.route(f"{SERIES}/files")
@allow(READERS)
@blueprint.arguments(schemas.FilesQuery, location="query", as_kwargs=True)
@blueprint.response(200, schemas.SeriesFilePage)
def list_files(series_id: UUID, **query: Any) -> Any:
    """The files, in order of arrival"""
    with transaction() as session:
        key = lookup.series(session, caller(), series_id).key
        found, cursor = stored_files.listed(session, key, **query)
    return {"files": found, "next": next_page(cursor)}


@blueprint.route(f"{SERIES}/files/<int:file_number>")
@allow(READERS)
@blueprint.doc(**openapi.files("application/octet-stream"))
def original(series_id: UUID, file_number: int) -> Response:
    """A file, byte for byte"""
    return series_access.original(series_id, file_number)


@blueprint.route(f"{SERIES}/alarms")
@allow(READERS)
@blueprint.arguments(schemas.AlarmsQuery, location="query", as_kwargs=True)
@blueprint.response(200, schemas.AlarmPage)
def list_alarms(series_id: UUID, **query: Any) -> Any:
    """The alarms, newest first"""
    with transaction() as session:
        key = lookup.series(session, caller(), series_id).key
        found, cursor = alarms.listed(session, key, **query)
    return {"alarms": list(map(alarms.described, found)), "next": next_page(cursor)}


@blueprint.route(f"{SERIES}/alarms/<int:alarm_id>/acknowledgement", methods=["POST"])
@allow(EDITORS)
@blueprint.arguments(schemas.Acknowledgement, as_kwargs=True, required=False)
@blueprint.response(200, schemas.Alarm)
def acknowledge(series_id: UUID, alarm_id: int, note: str | None) -> Any:
    """Say that somebody has seen an alarm

    It stays open until its cause has gone.
    """
    with transaction() as session:
        return alarms.described(alarms.acknowledge(session, caller(), series_id, alarm_id, note))


def _fed(series_id: UUID, received: list[feeding.Received]) -> dict[str, Any]:
    with series_access.reading(series_id) as (session, series):
        return _with_alarm_count(session, series) | {
            "files": [
                {"name": one.name, "outcome": one.outcome, "number": one.file.number}
                for one in received
            ],
            "warnings": [ENGLISH.show(warning) for one in received for warning in one.warnings],
        }


def _with_alarm_count(session: Session, series: Series) -> dict[str, Any]:
    return _in_brief(series) | {"open_alarms": len(alarms.still_open(session, series.key))}


def _in_brief(series: Series) -> dict[str, Any]:
    names = ("id", "name", "version", "created_at", "withdrawn_at", "withdrawal_reason")
    return {name: getattr(series, name) for name in names} | {
        "team": series.team.name,
        "status": series.job.status,
        "error": series.job.error,
        "sight_count": series.state.row_count,
        "first_round": series.state.first_time,
        "last_round": series.state.last_time,
    }
