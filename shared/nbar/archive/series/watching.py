"""Which alarms a series should have, after each computation and as time passes.

Each sight is judged when it is new. After the past is computed again, only each target's last
sight is judged again, so no old alarm comes back.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

import polars as pl
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar.archive.models import Series, SeriesState
from nbar.archive.series import alarm_rules, stored_plan, stored_rows
from nbar.archive.series.alarms import Board
from nbar.model.series import Plan
from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY

_SETTINGS = {"displacement": DISPLACEMENT, "velocity": VELOCITY}
_HOUR = timedelta(hours=1)
_ROUNDING = timedelta(milliseconds=1)  # The table of targets has rounded times.
_ROWS_AT_ONCE = 100_000


def review(
    session: Session,
    series: Series,
    plan: Plan,
    state: SeriesState,
    targets: pl.DataFrame,
    stations: list[dict[str, Any]],
) -> None:
    """After a computation. `state` still holds the stations of the one before."""
    board = Board(session, series)
    _review_movement(board, plan, state, targets)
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
        _review_silence(Board(session, series), state, plan)


def _has_a_limit(plan: Plan, name: str) -> bool:
    settings = [period.settings for period in plan.periods]
    return any(getattr(one, name) or getattr(one, f"{name}_by_target") for one in settings)


def _review_movement(board: Board, plan: Plan, state: SeriesState, targets: pl.DataFrame) -> None:
    is_open = {kind for kind, _, _ in board.open}
    kinds = {k: name for k, name in _SETTINGS.items() if k in is_open or _has_a_limit(plan, name)}
    for rows in _rows_to_judge(board, state, targets) if kinds else ():
        for kind, name in kinds.items():
            verdicts = alarm_rules.verdicts(_with_limits(rows, plan, name), name).filter("is_new")
            columns = ("station", "target", "time", "value", "limit", "raises", "clears")
            for station, target, *found, raises, clears in verdicts.select(columns).iter_rows():
                if raises:
                    board.raise_((kind, station, target), *found)
                elif clears:
                    board.clear((kind, station, target))
    # It never goes back, or sights that are excluded and then return would count as new.
    judged = {station: dict(times) for station, times in state.judged_until.items()}
    for station, target, last in targets.select("station", "target", "time").rows():
        times = judged.setdefault(station, {})
        times[target] = max(times.get(target, ""), last.isoformat(timespec="microseconds"))
    state.judged_until = judged


def _rows_to_judge(
    board: Board, state: SeriesState, targets: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    """Of some targets at a time: the rows with `is_new`, and those that the rules look back on."""
    session, key, parts = board.session, board.series.key, []
    for station, target, last in targets.select("station", "target", "time").sort("time").rows():
        start, is_new = None, pl.lit(True)
        if judged := state.judged_until.get(station, {}).get(target):
            since = min(datetime.fromisoformat(judged), last) - _ROUNDING
            earlier, is_new = since - alarm_rules.LOOK_BACK, pl.col("time") >= since
            start = stored_rows.time_before(
                session, key, station, target, earlier, alarm_rules.LOOK_BACK_SIGHTS
            )
        rows = stored_rows.read(session, key, start, None, target, alarm_rules.COLUMNS)
        parts.append(rows.filter(station=station).with_columns(is_new=is_new))
        if sum(map(len, parts)) > _ROWS_AT_ONCE:
            yield pl.concat(parts)
            parts = []
    if parts:
        yield pl.concat(parts)


def _with_limits(rows: pl.DataFrame, plan: Plan, name: str) -> pl.DataFrame:
    """The value of the setting `name` for each row's target and time."""
    rows, targets = rows.with_columns(limit=pl.lit(None, pl.Float64)), rows["target"].unique()
    for period in plan.periods:
        own = {target: period.settings.alarm_limit(name, target) for target in targets}
        of_period = pl.col("target").replace_strict(own, return_dtype=pl.Float64)
        holds = pl.col("time") >= period.start
        rows = rows.with_columns(limit=pl.when(holds).then(of_period).otherwise("limit"))
    return rows


def _review_coverage(board: Board, plan: Plan, station: str, targets: pl.DataFrame) -> None:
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


def _review_silence(board: Board, state: SeriesState, plan: Plan) -> None:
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
