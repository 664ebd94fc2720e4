"""Raising, clearing and acknowledging the alarms of a series. Whoever does the first two holds the
lock of its state, and their webhooks are stored in the same transaction.

Each sight is judged when it is new. After the past is computed again, only each target's last
sight is judged again, so no old alarm comes back.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

import polars as pl
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.access import audit
from nbar.archive.errors import NotFoundError
from nbar.archive.jobs import webhooks
from nbar.archive.models import Alarm, Series, SeriesState, Token
from nbar.archive.series import alarm_rules, change_log, lookup, stored_plan, stored_rows
from nbar.i18n.language import translatable
from nbar.model.series import Plan
from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY

KINDS = {
    "displacement": translatable("The displacement is over its limit"),
    "velocity": translatable("The velocity is over its limit"),
    "no_data": translatable("The station has sent no new sights"),
    "target_lost": translatable("The station no longer finds the target"),
    "few_references": translatable("Too few references are sound"),
}
UNITS = {
    "displacement": "mm",
    "velocity": "mm/day",
    "no_data": "h",
    "target_lost": "h",
    "few_references": "",
}

_SETTINGS = {"displacement": DISPLACEMENT, "velocity": VELOCITY}
_HOUR = timedelta(hours=1)
_ROUNDING = timedelta(milliseconds=1)  # The table of targets has rounded times.
_Subject = tuple[str, str, str | None]  # kind, station and target


class _Board:
    """The open alarms of one series. It does nothing to raise one that is open already."""

    def __init__(self, session: Session, series: Series) -> None:
        self.session, self.series = session, series
        self.open = {(a.kind, a.station, a.target): a for a in still_open(session, series.key)}

    def raise_(self, subject: _Subject, time: datetime, value: float, limit: float) -> None:
        if subject not in self.open:
            kind, station, target = subject
            self.open[subject] = alarm = Alarm(
                series_key=self.series.key, kind=kind, station=station, target=target,
                time=time, value=value, limit=limit, raised_at=datetime.now(UTC),
            )  # fmt: skip
            self.session.add(alarm)
            self.session.flush()
            self._announce(webhooks.ALARM_RAISED, alarm)

    def clear(self, subject: _Subject) -> None:
        if alarm := self.open.pop(subject, None):
            alarm.cleared_at = datetime.now(UTC)
            self._announce(webhooks.ALARM_CLEARED, alarm)

    def _announce(self, event: str, alarm: Alarm) -> None:
        if self.series.withdrawn_at is None:
            data = {"series": str(self.series.id), "name": self.series.name, **described(alarm)}
            webhooks.announce(self.session, self.series.team_id, event, data)


def review(
    session: Session,
    series: Series,
    plan: Plan,
    state: SeriesState,
    targets: pl.DataFrame,
    stations: list[dict[str, Any]],
) -> None:
    """After a computation. `state` still holds the targets and stations of the one before."""
    board = _Board(session, series)
    judged = {(t["station"], t["target"]): datetime.fromisoformat(t["time"]) for t in state.targets}
    watched = [kind for kind, name in _SETTINGS.items() if _has_a_limit(plan, name)]
    for station, target, last in targets.select("station", "target", "time").sort("time").rows():
        kinds = [k for k in _SETTINGS if k in watched or (k, station, target) in board.open]
        if kinds:
            since = judged.get((station, target))
            _review_movement(board, plan, station, target, kinds, since and min(since, last))
    for one in stations:
        _review_coverage(board, plan, one["station"], targets.filter(station=one["station"]))

    known = {*targets.select("station", "target").rows(), *((s["station"], None) for s in stations)}
    for subject in [subject for subject in board.open if subject[1:] not in known]:
        board.clear(subject)  # All of its sights are excluded or withdrawn.
    before = {one["station"]: datetime.fromisoformat(one["last_time"]) for one in state.stations}
    state.heard_at = {
        name: state.heard_at[name]
        if name in before and one["last_time"] <= before[name]
        else datetime.now(UTC).isoformat()
        for one in stations
        for name in [one["station"]]
    }
    _review_silence(board, state, plan)


def raise_for_silence(session: Session) -> None:
    """For the sweep. Silence is the one alarm that no computation can notice."""
    due = select(SeriesState).join(Series).filter_by(withdrawn_at=None)
    due = due.where(SeriesState.silent_at <= func.now())
    for state in session.scalars(
        due.with_for_update(skip_locked=True, key_share=True, of=SeriesState)
    ).all():
        series = session.scalars(select(Series).filter_by(key=state.series_key)).one()
        plan = stored_plan.without_tables(session, series.key)
        _review_silence(_Board(session, series), state, plan)


def still_open(session: Session, series_key: int) -> Sequence[Alarm]:
    query = select(Alarm).filter_by(series_key=series_key, cleared_at=None)
    return session.scalars(query.order_by(Alarm.id.desc())).all()


def listed(
    session: Session,
    series_key: int,
    limit: int,
    cursor: int | None = None,
    target: str | None = None,
    is_open: bool | None = None,
) -> tuple[Sequence[Alarm], int | None]:
    """A page of them, newest first; and the next cursor."""
    query = select(Alarm).filter_by(series_key=series_key)
    if target is not None:
        query = query.filter_by(target=target)
    if is_open is not None:
        query = query.where(Alarm.cleared_at.is_(None) == is_open)
    return paging.page(session, query, Alarm.id, limit, cursor)


def acknowledge(
    session: Session, editor: Token, series_id: UUID, alarm_id: int, note: str | None = None
) -> Alarm:
    """The first who does so is kept. The alarm stays open until its cause has gone."""
    series = lookup.series(session, editor, series_id)
    alarm = session.get(Alarm, alarm_id, with_for_update=True)
    if alarm is None or alarm.series_key != series.key:
        raise NotFoundError(translatable("there is no such alarm"))
    if alarm.acknowledged_at is None:
        alarm.acknowledged_by, alarm.acknowledged_at = editor.name, datetime.now(UTC)
        alarm.note, told = note, {"alarm": alarm.id, "target": alarm.target, "note": note}
        audit.record(
            session, editor, series.team_id, "alarm.acknowledged", series=series.id, **told
        )
    return alarm


def described(alarm: Alarm) -> dict[str, Any]:
    """As the API and the webhooks give it."""
    names = ("id", "kind", "station", "target", "value", "limit", "acknowledged_by", "note")
    times = ("time", "raised_at", "cleared_at", "acknowledged_at")
    return {
        **{name: getattr(alarm, name) for name in names},
        "unit": UNITS[alarm.kind],
        **{name: change_log.as_text(getattr(alarm, name)) for name in times},
    }


def _has_a_limit(plan: Plan, name: str) -> bool:
    settings = [period.settings for period in plan.periods]
    return any(getattr(one, name) or getattr(one, f"{name}_by_target") for one in settings)


def _review_movement(
    board: _Board, plan: Plan, station: str, target: str, kinds: list[str], since: datetime | None
) -> None:
    """Judge the target's sights from `since` on."""
    session, key = board.session, board.series.key
    start = since and stored_rows.time_before(
        session, key, station, target, since - alarm_rules.LOOK_BACK, alarm_rules.LOOK_BACK_SIGHTS
    )
    rows = stored_rows.read(session, key, start, None, target, alarm_rules.COLUMNS)
    rows = rows.filter(station=station)
    starts = pl.Series([period.start for period in plan.periods[1:]], dtype=rows["time"].dtype)
    periods = starts.search_sorted(rows["time"], side="right")
    for kind in kinds:
        limits = [period.settings.alarm_limit(_SETTINGS[kind], target) for period in plan.periods]
        limited = rows.with_columns(limit=pl.Series(limits, dtype=pl.Float64).gather(periods))
        verdicts = alarm_rules.verdicts(limited, _SETTINGS[kind])
        for time, value, limit, raises, clears in verdicts.iter_rows():
            if since and time < since - _ROUNDING:
                continue
            if raises:
                board.raise_((kind, station, target), time, value, limit)
            elif clears:
                board.clear((kind, station, target))


def _review_coverage(board: _Board, plan: Plan, station: str, targets: pl.DataFrame) -> None:
    """Lost targets, and too few sound references."""
    freshest, last = targets.sort("time").select("target", "time").row(-1)
    # After a pause, the station gets two rounds to find each target again.
    working = stored_rows.time_before(
        board.session, board.series.key, station, freshest, last + _ROUNDING, 2
    )
    if working is None:
        return
    settings, sound = plan.at(last).settings, 0
    for target, seen, state in targets.select("target", "time", "state").rows():
        limit_h, subject = (
            settings.alarm_limit("alarm_lost_h", target),
            ("target_lost", station, target),
        )
        unseen_h = (working - seen) / _HOUR
        if limit_h and unseen_h > limit_h:
            board.raise_(subject, last, round((last - seen) / _HOUR, 2), limit_h)
        elif not limit_h or (last - seen) / _HOUR <= limit_h:
            board.clear(subject)
        is_missing = unseen_h > (limit_h or alarm_rules.LOOK_BACK / _HOUR)
        sound += target in settings.references and state != "moved" and not is_missing
    if sound < (needed := min(settings.alarm_references, len(settings.references))):
        board.raise_(("few_references", station, None), last, sound, needed)
    else:
        board.clear(("few_references", station, None))


def _review_silence(board: _Board, state: SeriesState, plan: Plan) -> None:
    """By the service's clock, so that a station's wrong clock neither hides nor feigns it."""
    now, due = datetime.now(UTC), []
    limit_h = plan.at(now).settings.alarm_silence_h
    for station, text in state.heard_at.items():
        heard_at, subject = datetime.fromisoformat(text), ("no_data", station, None)
        if limit_h and now >= heard_at + limit_h * _HOUR:
            board.raise_(subject, now, round((now - heard_at) / _HOUR, 4), limit_h)
            continue
        board.clear(subject)
        due += [heard_at + limit_h * _HOUR] if limit_h else []
    state.silent_at = min([*due, *(p.start for p in plan.periods if p.start > now)], default=None)
