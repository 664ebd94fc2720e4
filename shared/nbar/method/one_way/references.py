"""What is remembered of each reference: where it stands, how noisy it is, and whether it moved."""

from dataclasses import dataclass, field

import numpy as np

from nbar.method.arrays import PPM, Floats, fill_nan
from nbar.method.one_way.kalman import Estimate
from nbar.method.one_way.observed import DIRECTION, DISTANCE, HOUR, ZENITH, mm_per_unit, wrapped
from nbar.method.one_way.unknowns import FOR_EVER_D

PARTS_OF_UNKNOWNS = (DISTANCE, DIRECTION, ZENITH, DISTANCE)
"""The part of a sight that each of a reference's unknowns adds to."""

STEADY_D = 2 * HOUR
_STEADY_SIGHTS, _STEADY_SIGMAS = 4, 4.0

_UNKNOWN_PLACE = 1000.0  # in mm and arcseconds
# Sun and frost move its pillar, and its beam has air of its own.
_OWN_MM, _OWN_PPM, _OWN_D = 0.1, 0.6, 6 * HOUR
_CREEP_UNSEEN_MM_PER_DAY = 0.2  # Over days without a sight, steady creep outgrows a random walk.
_CREEP_DAYS = 2.0  # A random walk then goes as far in these days as a steady creep does.
_FIRST_NOISE_FACTOR = 4.0  # A new reference must first show that it is as good as stated.
_LEARNING = 0.03  # the weight of one sight in the noise factor


@dataclass
class Reference:
    """Its four unknowns are its place, counted from `place`, and a passing error of distance."""

    column: int  # of the first of them
    prism: int
    seen_d: float
    place: Floats = field(default_factory=lambda: np.zeros(3))
    noise_factor: Floats = field(default_factory=lambda: np.full(3, _FIRST_NOISE_FACTOR))
    """The variance of its sights over the stated one. It is never below 1."""
    creep_mm_per_day: Floats = field(default_factory=lambda: np.zeros(3))  # where it is clear
    jumps_mm: Floats = field(default_factory=lambda: np.zeros(3))  # their sum
    jumped_d: float | None = None  # the time of the last
    counts: bool = True  # false while it goes on moving
    since_jump: Floats = field(default_factory=lambda: np.empty((0, 4)))  # times and offsets
    bent_d: float | None = None  # since when its zenith angle alone has disagreed

    @classmethod
    def added_to(cls, estimate: Estimate, prism: int, time_d: float) -> "Reference":
        reference = cls(len(estimate.values), prism, time_d)
        estimate.add([FOR_EVER_D, FOR_EVER_D, FOR_EVER_D, _OWN_D])
        return reference

    @property
    def columns(self) -> slice:
        """Of its place."""
        return slice(self.column, self.column + 3)

    def has_just_jumped(self, time_d: float) -> bool:
        jumped_d = self.jumped_d or np.inf
        return jumped_d <= time_d and (time_d < jumped_d + STEADY_D or not self.counts)

    def start_at(self, place: Floats, estimate: Estimate) -> None:
        """Forget where it stood. `place` need only be approximate."""
        self.place, self.since_jump, self.counts, self.bent_d = place, np.empty((0, 4)), True, None
        own = slice(self.column, self.column + 4)
        passing = _OWN_MM**2 + (_OWN_PPM * PPM * place[DISTANCE]) ** 2
        estimate.values[own] = estimate.covariance[own] = estimate.covariance[:, own] = 0
        estimate.covariance[own, own] = np.diag([*[_UNKNOWN_PLACE**2] * 3, passing])
        estimate.daily_variance[self.column + 3] = 2 * passing / _OWN_D

    def allow_creep(self, estimate: Estimate, creep_mm: float, time_d: float) -> None:
        """Call it when the reference is seen at `time_d`."""
        per_mm, unseen_d = 1 / mm_per_unit(self.place), max(time_d - self.seen_d - 1, 0)
        steady = _CREEP_DAYS * self.creep_mm_per_day**2
        estimate.daily_variance[self.columns] = (creep_mm**2 + steady) * per_mm**2
        if unseen_d:
            creep = _CREEP_UNSEEN_MM_PER_DAY * unseen_d * per_mm
            estimate.covariance[self.columns, self.columns] += np.diag(creep**2)
        self.seen_d = time_d

    def learn_noise(self, part: int, residual_sigmas: float) -> None:
        change = 1 + _LEARNING * (min(residual_sigmas**2, 25) - 1)
        self.noise_factor[part] = max(self.noise_factor[part] * change, 1)

    def watch(self, time_d: float, place: Floats, variance: Floats, estimate: Estimate) -> None:
        """Take a corrected sight while it does not count. It counts again once it is steady."""
        offset = place - self.place - estimate.values[self.columns]
        offset[DIRECTION] = wrapped(offset[DIRECTION])
        seen = np.vstack([self.since_jump, np.append(time_d, offset)])
        long_ago = np.flatnonzero(seen[: 1 - _STEADY_SIGHTS, 0] <= time_d - STEADY_D)
        self.since_jump = seen[long_ago.max(initial=0) :]
        offsets = self.since_jump[:, 1:]
        if long_ago.size and not (np.ptp(offsets, 0) > _STEADY_SIGMAS * np.sqrt(variance)).any():
            self.jumps_mm = self.jumps_mm + fill_nan(offsets.mean(0) * mm_per_unit(place), 0.0)
            self.start_at(place, estimate)
