"""Epochs that disagree with their window, and windows that disagree with their line.

The air changes smoothly, and may take an epoch far from its window's median in the course of a
night. A blunder is a spike between its neighbours in time, and a movement is a step. Those two
are found on the scale of the window's own changes from one epoch to the next.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, known, rss
from nbar.method.checks import ENOUGH_FOR_A_MEDIAN, LIMIT, MAD_TO_SIGMA
from nbar.method.ground.collocation import Estimates
from nbar.method.ground.misfits import Misfits
from nbar.method.ground.windows import Measure

_SMOOTH_DRIFT = 2.0  # The air's part counts this many times for a drift without a spike or step.
_SHORT_DRIFT = 1.5  # The same, in a window that is too short to show either.
_SPIKE_MARGIN = 1.25  # The median of a few changes may be too small by chance.
_STEP_LIMIT = 2.0  # standard deviations, by which the epochs after a step must also differ
_GROSS_LIMIT = 30.0  # standard deviations; no simulated air drifted so far
_FLOOR_URAD = 0.1  # where sigma_z_arcsec is zero
_BIAS_LIMIT = 2.5  # standard deviations, for the median of a window's closures


@dataclass(frozen=True)
class Series:
    """The epochs of each window in the order of time. Excluded ones are nobody's neighbours."""

    windows: Groups
    order: Integers  # the included epochs
    bending_urad: Floats
    sigma_bending_urad: Floats

    @classmethod
    def of(cls, windows: Groups, time_s: Floats, misfits: Misfits) -> "Series":
        order = np.lexsort((time_s, windows.index))
        sigma_urad = 2 * np.sqrt(misfits.noise.pointing) + _FLOOR_URAD
        return cls(windows, order[windows.included[order]], misfits.bending_urad, sigma_urad)

    @cached_property
    def long(self) -> Mask:
        """The epochs whose window is long enough to show a spike or a step."""
        count = self.windows.count(np.zeros(len(self.windows.index)))
        return np.asarray(count[self.windows.index] >= ENOUGH_FOR_A_MEDIAN)

    @cached_property
    def _neighbours(self) -> dict[int, Integers]:
        """For each number of steps, the place of each epoch's neighbour; −1 where it has none."""
        padded = np.pad(self.order, 2, constant_values=-1)
        index, found = self.windows.index, {}
        for steps in (-2, -1, 1, 2):
            other = padded[2 + steps : len(padded) - 2 + steps]
            found[steps] = np.full(len(index), -1)
            found[steps][self.order] = np.where(index[other] == index[self.order], other, -1)
        return found

    def neighbour(self, values: Floats, steps: int) -> Floats:
        """The value of the epoch that is `steps` later in the same window, or NaN."""
        return np.asarray(np.append(values, np.nan)[self._neighbours[steps]])

    def usual_change(self, values: Floats) -> Floats:
        """The standard deviation of one epoch, from the median change between neighbours."""
        change = np.abs(self.neighbour(values, 1) - values)
        return np.asarray(self.windows.median(change)[self.windows.index] * MAD_TO_SIGMA / 2**0.5)

    def outside(self, values: Floats) -> Floats:
        """How far each value lies outside the span of its two nearest neighbours."""
        before, after = self.neighbour(values, -1), self.neighbour(values, 1)
        first = np.where(known(before), before, self.neighbour(values, 2))
        second = np.where(known(after), after, self.neighbour(values, -2))
        low, high = np.minimum(first, second), np.maximum(first, second)
        return np.asarray(np.maximum(low - values, values - high))

    def spikes(self, values: Floats, usual: Floats, noise: Floats) -> Mask:
        return self.long & (self.outside(values) > LIMIT * np.maximum(_SPIKE_MARGIN * usual, noise))

    def unrest(self, change_urad: Floats) -> Floats:
        """A change of the bending over its usual change, and at least 1.

        The air too can change at once, as at sunrise. The bending then changes as well, which it
        does not when a mark moves or a distance is wrong.
        """
        return np.asarray(np.maximum(change_urad / self._usual_bending_urad, 1))

    @cached_property
    def _usual_bending_urad(self) -> Floats:
        return np.maximum(self.usual_change(self.bending_urad), self.sigma_bending_urad)

    @cached_property
    def _unrest_at_steps(self) -> Floats:
        delta = self.bending_urad
        before = self.neighbour(delta, -1) + self.neighbour(delta, -2)
        return self.unrest(np.abs(delta + self.neighbour(delta, 1) - before) / 2)

    def after_steps(self, measure: Measure, usual_m: Floats) -> Mask:
        """Stretches that begin or end with a step, and lie apart from their window's median."""
        values = measure.value_m
        before = self.neighbour(values, -1), self.neighbour(values, -2)
        after = values, self.neighbour(values, 1)
        step_m = np.maximum(
            np.minimum(*after) - np.maximum(*before), np.minimum(*before) - np.maximum(*after)
        )
        air_m = np.minimum(measure.air_m, self.neighbour(measure.air_m, -1))
        change_m = np.maximum(usual_m, measure.noise_m) * self._unrest_at_steps
        steps = self.long & (step_m > LIMIT * rss(change_m, air_m))

        stretch = np.zeros(len(values), np.int64)
        starts = np.diff(self.windows.index[self.order], prepend=-1) != 0
        stretch[self.order] = np.cumsum(steps[self.order] | starts)
        stretches = Groups(stretch, self.windows.included)
        level_m, u_m = (stretches.median(x)[stretch] for x in (values, measure.changing_m))
        return np.asarray(_from_middle(level_m, self.windows) > _STEP_LIMIT * u_m)

    def outliers(
        self, measure: Measure, layered_m: Floats, *, air_excuses: bool
    ) -> tuple[Mask, Mask]:
        """The epochs to flag, and those of them that are not to be pooled.

        A smooth drift is pooled unless it is gross: the median may lie in a night's inversion,
        and the epochs far from it are then the best. `air_excuses` says that a spike of the
        bending widens the limit for a spike of the measure.
        """
        usual_m = self.usual_change(layered_m)
        unrest = self.unrest(self.outside(self.bending_urad)) if air_excuses else 1.0
        sudden = self.spikes(layered_m, usual_m * unrest, measure.noise_m * unrest)
        sudden |= self.after_steps(measure, usual_m)
        u_m = rss(np.where(self.long, _SMOOTH_DRIFT, _SHORT_DRIFT) * measure.air_m, measure.noise_m)
        score = scores(measure.value_m, u_m, self.windows)
        return sudden | (score > LIMIT), sudden | (score > _GROSS_LIMIT)


def of_epochs(
    rise: Measure,
    chord: Measure,
    misfits: Misfits,
    air: Estimates,
    implausible_k: Mask,
    series: Series,
) -> tuple[dict[str, Mask], Mask]:
    """The checks that depend on the model of the air, and the epochs that are too wild to pool."""
    windows = series.windows
    bias = series.long & windows.mostly(air.closure_score > _BIAS_LIMIT)[windows.index]
    closure = ~bias & (air.closure_score > LIMIT)
    sigma_N = np.sqrt(misfits.noise.end1_N + misfits.noise.end2_N)
    closure |= series.spikes(misfits.closure_N, series.usual_change(misfits.closure_N), sigma_N)
    # A wrong angle is itself a spike of the bending, which so excuses no spike of the height.
    zenith, wild_zenith = series.outliers(rise, misfits.rise_m, air_excuses=False)
    chord_m = misfits.chord_m + 0 * chord.value_m
    distance, wild_distance = series.outliers(chord, chord_m, air_excuses=True)
    # Near the ground k passes ±1 for some hours of a day. That is no fault if other hours do not.
    passing = series.long & ~windows.mostly(implausible_k)[windows.index]
    flags = {
        "implausible_k": implausible_k & (~passing | (air.bending_score > LIMIT)),
        "closure_outlier": closure,
        "closure_bias": bias,
        "zenith_outlier": zenith,
        "distance_drift": distance,
        "known_dh_mismatch": air.known_dh_score > LIMIT,
    }
    return flags, closure | wild_zenith | wild_distance | air.unexplained


def moved(windows: Measure, lines: Groups) -> Mask:
    """Windows that disagree with the median of their line's windows."""
    return scores(windows.value_m, windows.changing_m, lines) > LIMIT


def scores(values: Floats, u: Floats, groups: Groups) -> Floats:
    """How far each value is from its group's median, in standard deviations of that difference."""
    median_u = (groups.mean(u**-2) * np.maximum(groups.count(values) - 1, 1)) ** -0.5
    return _from_middle(values, groups) / rss(u, median_u[groups.index])


def _from_middle(values: Floats, groups: Groups) -> Floats:
    """The distance to the further of the two middle values: two halves that differ are both off."""
    low, high = (middle[groups.index] for middle in groups.middle_values(values))
    return np.asarray(np.maximum(values - low, high - values))


def majority(wild: Mask, groups: Groups) -> tuple[Mask, Mask]:
    """What to keep, and the groups in which no majority agrees. These keep all that they have."""
    split = groups.mostly(wild)
    return groups.included & (~wild | split[groups.index]), split
