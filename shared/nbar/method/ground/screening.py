"""Epochs that disagree with the other epochs of their visit.

The air changes smoothly, and may take an epoch far from its visit's median in the course of a
night. A blunder is a spike between its neighbours in time, and a movement is a step. Those two
are found on the scale of the visit's own changes from one epoch to the next.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, known, rss
from nbar.method.checks import ENOUGH_FOR_A_MEDIAN, LIMIT, MAD_TO_SIGMA
from nbar.method.ground.measure import Measure
from nbar.method.ground.schedule import REPEAT_S, Schedule, in_one_sequence
from nbar.method.ground.single_epochs import SingleEpochs

_SMOOTH_DRIFT = 2.0  # The air's part counts this many times for a drift without a spike or step.
_SHORT_DRIFT = 1.5  # The same, in a visit that is too short to show either.
_SPIKE_MARGIN = 1.25  # The median of a few changes may be too small by chance.
_STEP_LIMIT = 2.0  # standard deviations, by which the epochs after a step must also differ
_GROSS_LIMIT = 30.0  # standard deviations; no simulated air drifted so far
_FLOOR_URAD = 0.1  # where sigma_z_arcsec is zero
_LEAST_CHANGE = 0.02  # of the bending in a run, relative to its mean
_BIAS_LIMIT = 2.5  # standard deviations, for the median of a visit's closures


@dataclass(frozen=True)
class Series:
    """The epochs of each run or visit in the order of time. Only included ones are neighbours."""

    groups: Groups
    times: Schedule
    bending_urad: Floats
    sigma_bending_urad: Floats

    @cached_property
    def count(self) -> Floats:
        """For each epoch, how many epochs its group has. Repeated readings count once."""
        return self.groups.total(self.times.share).round(6)[self.groups.index]

    @cached_property
    def long(self) -> Mask:
        """The included epochs whose group is long enough to show a spike or a step."""
        return self.groups.included & (self.count >= ENOUGH_FOR_A_MEDIAN)

    @cached_property
    def _clock_s(self) -> Integers:
        return in_one_sequence(self.groups.index, self.times.sequence_s)

    @cached_property
    def _order(self) -> Integers:
        order = np.argsort(self._clock_s, kind="stable")
        return order[self.groups.included[order]]

    @cached_property
    def _neighbours(self) -> dict[int, Integers]:
        """For each number of steps, the place of each epoch's neighbour; −1 where it has none."""
        ordered_s, group = self._clock_s[self._order], self.groups.index
        places = {
            -1: np.searchsorted(ordered_s, self._clock_s - REPEAT_S) - 1,
            1: np.searchsorted(ordered_s, self._clock_s + REPEAT_S, side="right"),
        }
        found = {}
        for steps, place in places.items():
            other = np.append(self._order, -1)[place]
            found[steps] = np.where(group[other] == group, other, -1)
            found[2 * steps] = np.append(found[steps], -1)[found[steps]]
        return found

    def neighbour(self, values: Floats, steps: int) -> Floats:
        """The value of the epoch that is `steps` later in the same group, or NaN."""
        return np.asarray(np.append(values, np.nan)[self._neighbours[steps]])

    def usual_change(self, values: Floats) -> Floats:
        """The standard deviation of one epoch, from the median change between neighbours."""
        change = np.abs(self.neighbour(values, 1) - values)
        return np.asarray(self.groups.median(change)[self.groups.index] * MAD_TO_SIGMA / 2**0.5)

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
        """Stretches that begin or end with a step, and lie apart from their visit's median."""
        values = measure.value_m
        before = self.neighbour(values, -1), self.neighbour(values, -2)
        after = values, self.neighbour(values, 1)
        step_m = np.maximum(
            np.minimum(*after) - np.maximum(*before), np.minimum(*before) - np.maximum(*after)
        )
        air_m = np.minimum(measure.air_m, self.neighbour(measure.air_m, -1))
        change_m = np.maximum(usual_m, measure.noise_m) * self._unrest_at_steps
        steps = self.long & (step_m > LIMIT * rss(change_m, air_m))

        stretch, order = np.zeros(len(values), np.int64), self._order
        starts = np.diff(self.groups.index[order], prepend=-1) != 0
        stretch[order] = np.cumsum(steps[order] | starts)
        stretches = Groups(stretch, self.groups.included)
        level_m, u_m = (stretches.median(x)[stretch] for x in (values, measure.changing_m))
        return self.long & (self._from_middle(level_m) > _STEP_LIMIT * u_m)

    def drift_score(self, measure: Measure) -> Floats:
        """How far each value is from its group's median, in standard deviations."""
        air_m = np.where(self.long, _SMOOTH_DRIFT, _SHORT_DRIFT) * measure.air_m
        # The sun may heat this epoch, or those at the median.
        sun_m = np.maximum(
            measure.heating_m, self.groups.mean(measure.heating_m)[self.groups.index]
        )
        u_m = rss(air_m, sun_m, measure.noise_m)
        median_u_m = (
            self.groups.mean(u_m**-2)[self.groups.index] * np.maximum(self.count - 1, 1)
        ) ** -0.5
        return self._from_middle(measure.value_m) / rss(u_m, median_u_m)

    def _from_middle(self, values: Floats) -> Floats:
        """The distance to the further middle value: two halves that differ are both off."""
        low, high = (middle[self.groups.index] for middle in self.groups.middle_values(values))
        return np.asarray(np.maximum(values - low, high - values))


def of_epochs(
    epochs: SingleEpochs, times: Schedule, included: Mask
) -> tuple[dict[str, Mask], Mask]:
    """The checks that compare an epoch with others, and the epochs that are too wild to pool.

    Spikes are found in the whole run, so that the edge of a window makes none. An epoch that lacks
    a reading which most others have is only compared with their median.
    """
    clues = epochs.clues
    usual = included & (completeness(clues.readings, Groups(times.run, included)) >= 0.5)
    bending = clues.bending_urad, clues.sigma_bending_urad + _FLOOR_URAD
    run, visit = (
        Series(Groups(index, usual), times, *bending) for index in (times.run, times.visit)
    )

    def outliers(measure: Measure, layered_m: Floats, unrest: Floats | float) -> tuple[Mask, Mask]:
        """The epochs to flag, and those of them that are not to be pooled.

        A smooth drift is pooled unless it is gross: the median may lie in a night's inversion,
        and the epochs far from it are then the best.
        """
        usual_m, score = run.usual_change(layered_m), visit.drift_score(measure)
        sudden = run.spikes(layered_m, usual_m * unrest, measure.noise_m * unrest)
        sudden |= visit.after_steps(measure, usual_m)
        return sudden | (score > LIMIT), sudden | (score > _GROSS_LIMIT)

    bias = run.long & run.groups.mostly(clues.closure_score > _BIAS_LIMIT)[times.run]
    closure = ~bias & (clues.closure_score > LIMIT)
    closure |= run.spikes(clues.closure_N, run.usual_change(clues.closure_N), clues.sigma_closure_N)
    # A spike of the bending excuses one of the distance. A wrong angle is itself such a spike.
    unrest = run.unrest(run.outside(clues.bending_urad))
    distance, wild_distance = outliers(epochs.chord, clues.layered_chord_m, unrest)
    zenith, wild_zenith = outliers(epochs.rise, clues.layered_rise_m, 1.0)
    # Near the ground k passes ±1 in fair weather. That is believed if some case explains it, and
    # either the terrain is known, or k changes as weather does and a wrong angle does not.
    mean_urad = run.groups.mean(clues.bending_urad)[times.run]
    spread_urad = np.sqrt(run.groups.mean((clues.bending_urad - mean_urad) ** 2))[times.run]
    is_weather = clues.mapped | (spread_urad > _LEAST_CHANGE * np.abs(mean_urad))
    flags = {
        "implausible_k": epochs.results.flags["implausible_k"]
        & ~(is_weather & (clues.bending_score < LIMIT)),
        "closure_outlier": closure,
        "closure_bias": bias,
        "zenith_outlier": zenith,
        "distance_drift": distance,
    }
    return flags, closure | wild_zenith | wild_distance | clues.unexplained


def completeness(readings: Integers, groups: Groups) -> Floats:
    """For each epoch, the share of its group that has no more readings than it has."""
    counts = range(int(readings.max()) + 1)
    shares = np.array([groups.mean((readings <= count).astype(float)) for count in counts])
    return np.asarray(shares[readings, groups.index])
