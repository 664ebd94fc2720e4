"""One target's corrected places as a displacement and a velocity, with their uncertainties.

A displacement has four parts, in mm: along the line of sight, across it to the right, up, and
outward, which is the level part along the line. Each comes from one sight, and is not smoothed.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import ARCSEC, Floats, fill_nan
from nbar.method.one_way.observed import DIRECTION, DISTANCE, HOUR, ZENITH, mm_per_unit, wrapped

ALONG, ACROSS, UP, OUTWARD = range(4)
CLEAR_SIGMAS = 3.0  # A movement of this many standard uncertainties is taken as real.
_DAYS_KEPT = 7
_SIGHTS_TO_JOIN = 5  # on each side of a change of prism
_SIGHTS_FOR_SCATTER = 6
_PRIOR_SIGHTS = 3.0  # The stated repeatability counts as this many sights.


class Movement(NamedTuple):
    """For each sight. The first three have the four parts of a displacement."""

    mm: Floats
    u_mm: Floats
    repeatability_mm: Floats
    distance_repeatability_mm: Floats  # known before the baseline too
    velocity_mm_per_day: Floats  # in space, over the last one or two days
    velocity_u: Floats
    direction_arcsec: Floats  # of the baseline, to which `outward` points


@dataclass
class Day:
    time_d: float  # this and the place are medians
    place: Floats
    sights: int
    scatter: Floats  # its variance over the expected one; NaN if the day cannot show it


@dataclass
class Track:
    prism: int
    baseline_from_d: float
    baseline_end_d: float | None = None
    in_baseline: Floats = field(default_factory=lambda: np.empty((0, 3)))  # while it lasts
    baseline: Floats = field(default_factory=lambda: np.full(3, np.nan))
    baseline_variance: Floats = field(default_factory=lambda: np.zeros(3))
    recent: Floats = field(default_factory=lambda: np.empty((0, 3)))
    old_prism: Floats = field(default_factory=lambda: np.empty((0, 3)))  # its last places
    new_prism: Floats = field(default_factory=lambda: np.empty((0, 3)))  # its first places
    prism_offset: Floats = field(default_factory=lambda: np.zeros(3))
    days: list[Day] = field(default_factory=list)
    last: Floats = field(default_factory=lambda: np.full((2, 4), np.nan))  # mm, and its u
    last_sigma_mm: Floats = field(default_factory=lambda: np.full(4, np.nan))  # repeatability
    last_d: float = 0.0

    def follow(
        self, time_d: Floats, place: Floats, quick: Floats, slow: Floats, baseline_hours: float
    ) -> Movement:
        """Take sights of one day, one prism and one baseline.

        `quick` is the variance that is expected from round to round, and `slow` the correction's.
        """
        place = self._joined(self._unwrapped(place))
        repeatability = quick * self.scatter()
        baseline, baseline_variance = self._baselines(
            time_d, place, repeatability, slow, baseline_hours
        )
        mm = displacement_mm(place, baseline)
        sigma_mm = _sigmas_mm(place, repeatability)
        whole_mm = _sigmas_mm(place, repeatability + slow + baseline_variance)
        u_mm, repeatability_mm = (
            np.where(np.isnan(mm), np.nan, one) for one in (whole_mm, sigma_mm)
        )
        velocity = self._speeds(time_d, place, sigma_mm)
        self._remember(time_d, place, quick)
        self.last, self.last_d = np.array([mm[-1], u_mm[-1]]), time_d[-1]
        self.last_sigma_mm = sigma_mm[-1]
        of_distance_mm = np.sqrt(repeatability[:, DISTANCE])
        return Movement(
            mm, u_mm, repeatability_mm, of_distance_mm, *velocity, baseline[:, DIRECTION]
        )

    def replace_prism(self, prism: int) -> None:
        self.prism, self.old_prism, self.new_prism = prism, self.recent, np.empty((0, 3))

    def restart_baseline(self, from_d: float) -> None:
        self.baseline_from_d, self.baseline_end_d = from_d, None
        self.in_baseline, self.baseline = np.empty((0, 3)), np.full(3, np.nan)

    def scatter(self) -> Floats:
        """The variance of earlier days over the expected one. No day counts as thrice the usual."""
        shown = [day for day in self.days if not np.isnan(day.scatter[DISTANCE])]
        if not shown:
            return np.ones(3)
        values = fill_nan(np.array([day.scatter for day in shown]), 1.0)
        sights = np.array([min(day.sights, 24) for day in shown])
        total = sights @ np.minimum(values, 3 * np.maximum(_median(values), 1))
        return np.asarray((total + _PRIOR_SIGHTS) / (sights.sum() + _PRIOR_SIGHTS))

    def velocity(self) -> tuple[Floats, Floats]:
        """The four parts in mm a day, and their uncertainties: a line through a week's medians."""
        week = [day for day in self.days if day.time_d > self.last_d - _DAYS_KEPT]
        days = week if len(week) > 1 else self.days[-2:]
        time_d, weight = np.array([(day.time_d, min(day.sights, 6)) for day in days]).T
        if np.ptp(time_d) < 6 * HOUR:
            return np.full(4, np.nan), np.full(4, np.nan)
        mm = displacement_mm(np.array([day.place for day in days]), days[-1].place)
        time_d -= np.average(time_d, weights=weight)
        share = weight * time_d / (weight @ time_d**2)
        # The errors of neighbouring days are alike, so a day's median is taken as no better than
        # one sight.
        return share @ mm, np.linalg.norm(share) * self.last_sigma_mm * np.sqrt(2)

    def clear_velocity(self) -> Floats:
        """The parts of `velocity` that are well beyond their uncertainty. The others are 0."""
        velocity, u = self.velocity()
        return np.where(np.abs(velocity) > CLEAR_SIGMAS * u, velocity, 0.0)

    def _unwrapped(self, place: Floats) -> Floats:
        """With directions that do not jump by 360°."""
        near = fill_nan(np.vstack([self.recent, place])[0, DIRECTION], 0.0)
        place = place.copy()
        place[:, DIRECTION] = near + wrapped(place[:, DIRECTION] - near)
        return place

    def _joined(self, place: Floats) -> Floats:
        """A new prism goes on from where the old one was last seen."""
        offsets = np.tile(self.prism_offset, (len(place), 1))
        if len(self.old_prism):
            for sight in range(min(_SIGHTS_TO_JOIN - len(self.new_prism), len(place))):
                self.new_prism = np.vstack([self.new_prism, place[sight]])
                offsets[sight:] = fill_nan(_median(self.old_prism) - _median(self.new_prism), 0.0)
            self.prism_offset = offsets[-1]
        return place + offsets

    def _baselines(
        self, time_d: Floats, place: Floats, quick: Floats, slow: Floats, hours: float
    ) -> tuple[Floats, Floats]:
        """The median of the baseline period. Within that period, it is the median so far."""
        baseline, variance = (
            np.tile(one, (len(place), 1)) for one in (self.baseline, self.baseline_variance)
        )
        begun = time_d >= self.baseline_from_d
        if self.baseline_end_d is None and begun.any():
            self.baseline_end_d = time_d[begun][0] + hours * HOUR
        for sight in np.flatnonzero(begun & (time_d < (self.baseline_end_d or 0))):
            self.in_baseline = np.vstack([self.in_baseline, place[sight]])
            baseline[sight:] = self.baseline = _median(self.in_baseline)
            # Errors that last for hours do not average out like independent ones.
            self.baseline_variance = slow[sight] + quick[sight] / min(len(self.in_baseline), 4)
            variance[sight:] = self.baseline_variance
        if self.baseline_end_d is not None and time_d[-1] >= self.baseline_end_d:
            self.in_baseline = np.empty((0, 3))
        return baseline, variance

    def _speeds(self, time_d: Floats, place: Floats, sigma_mm: Floats) -> tuple[Floats, Floats]:
        """Since the last day's median that is at least 24 hours old."""
        then_d = np.array([np.nan, *(day.time_d for day in self.days)])
        places = np.array([np.full(3, np.nan), *(day.place for day in self.days)])
        then = np.searchsorted(then_d[1:], time_d - 1, side="right")
        size_mm, u_mm = length_mm(displacement_mm(place, places[then]), sigma_mm)
        return size_mm / (time_d - then_d[then]), np.sqrt(2) * u_mm / (time_d - then_d[then])

    def _remember(self, time_d: Floats, place: Floats, quick: Floats) -> None:
        day = Day(float(_median(time_d)), _median(place), len(time_d), np.full(3, np.nan))
        if len(time_d) >= _SIGHTS_FOR_SCATTER:
            first, half = self.days[-1] if self.days else None, len(time_d) // 2
            if first is None or day.time_d - first.time_d > 3:
                first = Day(float(_median(time_d[:half])), _median(place[:half]), 0, day.scatter)
            squares = (place - _on_line(first, day, time_d)) ** 2 / quick
            # A wild sight counts as one of four standard deviations.
            day.scatter = np.minimum(squares, 16 * _median(squares) / 0.455).mean(axis=0)
        elif len(self.days) > 1:
            first, second = self.days[-2:]
            ahead = (day.time_d - second.time_d) / (second.time_d - first.time_d)
            missed = day.place - _on_line(first, second, np.array([day.time_d]))[0]
            day.scatter = missed**2 / quick.mean(axis=0) / (1 + ahead**2 + (1 + ahead) ** 2)
        self.days = [*self.days, day][-_DAYS_KEPT:]
        self.recent = np.vstack([self.recent, place])[-_SIGHTS_TO_JOIN:]


def displacement_mm(place: Floats, start: Floats) -> Floats:
    """The four parts of the way from `start` to `place`."""
    (level_mm, up_mm), (level0_mm, up0_mm) = (
        [one[..., DISTANCE] * f(one[..., ZENITH] * ARCSEC) for f in (np.sin, np.cos)]
        for one in (place, start)
    )
    turn_rad = (place[..., DIRECTION] - start[..., DIRECTION]) * ARCSEC
    along_mm = place[..., DISTANCE] - start[..., DISTANCE]
    outward_mm = level_mm * np.cos(fill_nan(turn_rad, 0.0)) - level0_mm
    return np.stack([along_mm, level_mm * np.sin(turn_rad), up_mm - up0_mm, outward_mm], axis=-1)


def length_mm(mm: Floats, sigma_mm: Floats) -> tuple[Floats, Floats]:
    """The length of a displacement in space, and its uncertainty in its own direction."""
    squares, variance = mm[..., ACROSS:] ** 2, sigma_mm[..., ACROSS:] ** 2
    squares[..., 0], variance[..., 0] = fill_nan(squares[..., 0], 0), fill_nan(variance[..., 0], 0)
    weight = squares + 1e-12
    return np.sqrt(squares.sum(-1)), np.sqrt((weight * variance).sum(-1) / weight.sum(-1))


def _sigmas_mm(place: Floats, variance: Floats) -> Floats:
    along, across, tilted = (variance * mm_per_unit(place) ** 2).T
    sin2 = np.sin(place[:, ZENITH] * ARCSEC) ** 2
    up, outward = along * (1 - sin2) + tilted * sin2, along * sin2 + tilted * (1 - sin2)
    return np.asarray(np.sqrt(np.stack([along, across, up, outward], axis=-1)))


def _on_line(first: Day, second: Day, time_d: Floats) -> Floats:
    slope = (second.place - first.place) / max(second.time_d - first.time_d, HOUR)
    return np.asarray(second.place + np.outer(time_d - second.time_d, slope))


def _median(values: Floats) -> Floats:
    """Along the first axis. NaN sorts last, so a few of them do not make the median NaN."""
    ordered = np.sort(values, axis=0)
    return np.asarray(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
