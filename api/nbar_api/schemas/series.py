"""Arguments and responses of the routes of series."""

from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Any

import polars as pl
from marshmallow import Schema, ValidationError, fields, validate

from nbar import limits
from nbar.archive.models import Status
from nbar.archive.series import alarms, stored_files
from nbar.archive.series.change_log import Kind
from nbar.i18n.language import LANGUAGES
from nbar.model.series import EVENTS, RESULTS, STATES, TARGETS
from nbar.model.text import text_field
from nbar.output.movement.series_formats import SERIES_FORMATS
from nbar_api.schemas.arguments import Paging, about
from nbar_api.schemas.results import File

_YEARS = range(1800, 2201)
_MOST_FILES = 10_000  # in one page


class Instant(fields.String):
    """ISO 8601, in UTC unless it states an offset. A date stands for its time `on_a_date`."""

    def __init__(self, meaning: str, on_a_date: time = time.min, **options: Any) -> None:
        super().__init__(**about(meaning), **options)
        self._on_a_date = on_a_date

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        text = super()._deserialize(value, *args, **kwargs).strip()
        with suppress(ValueError):
            text = datetime.combine(date.fromisoformat(text), self._on_a_date).isoformat()
        with suppress(ValueError):
            if (found := datetime.fromisoformat(text)).year in _YEARS:
                return found.replace(tzinfo=found.tzinfo or UTC).astimezone(UTC)
        raise ValidationError("write it as 2025-06-01 or 2025-06-01T12:00, in UTC")


def _maybe(kind: Any, meaning: str = "") -> Any:
    return kind(allow_none=True, **(about(meaning) if meaning else {}))


def _one_of(choices: Any, **options: Any) -> fields.String:
    return fields.String(validate=validate.OneOf([str(one) for one in choices]), **options)


def _columns(schema: pl.Schema) -> dict[str, Any]:
    kinds = {pl.Float64: fields.Float, pl.Boolean: fields.Boolean}
    return {name: _maybe(kinds.get(type(dtype), fields.String)) for name, dtype in schema.items()}


class SeriesQuery(Paging):
    withdrawn = fields.Boolean(**about("List the withdrawn series in place of the others"))


class FromTo(Schema):
    start = Instant("A day or a time, in UTC", data_key="from", load_default=None)
    end = Instant("That whole day, or that time", time.max, data_key="to", load_default=None)


class SeriesResultsQuery(FromTo):
    format = _one_of(SERIES_FORMATS, **about("Default: by the Accept header, else json"))
    lang = _one_of(LANGUAGES, load_default="en")
    target = text_field(load_default=None)


class FilesQuery(Paging):
    limit = fields.Integer(validate=validate.Range(1, _MOST_FILES), load_default=1000)
    replaced = fields.Boolean(
        load_default=False, **about("Also list the earlier forms of files that have grown")
    )


class AlarmsQuery(Paging):
    target = text_field()
    is_open = fields.Boolean(data_key="open", **about("Only the open ones, or only the cleared"))


class Reasoned(Schema):
    reason = text_field(limits.NOTE_CHARACTERS, required=True)


class SettingsChange(Reasoned):
    given = fields.Dict(
        data_key="settings", load_default=dict, **about("Those to change; null restores a default")
    )
    start = Instant("Default: the whole series", data_key="from", load_default=None)


class NewPrism(Reasoned):
    target = text_field(required=True)
    time = Instant("Between the old prism's last sight and the new one's first", required=True)


class NewExclusion(Reasoned):
    start = Instant("A day or a time, in UTC", data_key="from", required=True)
    end = Instant(
        "That whole day, or that time. Default: only the sight that is shown at `from`",
        time.max,
        data_key="to",
        load_default=None,
    )
    target = text_field(load_default=None, **about("Default: every target"))
    station = text_field(load_default=None, **about("Default: every station"))


class Acknowledgement(Schema):
    note = text_field(limits.NOTE_CHARACTERS, load_default=None)


class Alarm(Schema):
    id = fields.Integer(required=True)
    kind = _one_of(alarms.KINDS, required=True)
    station = fields.String(required=True)
    target = _maybe(fields.String, "Null if it is about the station")
    time = fields.String(required=True, **about("Of the sight that raised it"))
    value = fields.Float(required=True)
    limit = fields.Float(required=True)
    unit = fields.String()
    raised_at = fields.String()
    cleared_at = _maybe(fields.String, "Null while it is open")
    acknowledged_by = _maybe(fields.String)
    acknowledged_at = _maybe(fields.String)
    note = _maybe(fields.String)


class AlarmPage(Schema):
    alarms = fields.List(fields.Nested(Alarm), required=True)
    next = _maybe(fields.String)


class SeriesInBrief(Schema):
    id = fields.UUID(required=True)
    name = fields.String(required=True)
    team = fields.String()
    status = _one_of(Status, required=True)
    error = _maybe(fields.String, "Why it failed")
    version = fields.Integer(**about("That of its latest change"))
    created_at = fields.DateTime()
    withdrawn_at = _maybe(fields.DateTime)
    withdrawal_reason = _maybe(fields.String)
    sight_count = fields.Integer(**about("From here on, all is as of the last computation"))
    first_round = _maybe(fields.DateTime, "The time of the first sight")
    last_round = _maybe(fields.DateTime, "The time of the last sight")
    open_alarms = fields.Integer()


class SeriesPage(Schema):
    series = fields.List(fields.Nested(SeriesInBrief), required=True)
    next = _maybe(fields.String)


Target = Schema.from_dict(_columns(TARGETS) | {"state": _one_of(STATES)}, name="Target")


class TargetWithAlarm(Target):  # type: ignore[misc,valid-type]
    alarm = fields.Nested(Alarm, allow_none=True, **about("Its newest open alarm"))


class Series(SeriesInBrief):
    settings = fields.Dict(**about("The latest"))
    stations = fields.List(fields.Dict())
    targets = fields.List(fields.Nested(TargetWithAlarm), **about("The fastest first"))
    alarms = fields.List(fields.Nested(Alarm), **about("Those that are open"))


class ReceivedFile(Schema):
    name = fields.String(required=True)
    outcome = _one_of(("new", "grown", "known"), required=True)
    number = fields.Integer(**about("Of the stored file that holds it"))


class FedSeries(SeriesInBrief):
    files = fields.List(fields.Nested(ReceivedFile), required=True)
    warnings = fields.List(fields.String(), required=True)


class SeriesFile(File):
    version = fields.Integer(**about("Of the change that brought it"))
    status = _one_of(stored_files.STATUSES, required=True)
    first_time = _maybe(fields.DateTime)
    last_time = _maybe(fields.DateTime)


class SeriesFilePage(Schema):
    files = fields.List(fields.Nested(SeriesFile), required=True)
    next = _maybe(fields.String)


class SeriesChange(Schema):
    version = fields.Integer(required=True)
    kind = _one_of(Kind, required=True)
    details = fields.Dict()
    reason = _maybe(fields.String)
    author = fields.String()
    created_at = fields.DateTime()


class SeriesChangePage(Schema):
    changes = fields.List(fields.Nested(SeriesChange), required=True)
    next = _maybe(fields.String)


_Row = Schema.from_dict(
    _columns(RESULTS) | {"flags": fields.List(fields.String())}, name="SeriesRow"
)
_Event = Schema.from_dict(_columns(EVENTS), name="SeriesEvent")


class SeriesReport(Schema):
    origin = fields.Dict(**about("With `files`, each by its SHA-256"))
    settings = fields.Dict()
    warnings = fields.List(fields.String())
    flags = fields.Dict(**about("The meaning of each"))
    stations = fields.List(fields.Dict())
    targets = fields.List(fields.Nested(Target))
    events = fields.List(fields.Nested(_Event))
    results = fields.List(fields.Nested(_Row), required=True)
