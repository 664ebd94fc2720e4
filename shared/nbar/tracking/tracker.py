"""Computes a series day by day, and can go on later from a checkpoint."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from nbar.i18n.language import Notice
from nbar.method.one_way.days import StationState, compute_day
from nbar.method.one_way.observed import DIRECTION
from nbar.model.series import EVENTS, RESULTS, Plan
from nbar.tracking import rounds, saved
from nbar.tracking.orientation import Orientation
from nbar.tracking.preparing import prepare
from nbar.tracking.result_rows import event_rows, result_rows

READ_BEFORE, READ_AFTER = timedelta(hours=27), timedelta(hours=4)
"""To compute some days, `advance` needs the readings from this long before and after them."""

_EPOCH = date(1970, 1, 1)
_DAYS_AT_ONCE = 20  # This bounds the memory, and changes no number.


@dataclass
class TrackedStation:
    state: StationState = field(default_factory=StationState)
    orientation: Orientation = field(default_factory=Orientation)


@dataclass
class _Progress:
    day: int | None = None  # the next to compute, counted from 1970
    stations: dict[str, TrackedStation] = field(default_factory=dict)


@dataclass(frozen=True)
class Computed:
    rows: pl.DataFrame  # with RESULTS, in order of time
    events: pl.DataFrame  # with EVENTS
    warnings: list[Notice]


class Tracker:
    """The results are the same however the days are divided among calls and checkpoints."""

    def __init__(self, plan: Plan, checkpoint: dict[str, Any] | None = None) -> None:
        self.plan = plan
        self._progress = saved.from_json(_Progress, checkpoint or {})

    @property
    def next_day(self) -> date | None:
        """In UTC. None before the first reading."""
        day = self._progress.day
        return None if day is None else _EPOCH + timedelta(days=day)

    @property
    def stations(self) -> dict[str, TrackedStation]:
        return self._progress.stations

    def checkpoint(self) -> dict[str, Any]:
        """All that is remembered of the days before `next_day`, as JSON values."""
        return dict(saved.as_json(self._progress))

    def advance(
        self, readings: pl.DataFrame, logged: pl.DataFrame, until: date | None = None
    ) -> Computed:
        """Compute from `next_day` to the day before `until`, or to the last reading.

        The tables have READINGS and LOGGED, in any order, and may repeat rows. Raises InputError.
        """
        days = readings["time"].dt.date().unique().sort().to_list()
        days = [day for day in days if (self.next_day or day) <= day < (until or date.max)]
        rows, events, warnings = [RESULTS.to_frame()], [EVENTS.to_frame()], list[Notice]()
        for first in range(0, len(days), _DAYS_AT_ONCE):
            some = days[first : first + _DAYS_AT_ONCE]
            start, end = start_of(some[0]), start_of(some[-1]) + timedelta(days=1)
            near = readings.filter(pl.col("time").is_between(start - READ_BEFORE, end + READ_AFTER))
            by_station = rounds.without_excluded(near, self.plan.exclusions).partition_by("station")
            with _one_thread():
                parts = [self._compute(part, logged, some, warnings) for part in by_station]
            together = pl.concat([RESULTS.to_frame(), *(own_rows for own_rows, _ in parts)])
            rows.append(together.sort("time", "station", "target"))
            events += [own_events for _, own_events in parts]
        after = until or (days[-1] + timedelta(days=1) if days else None)
        if after and after > (self.next_day or date.min):
            self._progress.day = (after - _EPOCH).days
        distinct = [one for n, one in enumerate(warnings) if one not in warnings[:n]]
        return Computed(
            pl.concat(rows), pl.concat(events).sort("time", "station", "kind"), distinct
        )

    def _compute(
        self, readings: pl.DataFrame, logged: pl.DataFrame, days: list[date], warnings: list[Notice]
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        name = readings["station"][0]
        if (sights := rounds.sights_of(readings, warnings)).is_empty():
            return RESULTS.to_frame(), EVENTS.to_frame()
        prepared = prepare(sights, name, logged, self.plan, warnings)
        results, zero_azimuths = [], []
        for day in range((days[0] - _EPOCH).days, (days[-1] - _EPOCH).days + 1):
            if np.ptp(np.searchsorted(prepared.sights.time_d, (day, day + 1))):
                station = self.stations.setdefault(name, TrackedStation())
                period = self.plan.at(start_of(_EPOCH + timedelta(days=day)))
                results.append(compute_day(station.state, prepared.sights, day, period.settings))
                seen = prepared.sights[results[-1].rows]
                directions = results[-1].compared.baseline[:, DIRECTION]
                zero_azimuths.append(
                    station.orientation.zero_azimuth_deg(name, period, seen, directions)
                )
        if not results:
            return RESULTS.to_frame(), EVENTS.to_frame()
        rows = result_rows(name, prepared.table, results, np.concatenate(zero_azimuths))
        return rows, event_rows(name, results)


def _one_thread() -> AbstractContextManager[object]:
    """The matrices are small. With two threads, La Valette took four times the processor time."""
    from threadpoolctl import threadpool_limits  # Campaigns need not wait for this import.

    limits: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limits


def start_of(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def first_day_changed_by(changed: datetime) -> date:
    """A new reading or a change of the plan at this time leaves all earlier days as they are."""
    return (changed.astimezone(UTC) - READ_AFTER).date()
