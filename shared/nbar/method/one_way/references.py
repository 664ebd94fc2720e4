"""What is remembered of each reference: where it stands, how noisy it is, and whether it moved."""

from dataclasses import dataclass, field

import numpy as np

from nbar.method.arrays import Floats
from nbar.method.one_way.kalman import Estimate
from nbar.method.one_way.observed import DIRECTION, HOUR, mm_per_unit, wrapped

_UNKNOWN_PLACE = 1000.0  # in mm and arcseconds
_CREEP_UNSEEN_MM_PER_DAY = 0.2  # Over days without a sight, steady creep outgrows a random walk.
_CREEP_DAYS = 7.0  # A random walk then goes as far in a week as a steady creep does.
_FIRST_NOISE_FACTOR = 4.0  # A new reference must first show that it is as good as stated.
_LEARNING = 0.03  # the weight of one sight in the noise factor
_STEADY_D, _STEADY_SIGHTS, _STEADY_SIGMAS = 2 * HOUR, 4, 4.0


@dataclass
class Reference:
    column: int  # of the first of its three unknowns, which count from `place`
    prism: int
    seen_d: float
    place: Floats = field(default_factory=lambda: np.zeros(3))
    noise_factor: Floats = field(default_factory=lambda: np.full(3, _FIRST_NOISE_FACTOR))
    """The variance of its sights over the stated one. It is never below 1."""
    moved_d: float | None = None  # when it jumped, while it does not count
    bent_d: float | None = None  # since when its zenith angle alone has disagreed
    since_jump: Floats = field(default_factory=lambda: np.empty((0, 4)))  # times and places
    creep_mm_per_day: Floats = field(default_factory=lambda: np.zeros(3))  # if it is clear
    jumps_mm: Floats = field(default_factory=lambda: np.zeros(3))  # the sum of those that ended

    @property
    def columns(self) -> slice:
        return slice(self.column, self.column + 3)

    def start_at(self, place: Floats, estimate: Estimate) -> None:
        """Forget where it stood. `place` need only be approximate."""
        self.place, self.since_jump = place, np.empty((0, 4))
        self.moved_d = self.bent_d = None
        own = self.columns
        estimate.values[own] = estimate.covariance[own] = estimate.covariance[:, own] = 0
        estimate.covariance[own, own] = _UNKNOWN_PLACE**2 * np.eye(3)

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
        """Take a corrected sight of a reference that has moved. It counts again once steady."""
        seen = np.vstack([self.since_jump, np.append(time_d, self.offset_of(place, estimate))])
        long_ago = np.flatnonzero(seen[: 1 - _STEADY_SIGHTS, 0] <= time_d - _STEADY_D)
        self.since_jump = seen[long_ago.max(initial=0) :]
        offsets = self.since_jump[:, 1:]
        if long_ago.size and not (np.ptp(offsets, 0) > _STEADY_SIGMAS * np.sqrt(variance)).any():
            self.jumps_mm = self.jumps_mm + np.nan_to_num(offsets.mean(0) * mm_per_unit(place))
            self.start_at(place, estimate)

    def offset_of(self, place: Floats, estimate: Estimate) -> Floats:
        """A corrected place less the one where the reference is thought to stand."""
        offset = place - self.place - estimate.values[self.columns]
        offset[DIRECTION] = wrapped(offset[DIRECTION])
        return offset
