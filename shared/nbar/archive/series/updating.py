"""The work of the job: compute the series from its earliest new change on.

It reads one snapshot and writes in one transaction. So files may arrive meanwhile, readers never
see half of a computation, and a worker may be killed at any moment.
"""

from datetime import date, datetime, timedelta
from typing import NamedTuple

import polars as pl
from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive.models import Computation, Series, SeriesState
from nbar.archive.series import (
    change_log,
    checkpoints,
    stored_plan,
    stored_readings,
    stored_rows,
    watching,
    weeks,
)
from nbar.method.campaign import METHOD_VERSION
from nbar.model.series import EVER
from nbar.tracking.overview import stations_of, targets_of
from nbar.tracking.tracker import first_day_changed_by
from nbar.version import VERSION

FINAL_AFTER = timedelta(hours=3)
"""A row is final once the series has a sight that is so much later."""


class _DifferingDay(NamedTuple):
    """The rows of one day that the run has added, changed or removed."""

    day: date
    first_time: datetime
    last_time: datetime
    added: int
    revised: int  # those that were final before
    shift_mm: float | None  # the largest among those


def locked_state(session: Session, series_key: int) -> SeriesState:
    """Take this before the snapshot, so that an older one never overwrites a newer one."""
    return session.get_one(SeriesState, series_key, with_for_update={"key_share": True})


def update(session: Session, snapshot: Session, state: SeriesState) -> tuple[Series, int]:
    """Returns the series as it was computed, and how many days that took. Raises InputError."""
    key = state.series_key
    series = snapshot.scalars(select(Series).filter_by(key=key)).one()
    plan = stored_plan.load(snapshot, key).plan
    changed_day = _first_changed_day(snapshot, state, series.version)
    tracker, reached = checkpoints.resumed(session, key, plan, changed_day)
    checkpoints.drop_after(session, key, reached)
    days = stored_readings.days_with_rows(snapshot, key, reached, date.max)
    days |= {stored.day for stored in stored_rows.days(session, key, reached, date.max)}
    last_time = stored_readings.last_time(snapshot, key)
    open_day = last_time and first_day_changed_by(last_time)  # The next file will change it.

    differing: list[_DifferingDay] = []
    for first, until in weeks.covering(days, open_day):
        checkpoints.keep(session, key, tracker, max(weeks.monday_of(first), reached))
        computed = tracker.advance(
            *stored_readings.for_days(snapshot, key, plan, first, until), until
        )
        differing += _by_day(stored_rows.replace_days(session, key, first, until, computed), state)
        reached = until
    if open_day:
        checkpoints.thin_out(session, key, open_day)
    if differing:
        session.add(_computation(state, series.version, differing))

    targets, stations = targets_of(tracker), stations_of(tracker)
    watching.review(session, series, plan, state, targets, stations)
    state.version, state.software_version = series.version, VERSION
    state.row_count += sum(day.added for day in differing)
    state.first_time, state.last_time = stored_rows.span(session, key)
    state.targets = stored_rows.as_json(targets)
    state.stations = [one | {"last_time": one["last_time"].isoformat()} for one in stations]
    return series, len(days)


def _first_changed_day(snapshot: Session, state: SeriesState, version: int) -> date:
    if state.software_version != VERSION:
        return date.min
    changes = change_log.between(snapshot, state.series_key, state.version, version)
    return min(
        (first_day_changed_by(one.acts_from) if one.acts_from else date.min for one in changes),
        default=date.max,
    )


def _by_day(differing: pl.DataFrame, state: SeriesState) -> list[_DifferingDay]:
    was_final = pl.col("time") <= (state.last_time - FINAL_AFTER if state.last_time else EVER)
    days = differing.group_by(day=pl.col("time").dt.date()).agg(
        first_time=pl.min("time"),
        last_time=pl.max("time"),
        added=pl.sum("adds"),
        revised=was_final.sum(),
        shift_mm=pl.col("shift_mm").filter(was_final).max().round(4),
    )
    return list(map(_DifferingDay._make, days.sort("day").iter_rows()))


def _computation(state: SeriesState, version: int, days: list[_DifferingDay]) -> Computation:
    return Computation(
        series_key=state.series_key,
        from_version=state.version,
        version=version,
        software_version=VERSION,
        method_version=METHOD_VERSION,
        is_new_software=state.software_version not in (None, VERSION),
        first_time=days[0].first_time,
        last_time=days[-1].last_time,
        revised_days=[[str(one.day), one.revised, one.shift_mm] for one in days if one.revised],
    )
