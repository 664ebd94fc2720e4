"""The ground model for a campaign: each epoch alone, then the checks, the visits, the lines."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbar.method.arrays import Groups, Mask, known, rss
from nbar.method.epoch_results import EpochResults
from nbar.method.ground import advice, heating, means, priors, schedule, screening
from nbar.method.ground.means import Means
from nbar.method.ground.normal_points import Circumstances
from nbar.method.ground.single_epochs import SingleEpochs, solve_each
from nbar.method.ground.visits import VisitResults, Visits
from nbar.method.inputs import Observations, Parameters, Terrain


@dataclass(frozen=True)
class GroundSolution:
    """The arrays of the lines have the names of the result fields."""

    epochs: EpochResults
    lines: dict[str, NDArray[Any]]
    visits: VisitResults


def solve(observed: Observations, terrain: Terrain, parameters: Parameters) -> GroundSolution:
    epochs = solve_each(observed, terrain, parameters)
    times = schedule.of_epochs(observed, parameters)
    when = Circumstances(times.elapsed_s, times.timed, times.share, epochs.clues.daylight)

    # Each epoch against the others.
    flags, wild = screening.of_epochs(epochs, times, observed.included)
    kept, disputed = _majority(wild, Groups(times.run, observed.included))

    # Each visit, and its change since the first. Measured heights are new in each visit.
    chord, rise = _pooled(epochs, when, Groups(times.visit, kept), disputed)
    leading = Groups(times.visit, observed.leading)
    line, setup = leading.common(observed.line), leading.common(observed.setup)
    lasting_m = rss(np.sqrt(priors.STEADY_SHARE) * chord.steady_m, chord.fixed_m)
    visits = VisitResults(
        times.visit,
        line,
        chord=Visits(chord.value_m, chord.u_m, lasting_m, setup),
        rise=Visits(rise.value_m, rise.u_m, rise.fixed_m, setup),
    )

    # Each line. If its marks moved, it rests on the visits that agree, or else all are disputed.
    of_lines = Groups(line, known(rise.value_m))
    moved = of_lines.any(visits.moved)[line]
    agreeing, _ = _majority(moved & visits.apart, of_lines)
    disputed |= (moved & ~of_lines.any(~agreeing)[line])[times.visit]
    counted = Groups(observed.line, kept & agreeing[times.visit])
    chord, rise = _pooled(epochs, when, counted, disputed)

    expected_k = counted.weighted_mean(epochs.clues.noon_heating_k, when.share)
    expected_k[expected_k == 0] = np.nan  # Ventilated thermometers have no heating to estimate.
    heating_k = expected_k * chord.noon_heating
    by_day = when.daylight >= counted.mean(when.daylight)[observed.line] / 2
    flags |= {
        "marks_moved": visits.moved[times.visit],
        "thermometer_heated": (heating_k > heating.LARGE_K)[observed.line] & by_day,
        "not_pooled": observed.included & ~counted.included,
    }
    results = replace(epochs.results, flags=epochs.results.flags | flags)
    line_fields = {
        "corrected_distance_m": chord.value_m,
        "corrected_distance_m_u": chord.u_m,
        "height_difference_m": rise.value_m,
        "height_difference_m_u": rise.u_m,
        "thermometer_heating_k": heating_k,
        "thermometer_heating_k_u": expected_k * chord.noon_heating_u,
        "pooled_epochs": counted.count(epochs.rise.value_m),
        "windows": np.bincount(line[agreeing], minlength=counted.size),
        **advice.of_lines(epochs, chord, when, counted),
    }
    return GroundSolution(results, line_fields, visits)


def _pooled(
    epochs: SingleEpochs, when: Circumstances, groups: Groups, disputed: Mask
) -> tuple[Means, Means]:
    """S and Δh of each group. An epoch that lacks a reading which most have counts little."""
    when = replace(
        when, share=when.share * screening.completeness(epochs.clues.readings, groups) ** 2
    )
    return (
        means.of_groups(epochs.chord, when, groups, disputed),
        means.of_groups(epochs.rise, when, groups, disputed),
    )


def _majority(wild: Mask, groups: Groups) -> tuple[Mask, Mask]:
    """What to keep, and what is disputed: a group in which no majority agrees keeps all."""
    disputed = groups.mostly(wild)[groups.index]
    return groups.included & (~wild | disputed), disputed
