"""New series and new files. A request stores all of its files, or none."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from pathlib import PurePath
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive.campaigns import idempotency
from nbar.archive.campaigns.submission import Upload
from nbar.archive.equipment import register
from nbar.archive.jobs.queue import LARGE
from nbar.archive.models import Series, SeriesFile, SeriesJob, SeriesState, Token
from nbar.archive.series import (
    change_log,
    dry_run,
    lookup,
    stored_files,
    stored_plan,
    stored_readings,
)
from nbar.archive.series.change_log import Kind
from nbar.archive.series.stored_files import TABLES, WITH_ROWS
from nbar.archive.series.stored_readings import Span
from nbar.errors import InputError, Problem, refusal
from nbar.i18n.language import Notice, notice
from nbar.intake.feed import FileRows, read_rows
from nbar.method.one_way.observed import SeriesParameters
from nbar.model.certificates import serials_in
from nbar.model.series import Period, Plan
from nbar.model.settings.alarms import AlarmSettings
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.title import TitleSettings
from nbar.model.settings.validation import read_settings_as
from nbar.model.sources import EQUIPMENT, Source
from nbar.model.text import checked_text
from nbar.tracking import whole

NOT_FOR_RESULTS = frozenset(one.name for one in (*fields(AlarmSettings), *fields(TitleSettings)))
"""No number depends on these settings."""
NOT_FOR_READING = NOT_FOR_RESULTS.union(
    (one.name for one in fields(SeriesParameters)),
    ("references", "baseline_from", "zero_azimuth_deg"),
)
"""How a file is read does not depend on these settings."""

_NEW_SERIES = "series"  # in the fingerprint of an Idempotency-Key


@dataclass(frozen=True)
class Received:
    """What became of one file of a request."""

    name: str
    outcome: str  # new, grown or known
    file: SeriesFile  # if it is known, the one that holds it

    @property
    def warnings(self) -> list[Notice]:
        return [] if self.outcome == "known" else self.file.contents.get("warnings", [])


def create(session: Session, author: Token, upload: Upload) -> tuple[Series, list[Received]]:
    settings = read_settings_as(SeriesSettings, upload.settings)
    _check_roles(upload.sources)
    name = checked_text(upload.name or PurePath(upload.sources[0].name).stem or "series", "name")
    if earlier := idempotency.known(session, author, upload, _NEW_SERIES):
        return session.get_one(Series, earlier.series_id), []
    # A series waits with the large campaigns, so that it never delays a field campaign.
    job = SeriesJob(queue=LARGE)
    series = Series(team_id=author.team_id, name=name, version=0, job=job, state=SeriesState())
    session.add(series)
    session.flush()
    received, spans = _store(session, series, upload.sources, Plan((Period(settings),)))
    received += from_the_register(session, series, settings)
    details = {"settings": settings.as_dict(), "files": described(received)}
    change_log.record(session, author, series, Kind.CREATED, details)
    named = frozenset(name for one in received for name in one.file.contents["targets"])
    list(whole.warnings_of_settings(settings, [FileRows(targets=named)]))  # It may refuse them.
    dry_run.check(session, series.key, spans)
    idempotency.remember(session, author, upload, _NEW_SERIES, series_id=series.id)
    return series, received


def add_files(
    session: Session, editor: Token, series_id: UUID, upload: Upload
) -> tuple[Series, list[Received]]:
    """The upload may repeat settings that the series has, as a script would."""
    series = lookup.locked(session, editor, series_id)
    _check_roles(upload.sources)
    stored = stored_plan.load(session, series.key)
    _check_unchanged(stored.latest, upload.settings)
    received, spans = _store(session, series, upload.sources, stored.plan)
    if files := described(received):
        acts_from = None
        if not any(file["role"] in TABLES for file in files):
            acts_from = min((first for first, _ in spans), default=datetime.now(UTC))
        change_log.record(session, editor, series, Kind.FILES, {"files": files}, None, acts_from)
        dry_run.check(session, series.key, spans)
    return series, received


def read_again(session: Session, files: Iterable[SeriesFile], plan: Plan) -> list[Span]:
    """Files of sights and logs. Returns the times whose rows have changed."""
    spans = []
    for file in files:
        rows = read(stored_files.source_of(session, file), plan)
        spans += keep_rows(session, file, rows, file.number, plan)
    return spans


def read(source: Source, plan: Plan) -> FileRows:
    """With the settings that hold at the file's first time. Raises InputError."""
    found, errors = [], []
    for period in plan.periods[::-1]:
        try:
            found.append(read_rows(source, period.settings))
        except InputError as error:
            errors.append(error)
            continue
        span = _span_of(found[-1])
        if span is None or _for_reading(plan.at(span[0])) == _for_reading(period):
            return found[-1]
    if errors:
        raise errors[0]
    return found[0]  # Each period's clock puts the file into another period.


def keep_rows(
    session: Session, file: SeriesFile, rows: FileRows, earlier: int | None, plan: Plan
) -> list[Span]:
    """Store the rows in place of those of the file `earlier`. Returns the times that it affects."""
    file.first_time, file.last_time = _span_of(rows) or (None, None)
    warnings = list(rows.warnings)
    if file.last_time and file.last_time > datetime.now(UTC) + timedelta(days=1):
        message = "{file} has times in the future, up to {day}. Check the station's clock."
        warnings.append(notice(message, file=file.name, day=file.last_time.date()))
    texts = rows.readings["equipment"].drop_nulls().unique()
    file.contents = {
        "stations": rows.readings["station"].unique().sort().to_list(),
        "targets": sorted(rows.targets),
        "serials": sorted({serial for text in texts for serial in serials_in(text)}),
        "logged_stations": rows.logged["station"].unique().sort().to_list(),
        "missed": rows.missed,
        "warnings": warnings,
    }
    span = stored_readings.store(session, file, rows, earlier)
    session.add(file)
    session.flush()
    # A file that has none of its rows left may have been a log.
    has_only_readings = rows.logged.is_empty() and rows.readings.height
    reach = timedelta() if has_only_readings else stored_readings.reach_of_logs(plan)
    return [(span[0] - reach, span[1] + reach)] if span else []


def from_the_register(session: Session, series: Series, settings: SeriesSettings) -> list[Received]:
    """Copy the certificates of the items that are named, unless the team sent its own table."""
    tables = stored_files.current(session, series.key, [EQUIPMENT])
    entries = register.current(session, series.team_id)
    if not entries or any(table.name != register.FILE_NAME for table in tables):
        return []
    named = {serial for text in settings.equipment_at.values() for serial in serials_in(text)}
    for file in stored_files.current(session, series.key, WITH_ROWS):
        named.update(file.contents["serials"])
    if not (used := [entry for entry in entries if entry.cells["serial"] in named]):
        return []
    return _store(session, series, [register.as_source(used)], Plan((Period(settings),)))[0]


def described(received: Iterable[Received]) -> list[dict[str, Any]]:
    """The files that were stored."""
    return [stored_files.described(one.file) for one in received if one.outcome != "known"]


def _store(
    session: Session, series: Series, sources: Sequence[Source], plan: Plan
) -> tuple[list[Received], list[Span]]:
    received, spans, problems = [], [], list[Problem]()
    for source in sources:
        if known := stored_files.holding(session, series.key, source):
            received.append(Received(source.name, "known", known))
            continue
        try:
            rows = read(source, plan) if source.role in WITH_ROWS else FileRows()
        except InputError as error:
            problems += error.problems
            if len(problems) >= limits.PROBLEMS:
                break
            continue
        file, earlier = stored_files.add(session, series, source)
        spans += keep_rows(session, file, rows, earlier.number if earlier else None, plan)
        received.append(Received(source.name, "grown" if file.grown_from else "new", file))
    if problems:
        raise InputError(problems)
    return received, spans


def _check_roles(sources: Sequence[Source]) -> None:
    if not sources:
        raise refusal("send at least one file", column="file")
    for source in sources:
        if source.role not in (*WITH_ROWS, *TABLES):
            raise refusal("a series takes no terrain", file=source.name)


def _check_unchanged(settings: SeriesSettings, given: dict[str, Any]) -> None:
    if not given:
        return
    stated = read_settings_as(SeriesSettings, settings.as_dict() | given)
    for name, value in given.items():
        if getattr(stated, name) != getattr(settings, name):
            cause = "the series has another value; change its settings, with a reason"
            raise refusal(cause, file="settings", column=name, value=value)


def _span_of(rows: FileRows) -> Span | None:
    return stored_readings.span_of([rows.readings["time"], rows.logged["time"]])


def _for_reading(period: Period) -> dict[str, Any]:
    return {k: v for k, v in vars(period.settings).items() if k not in NOT_FOR_READING}
