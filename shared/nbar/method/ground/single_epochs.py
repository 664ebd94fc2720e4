"""The results of each epoch on its own, with the ground model."""

from collections.abc import Iterator

import numpy as np

from nbar.method.arrays import PPM, Floats, Integers, Mask, fill_nan, known, rss
from nbar.method.blocks import gathered, runs, select
from nbar.method.budget import Budget
from nbar.method.epoch_results import EpochResults
from nbar.method.ground import collocation
from nbar.method.ground.layout import Layout
from nbar.method.ground.misfits import MICRORAD, Misfits

# Blocks of these sizes stay in the processor's cache.
_PATHS_AT_ONCE, _EPOCHS_AT_ONCE = 128, 4096

_Estimated = tuple[collocation.Estimates, dict[str, Mask]]


def estimate(misfits: Misfits, layout: Layout) -> _Estimated:
    """The air of each epoch, and the masks of `profile.Ground` for its path.

    Each path's cases are made once, for all its epochs.
    """

    def parts() -> Iterator[tuple[Integers, _Estimated]]:
        for rows in runs(layout.path, np.arange(len(layout.path)), _PATHS_AT_ONCE):
            numbers, path = np.unique(layout.path[rows], return_inverse=True)
            signal, ground = layout.air_of(numbers)
            cases = collocation.Cases.of(signal)
            states = {name: mask for name, mask in vars(ground).items() if mask.dtype == bool}
            for start in range(0, len(rows), _EPOCHS_AT_ONCE):
                block = slice(start, start + _EPOCHS_AT_ONCE)
                air = collocation.estimate(select(misfits, rows[block]), cases, path[block])
                yield rows[block], (air, select(states, path[block]))

    return gathered(parts(), length=len(layout.path))


def corrected(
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
