"""The results of each epoch on its own, with the ground model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import PPM, Floats, Integers, Mask, fill_nan, known, rss
from nbar.method.blocks import gathered, runs, select
from nbar.method.budget import Budget
from nbar.method.checks import LIMIT
from nbar.method.epoch_results import EpochResults, solve_epochs
from nbar.method.ground import collocation, paths, priors, signal
from nbar.method.ground.measure import Measure
from nbar.method.ground.misfits import MICRORAD, Misfits
from nbar.method.ground.mixture import Mixture
from nbar.method.ground.profile import Ground, ground_under
from nbar.method.inputs import Observations, Parameters, Terrain

_PATHS_AT_ONCE, _EPOCHS_AT_ONCE = 128, 1024  # These bound the memory.
_READINGS = ("N1", "N2", "displayed_distance_m")


@dataclass(frozen=True)
class Clues:
    """What the checks and the pooling need of each epoch, in the direction of its line."""

    layered_rise_m: Floats
    layered_chord_m: Floats
    bending_urad: Floats
    sigma_bending_urad: Floats
    closure_N: Floats
    sigma_closure_N: Floats
    bending_score: Floats
    closure_score: Floats
    unexplained: Mask
    daylight: Floats
    sensors_N: Floats
    noon_heating_k: Floats  # what the shields let one expect
    readings: Integers  # how many it has of N₁, N₂ and the distance
    mapped: Mask  # whether it lies over known terrain


@dataclass(frozen=True)
class SingleEpochs:
    results: EpochResults
    rise: Measure  # Δh, in the direction of the line
    chord: Measure
    clues: Clues


def solve_each(observed: Observations, terrain: Terrain, parameters: Parameters) -> SingleEpochs:
    """What the air may do on a path is worked out once, for all the epochs on it."""
    found, count = paths.of_epochs(observed, parameters), len(observed.line)

    def parts() -> Iterator[tuple[Integers, SingleEpochs]]:
        for rows in runs(found.of_epoch, np.arange(count), _PATHS_AT_ONCE):
            numbers, path = np.unique(found.of_epoch[rows], return_inverse=True)
            some = select(found.paths, numbers)
            ground = ground_under(some, [terrain.get(line) for line in found.line[numbers]])
            air = signal.expected(signal.effects(some, ground, parameters))
            for start in range(0, len(rows), _EPOCHS_AT_ONCE):
                block = slice(start, start + _EPOCHS_AT_ONCE)
                epochs, under = select(observed, rows[block]), select(ground, path[block])
                yield rows[block], _solve(epochs, under, air.take(path[block]), parameters)

    return gathered(parts(), length=count)


def _solve(
    observed: Observations, ground: Ground, expected: Mixture, parameters: Parameters
) -> SingleEpochs:
    layered = solve_epochs(observed, parameters)
    misfits = layered.misfits
    assert misfits is not None
    night_doubt = np.where(ground.trusted, priors.MAPPED_NIGHT_DOUBT, priors.ASSUMED_NIGHT_DOUBT)
    air = collocation.estimate(misfits, expected, night_doubt)
    fields, budgets = _corrected(layered, misfits, air, observed.direction)
    flags = {
        "known_dh_mismatch": air.known_dh_score > LIMIT,
        "beam_under_terrain": ground.buried,
        "terrain_mismatch": ground.mismatched,
        "terrain_void": ground.has_voids,
    }
    results = EpochResults(layered.fields | fields, budgets, layered.flags | flags)
    noise, chord_m = misfits.noise, fields["corrected_distance_m"]
    clues = Clues(
        layered_rise_m=misfits.rise_m,
        layered_chord_m=np.where(known(chord_m), misfits.chord_m, np.nan),
        bending_urad=misfits.bending_urad,
        sigma_bending_urad=2 * np.sqrt(noise.pointing),
        closure_N=misfits.closure_N,
        sigma_closure_N=np.sqrt(noise.end1_N + noise.end2_N),
        bending_score=air.bending_score,
        closure_score=air.closure_score,
        unexplained=air.unexplained,
        daylight=air.daylight,
        sensors_N=air.sensors_N,
        noon_heating_k=air.noon_heating_N / misfits.N_per_k,
        readings=np.sum([known(results.fields[n]) for n in _READINGS], axis=0),
        mapped=ground.mapped,
    )
    rise = _rise(results, observed.direction)
    return SingleEpochs(results, rise, _chord(results, air, observed, parameters), clues)


def _corrected(
    layered: EpochResults,
    misfits: Misfits,
    air: collocation.Estimates,
    direction: Floats,
) -> tuple[dict[str, Floats], dict[str, Budget]]:
    """The result fields that differ from the layered ones, and their budgets.

    K₂ takes up the whole change of the chord, so the five corrections still add up.
    """
    N_bar = misfits.N_bar + air.excess_N
    change = (layered.fields["refined_N_bar"] - N_bar) * PPM / (1 + N_bar * PPM)
    change_m = layered.fields["corrected_distance_m"] * change
    chord_m = layered.fields["corrected_distance_m"] + change_m
    scale = fill_nan(chord_m / misfits.chord_m, 1.0)
    rise_m = scale * misfits.rise_m - misfits.across_m * air.asymmetry_urad * MICRORAD

    N_budget = {source: _root(variance, N_bar) for source, variance in air.excess_budget.items()}
    chord_budget = layered.budgets["corrected_distance_m"] | {
        "air": rss(*N_budget.values()) * PPM * chord_m
    }
    height_budget = {
        source: misfits.across_m * _root(variance, rise_m) * MICRORAD
        for source, variance in air.asymmetry_budget.items()
    }
    height_budget["distance"] = np.where(
        known(chord_m),
        np.abs(rise_m) / chord_m * rss(*chord_budget.values()),
        layered.budgets["height_difference_m"]["distance"],
    )
    fields = {
        "refined_N_bar": N_bar,
        "correction_refinement_m": layered.fields["correction_refinement_m"] + change_m,
        "corrected_distance_m": chord_m,
        "height_difference_m": direction * rise_m,
    }
    budgets = {
        "refined_N_bar": N_budget,
        "corrected_distance_m": chord_budget,
        "height_difference_m": height_budget,
    }
    return fields | {f"{name}_u": rss(*u.values()) for name, u in budgets.items()}, budgets


def _root(variance: Floats, value: Floats) -> Floats:
    """The standard uncertainty, where there is a value. Rounding may leave a variance below 0."""
    return np.where(known(value), np.sqrt(np.maximum(variance, 0)), np.nan)


def _rise(results: EpochResults, direction: Floats) -> Measure:
    parts = results.budgets["height_difference_m"]
    return Measure(
        value_m=direction * results.fields["height_difference_m"],
        air_m=parts["asymmetry"],
        random_m=rss(parts["angles"], parts["timing"]),
        steady_m=parts["heights"],
        fixed_m=rss(parts["deflection"], parts["distance"]),
        heating_m=np.zeros_like(direction),
        noon_heating_m=np.zeros_like(direction),
    )


def _chord(
    results: EpochResults,
    air: collocation.Estimates,
    observed: Observations,
    parameters: Parameters,
) -> Measure:
    chord_m, of_N = results.fields["corrected_distance_m"], results.budgets["refined_N_bar"]
    meter_m, meter_ppm = observed.meter_sigmas(parameters)
    heights_m, m_per_N = results.budgets["corrected_distance_m"]["heights"], PPM * chord_m
    return Measure(
        value_m=chord_m,
        air_m=m_per_N * rss(of_N["path"], of_N["asymmetry"]),
        random_m=m_per_N * rss(of_N["angles"], of_N["timing"]),
        steady_m=rss(m_per_N * air.sensors_N, meter_m, heights_m),
        fixed_m=m_per_N * rss(meter_ppm, of_N["known_dh"], of_N["deflection"]),
        heating_m=m_per_N * air.noon_heating_N * air.rms_sun,
        noon_heating_m=m_per_N * air.noon_heating_N,
    )
