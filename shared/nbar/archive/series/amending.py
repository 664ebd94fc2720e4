"""What a team changes in a series besides its files. Each change needs a reason."""

from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive.access import audit
from nbar.archive.errors import ConflictError, NotFoundError
from nbar.archive.models import Series, SeriesChange, Token
from nbar.archive.series import change_log, dry_run, feeding, lookup, stored_files, stored_plan
from nbar.archive.series.change_log import Kind, as_text
from nbar.errors import nearest, refusal
from nbar.i18n.language import Phrase, translatable
from nbar.intake.feed import FileRows
from nbar.model.series import EVER
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.validation import read_settings_as
from nbar.model.text import checked_text

AROUND_A_SIGHT = timedelta(minutes=5)
"""A result has the mean time of two faces. An exclusion of one time reaches this far from it."""

_NO_END = datetime(9000, 1, 1, tzinfo=UTC)


def change_settings(
    session: Session,
    editor: Token,
    series_id: UUID,
    given: dict[str, Any],
    reason: str,
    start: datetime | None = None,
) -> SeriesChange:
    """From `start` on, or for the whole series. A value of None restores the default.

    A change of `equipment_at`, or one without any setting, copies certificates from the register.
    """
    series, reason = lookup.locked(session, editor, series_id), _checked(reason)
    before = stored_plan.load(session, series.key).plan
    affected = [before.at(start or EVER), *(p for p in before.periods if p.start > (start or EVER))]
    for period in affected:  # The new values must go with the others of each period.
        settings = read_settings_as(SeriesSettings, period.settings.as_dict() | given)
    stated = {name: getattr(settings, name) for name in given}
    named = [name for key in stated if key.endswith("_by_target") for name in stated[key]]
    _check_targets(session, series, [*stated.get("references", ()), *named], "settings")
    copied = []
    if "equipment_at" in stated or not stated:
        copied = feeding.described(feeding.from_the_register(session, series, settings))
    if not (stated or copied):
        raise refusal("this would change nothing", column="settings")

    # The files are read with the new settings before the change is stored, and then it is known
    # how far back it acts.
    spans = []
    if stated.keys() - feeding.NOT_FOR_READING:
        files = stored_files.current(session, series.key, stored_files.WITH_ROWS)
        spans = feeding.read_again(session, files, stored_plan.changed(before, stated, start))
    acts_from = None if copied or start is None else min([start, *(first for first, _ in spans)])
    if not copied and stated.keys() <= feeding.NOT_FOR_RESULTS:
        acts_from = _NO_END
    details = {"settings": stated, "from": as_text(start), "files": copied}
    change = change_log.record(session, editor, series, Kind.SETTINGS, details, reason, acts_from)
    if copied or stated.keys() - feeding.NOT_FOR_READING:
        dry_run.check(session, series.key, [(acts_from or EVER, _NO_END)])
    return change


def replace_prism(
    session: Session, editor: Token, series_id: UUID, target: str, time: datetime, reason: str
) -> SeriesChange:
    series, reason = lookup.locked(session, editor, series_id), _checked(reason)
    _check_targets(session, series, [target], "target")
    details = {"target": target, "time": as_text(time)}
    return change_log.record(session, editor, series, Kind.PRISM, details, reason, time)


def exclude(
    session: Session,
    editor: Token,
    series_id: UUID,
    start: datetime,
    end: datetime | None,
    reason: str,
    target: str | None = None,
    station: str | None = None,
) -> SeriesChange:
    """The sights from `start` to `end`; without an end, the one that is shown at `start`."""
    series, reason = lookup.locked(session, editor, series_id), _checked(reason)
    if end is None or end == start:
        start, end = start - AROUND_A_SIGHT, start + AROUND_A_SIGHT
    check_period(start, end)
    _check_targets(session, series, [target] if target else [], "target")
    if station and station not in (stations := names_in_files(session, series, "stations")):
        cause = Phrase("the series has no such station{hint}", hint=nearest(station, stations))
        raise refusal(cause, column="station", value=station)
    details = {"from": as_text(start), "to": as_text(end), "target": target, "station": station}
    return change_log.record(session, editor, series, Kind.EXCLUSION, details, reason, start)


def undo(
    session: Session, editor: Token, series_id: UUID, version: int, reason: str
) -> SeriesChange:
    """Take back an exclusion, a replaced prism or the withdrawal of a file."""
    series, reason = lookup.locked(session, editor, series_id), _checked(reason)
    if (old := session.get(SeriesChange, (series.key, version))) is None:
        raise NotFoundError(translatable("there is no such change"))
    if old.kind not in (Kind.EXCLUSION, Kind.PRISM, Kind.FILE_WITHDRAWN):
        raise ConflictError("only an exclusion, a replaced prism or a withdrawn file can be undone")
    if version in stored_plan.undone(change_log.of_the_plan(session, series.key)):
        raise ConflictError("this change is undone already")
    spans, acts_from = [], old.acts_from
    if old.kind == Kind.EXCLUSION:
        spans = [(acts_from or EVER, datetime.fromisoformat(old.details["to"]))]
    elif old.kind == Kind.FILE_WITHDRAWN:
        file = stored_files.find(session, series.key, old.details["number"])
        file.status, file.ended_version = stored_files.CURRENT, None
        if file.role in stored_files.WITH_ROWS:
            spans = feeding.read_again(session, [file], stored_plan.load(session, series.key).plan)
        acts_from = spans[0][0] if spans else None
    details = {"version": version}
    change = change_log.record(session, editor, series, Kind.UNDOING, details, reason, acts_from)
    dry_run.check(session, series.key, spans)
    return change


def withdraw_file(
    session: Session, editor: Token, series_id: UUID, number: int, reason: str
) -> SeriesChange:
    """It is kept, but no longer counts, even if it is sent again. Once it grows, it is new."""
    series, reason = lookup.locked(session, editor, series_id), _checked(reason)
    file = stored_files.find(session, series.key, number)
    if file.status != stored_files.CURRENT:
        raise ConflictError("this file is withdrawn already, or a later one has replaced it")
    plan = stored_plan.load(session, series.key).plan
    file.status, file.ended_version = stored_files.WITHDRAWN, series.version + 1
    spans = feeding.keep_rows(session, file, FileRows(), file.number, plan)
    details, acts_from = {"number": number, "name": file.name}, spans[0][0] if spans else None
    kind = Kind.FILE_WITHDRAWN
    change = change_log.record(session, editor, series, kind, details, reason, acts_from)
    dry_run.check(session, series.key, spans or [(EVER, _NO_END)])
    return change


def set_withdrawn(
    session: Session, editor: Token, series_id: UUID, *, withdrawn: bool, reason: str | None = None
) -> None:
    """A withdrawn series keeps all that it has. It takes no file, and raises no alarm."""
    series = lookup.locked(session, editor, series_id, withdrawn=True)
    if withdrawn != (series.withdrawn_at is not None):
        series.withdrawn_at = datetime.now(UTC) if withdrawn else None
        series.withdrawal_reason = reason
        action = "series.withdrawn" if withdrawn else "series.reinstated"
        audit.record(session, editor, editor.team_id, action, series=series_id, reason=reason)


def check_period(start: datetime | None, end: datetime | None) -> None:
    if start and end and end < start:
        raise refusal("the period ends before it begins", column="to", value=as_text(end))


def _check_targets(session: Session, series: Series, names: list[str], column: str) -> None:
    targets = names_in_files(session, series, "targets") if names else set()
    for name in names:
        if targets and name not in targets:
            cause = Phrase("the series has no such target{hint}", hint=nearest(name, targets))
            raise refusal(cause, column=column, value=name)


def names_in_files(session: Session, series: Series, what: str) -> set[str]:
    """`what` is targets or stations."""
    files = stored_files.current(session, series.key, stored_files.WITH_ROWS)
    return {name for file in files for name in file.contents[what]}


def _checked(reason: str) -> str:
    return checked_text(reason, "reason", limits.NOTE_CHARACTERS)
