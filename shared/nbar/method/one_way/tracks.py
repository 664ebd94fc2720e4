"""One target's history: its baseline, its scatter, and its places on the last days.

The history gives each sight something to be compared with. It never smooths the sight.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import Floats, fill_nan, known
from nbar.method.one_way.displacements import displacement_mm, sigmas_mm
from nbar.method.one_way.observed import DIRECTION, DISTANCE, HOUR, wrapped

CLEAR_SIGMAS = 3.0  # A movement of this many standard uncertainties is taken as real.
_DAYS_KEPT = 7
_SIGHTS_TO_JOIN = 5  # on each side of a change of prism
_SIGHTS_FOR_SCATTER = 6
_PRIOR_SIGHTS = 3.0  # The stated repeatability counts as this many sights.
_MEDIAN_SQUARE = 0.455  # of a normal value with variance 1


class Compared(NamedTuple):
    """For each sight, places and their variances. Each is an array [sight, 3]."""

    place: Floats  # joined across a change of prism
    baseline: Floats  # NaN before the baseline period
    repeatability: Floats
    variance: Floats  # of the place less the baseline
    earlier: Floats  # the last day's median that is at least 24 hours old
    since_earlier_d: Floats  # [sight, 1]


@dataclass
class Day:
    time_d: float  # this and the place are medians
    place: Floats
    sights: int
    scatter: Floats  # its variance over the expected one; NaN if the day cannot show it


@dataclass
class Joint:
    """Where a target was last seen with its old prism, and how fast it went."""

    time_d: float
    place: Floats
    slope: Floats
    offsets: Floats  # of the new prism's first sights from that course


def _no_places() -> Floats:
    return np.empty((0, 3))


@dataclass
class Track:
    prism: int
    baseline_from_d: float
    baseline_end_d: float | None = None
    in_baseline: Floats = field(default_factory=_no_places)  # while that period lasts
    baseline: Floats = field(default_factory=lambda: np.full(3, np.nan))
    baseline_variance: Floats = field(default_factory=lambda: np.zeros(3))
    joint: Joint | None = None  # while the offset of a new prism is being found
    prism_offset: Floats = field(default_factory=lambda: np.zeros(3))
    days: list[Day] = field(default_factory=list)
    recent: Floats = field(default_factory=_no_places)
    recent_d: Floats = field(default_factory=lambda: np.empty(0))
    # Of the last sight:
    repeatability: Floats = field(default_factory=lambda: np.zeros(3))
    variance: Floats = field(default_factory=lambda: np.zeros(3))

    @property
    def last_d(self) -> float:
        return float(self.recent_d[-1])

    def follow(
        self, time_d: Floats, place: Floats, quick: Floats, slow: Floats, baseline_hours: float
    ) -> Compared:
        """Take sights of one day, one prism and one baseline.

        `quick` is the variance that is expected from round to round, and `slow` the correction's.
        """
        place = self._joined(time_d, self._unwrapped(place))
        repeatability = quick * self._scatter()
        baseline, of_baseline = self._baselines(time_d, place, repeatability, slow, baseline_hours)
        variance = repeatability + slow + of_baseline
        then_d = np.array([np.nan, *(day.time_d for day in self.days)])
        places = np.array([[np.nan] * 3, *(day.place for day in self.days)])
        then = then_d[1:].searchsorted(time_d - 1, side="right")
        self._remember(time_d, place, quick)
        self.repeatability, self.variance = repeatability[-1], variance[-1]
        since_d = (time_d - then_d[then])[:, None]
        return Compared(place, baseline, repeatability, variance, places[then], since_d)

    def replace_prism(self, prism: int) -> None:
        slope = fill_nan(_slope(*self.days[-2:]), 0.0) if len(self.days) > 1 else np.zeros(3)
        place = _median(self.recent + np.outer(self.last_d - self.recent_d, slope))
        self.prism, self.joint = prism, Joint(self.last_d, place, slope, _no_places())

    def restart_baseline(self, from_d: float) -> None:
        self.baseline_from_d, self.baseline_end_d = from_d, None
        self.in_baseline, self.baseline = _no_places(), np.full(3, np.nan)

    def displacement(self) -> tuple[Floats, Floats]:
        """The four parts of the last sight's, in mm, and their uncertainties."""
        mm = displacement_mm(self.recent[-1], self.baseline)
        return mm, np.where(known(mm), sigmas_mm(self.recent[-1], self.variance), np.nan)

    def velocity(self) -> tuple[Floats, Floats]:
        """The four parts in mm a day, and their uncertainties: a line through a week's medians."""
        week = [day for day in self.days if day.time_d > self.last_d - _DAYS_KEPT]
        days = week if len(week) > 1 else self.days[-2:]
        time_d, weight = np.array([(day.time_d, min(day.sights, 6)) for day in days]).T
        if np.ptp(time_d) < 6 * HOUR:
            return np.full(4, np.nan), np.full(4, np.nan)
        mm = displacement_mm(np.array([day.place for day in days]), days[-1].place)
        time_d -= weight @ time_d / weight.sum()
        share = weight * time_d / (weight @ time_d**2)
        # The correction errs alike for days, so a day's median counts as half a sight.
        sigma_mm = sigmas_mm(self.recent[-1], 2 * self.repeatability)
        return share @ mm, np.linalg.norm(share) * sigma_mm

    def clear_velocity(self) -> Floats:
        """The parts of `velocity` that are well beyond their uncertainty. The others are 0."""
        velocity, u = self.velocity()
        return np.where(np.abs(velocity) > CLEAR_SIGMAS * u, velocity, 0.0)

    def _scatter(self) -> Floats:
        """The variance of earlier days over the expected one. No day counts as thrice the usual."""
        shown = [day for day in self.days if not np.isnan(day.scatter[DISTANCE])]
        if not shown:
            return np.ones(3)
        values = fill_nan(np.array([day.scatter for day in shown]), 1.0)
        sights = np.array([min(day.sights, 24) for day in shown])
        total = sights @ np.minimum(values, 3 * np.maximum(_median(values), 1))
        return np.asarray((total + _PRIOR_SIGHTS) / (sights.sum() + _PRIOR_SIGHTS))

    def _unwrapped(self, place: Floats) -> Floats:
        """With directions that do not jump by 360°."""
        directions = np.concatenate([self.baseline[None], self.recent, place])[:, DIRECTION]
        near = directions[known(directions).argmax()]
        place = place.copy()
        place[:, DIRECTION] = near + wrapped(place[:, DIRECTION] - near)
        return place

    def _joined(self, time_d: Floats, place: Floats) -> Floats:
        """A new prism goes on from the old one's last place, and at its speed for up to a day."""
        joined = place + self.prism_offset
        for sight in range(len(place)):
            if (joint := self.joint) is None:
                break
            course = joint.place + joint.slope * min(time_d[sight] - joint.time_d, 1)
            joint.offsets = np.vstack([joint.offsets, course - place[sight]])
            self.prism_offset = fill_nan(_median(joint.offsets), 0.0)
            joined[sight:] = place[sight:] + self.prism_offset
            self.joint = joint if len(joint.offsets) < _SIGHTS_TO_JOIN else None
        return joined

    def _baselines(
        self, time_d: Floats, place: Floats, quick: Floats, slow: Floats, hours: float
    ) -> tuple[Floats, Floats]:
        """The median of the baseline period. Within that period, it is the median so far."""
        baseline, variance = np.empty((2, *place.shape))
        baseline[:], variance[:] = self.baseline, self.baseline_variance
        begun = time_d >= self.baseline_from_d
        if self.baseline_end_d is None and begun.any():
            self.baseline_end_d = time_d[begun][0] + hours * HOUR
        for sight in np.flatnonzero(begun & (time_d < (self.baseline_end_d or 0))):
            self.in_baseline = np.vstack([self.in_baseline, place[sight]])
            baseline[sight:] = self.baseline = _median(self.in_baseline)
            # Errors that last for hours do not average out like independent ones.
            self.baseline_variance = slow[sight] + quick[sight] / min(len(self.in_baseline), 4)
            variance[sight:] = self.baseline_variance
        if time_d[-1] >= (self.baseline_end_d or np.inf):
            self.in_baseline = _no_places()
        return baseline, variance

    def _remember(self, time_d: Floats, place: Floats, quick: Floats) -> None:
        """A day's scatter is that about the line from the day before."""
        day = _day_of(time_d, place)
        if len(time_d) >= _SIGHTS_FOR_SCATTER:
            first, half = self.days[-1] if self.days else None, len(time_d) // 2
            if first is None or day.time_d - first.time_d > 3:
                first = _day_of(time_d[:half], place[:half])
            squares = (place - _on_line(first, day, time_d)) ** 2 / quick
            # A wild sight counts as one of four standard deviations.
            day.scatter = np.minimum(squares, 16 * _median(squares) / _MEDIAN_SQUARE).mean(axis=0)
        elif len(self.days) > 1:
            first, second = self.days[-2:]
            ahead = (day.time_d - second.time_d) / max(second.time_d - first.time_d, HOUR)
            missed = day.place - _on_line(first, second, np.array([day.time_d]))[0]
            day.scatter = missed**2 / quick.mean(axis=0) / (1 + ahead**2 + (1 + ahead) ** 2)
        self.days = [*self.days, day][-_DAYS_KEPT:]
        self.recent = np.concatenate([self.recent, place])[-_SIGHTS_TO_JOIN:]
        self.recent_d = np.append(self.recent_d, time_d)[-_SIGHTS_TO_JOIN:]


def _day_of(time_d: Floats, place: Floats) -> Day:
    return Day(float(_median(time_d)), _median(place), len(time_d), np.full(3, np.nan))


def _slope(first: Day, second: Day) -> Floats:
    return (second.place - first.place) / max(second.time_d - first.time_d, 6 * HOUR)


def _on_line(first: Day, second: Day, time_d: Floats) -> Floats:
    return np.asarray(second.place + (time_d - second.time_d)[:, None] * _slope(first, second))


def _median(values: Floats) -> Floats:
    """Along the first axis. NaN sorts last, so a few of them do not make the median NaN."""
    ordered = np.sort(values, axis=0)
    return np.asarray(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
