"""Method 2 for one campaign: each epoch alone, then the checks, the windows and the lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbar.method.arrays import PPM, Floats, Groups, Integers, Mask, known, rss
from nbar.method.blocks import gathered, in_blocks, select, whole_groups
from nbar.method.budget import Budget
from nbar.method.epoch_results import EpochResults, solve_epochs
from nbar.method.ground import advice, lines, screening, single_epochs, windows
from nbar.method.ground.layout import Layout, Outline, lay_out
from nbar.method.ground.misfits import Misfits
from nbar.method.ground.windows import Measure
from nbar.method.inputs import Observations, Parameters, Terrain

_EPOCHS_AT_ONCE = 16_384  # A window is never split, so a block may have more.


@dataclass(frozen=True)
class _Screened:
    """Epochs that have been compared with their windows."""

    results: EpochResults
    kept: Mask  # pooled in its window
    mapped: Mask  # over known terrain


def solve(
    observed: Observations, terrain: Terrain, parameters: Parameters
) -> tuple[EpochResults, dict[str, NDArray[Any]]]:
    """The results of the epochs, and those fields of the lines that are pooled."""
    count = len(observed.line)
    layout = lay_out(
        observed, in_blocks(Outline.of, count, observed, parameters), terrain, parameters
    )
    in_windows = Groups(layout.window, observed.included)

    # A few windows at a time, so that only the results of a long campaign stay in memory.
    of_windows: list[tuple[Integers, tuple[Measure, Measure]]] = []

    def parts() -> Iterator[tuple[Integers, _Screened]]:
        for rows in whole_groups(layout.window, _EPOCHS_AT_ONCE):
            numbers, part = layout.of_rows(rows)
            screened, pooled = _solve_windows(select(observed, rows), part, parameters)
            of_windows.append((numbers, pooled))
            yield rows, screened

    screened = gathered(parts(), length=count)
    window_rise, window_chord = gathered(of_windows, length=in_windows.size)

    # Each window against its line.
    in_lines = Groups(in_windows.common(observed.line), known(window_rise.value_m))
    moved = screening.moved(window_rise, in_lines) | screening.moved(window_chord, in_lines)
    in_lines = replace(in_lines, included=screening.majority(moved, in_lines)[0])
    counted = Groups(observed.line, screened.kept & in_lines.included[layout.window])
    flags = {
        "marks_moved": moved[layout.window],
        "not_pooled": observed.included & ~counted.included,
    }
    results = replace(screened.results, flags=screened.results.flags | flags)

    # Each line.
    air_ppm = in_lines.mean(window_chord.air_m / window_chord.value_m) / PPM
    line_fields: dict[str, NDArray[Any]] = {
        **lines.of_windows("height_difference_m", window_rise, in_lines),
        **lines.of_windows("corrected_distance_m", window_chord, in_lines),
        "pooled_epochs": counted.count(results.fields["height_difference_m"]),
        "windows": in_lines.count(window_rise.value_m),
        **advice.of_lines(results, air_ppm, screened.mapped, layout.hour, counted),
    }
    return results, line_fields


def _solve_windows(
    observed: Observations, layout: Layout, parameters: Parameters
) -> tuple[_Screened, tuple[Measure, Measure]]:
    """The epochs of some whole windows, and each of these windows' Δh and S."""
    # Each epoch alone.
    layered = solve_epochs(observed, parameters)
    misfits = layered.misfits
    assert misfits is not None
    air, ground = single_epochs.estimate(misfits, layout)
    fields, budgets = single_epochs.corrected(layered, misfits, air, observed.direction)
    rise, chord = _measures(fields, budgets, misfits, observed, parameters)

    # Each epoch against its window.
    in_windows = Groups(layout.window, observed.included)
    series = screening.Series.of(in_windows, observed.time_s, misfits)
    implausible_k = layered.flags["implausible_k"]
    flags, wild = screening.of_epochs(rise, chord, misfits, air, implausible_k, series)
    kept, split = screening.majority(wild, in_windows)

    # Each window. A known Δh that contradicts the angles must not bear on the pooled length.
    trusted_urad = np.where(flags["known_dh_mismatch"], np.nan, misfits.known_asymmetry_urad)
    misfits = replace(misfits, known_asymmetry_urad=trusted_urad)
    pooled = windows.of_windows(rise, chord, misfits, layout, kept, air.unexplained, parameters)
    window_rise = lines.with_scatter(pooled[0], rise, in_windows, split)
    window_chord = lines.with_scatter(pooled[1], chord, in_windows, split)

    flags |= {
        "beam_under_terrain": ground["buried"],
        "terrain_mismatch": ground["mismatched"],
        "terrain_void": ground["has_voids"],
    }
    results = EpochResults(layered.fields | fields, budgets, layered.flags | flags)
    return _Screened(results, kept, ground["mapped"]), (window_rise, window_chord)


def _measures(
    fields: dict[str, Floats],
    budgets: dict[str, Budget],
    misfits: Misfits,
    observed: Observations,
    parameters: Parameters,
) -> tuple[Measure, Measure]:
    """Each epoch's Δh in the direction of its line, and its S."""
    height, N_bar = budgets["height_difference_m"], budgets["refined_N_bar"]
    chord_m = fields["corrected_distance_m"]
    rise = Measure(
        value_m=observed.direction * fields["height_difference_m"],
        air_m=height["asymmetry"],
        random_m=rss(height["angles"], height["timing"]),
        steady_m=height["heights"],
        fixed_m=rss(height["deflection"], height["distance"]),
    )
    return rise, Measure(
        value_m=chord_m,
        air_m=rss(*(u for source, u in N_bar.items() if source != "air")) * PPM * chord_m,
        random_m=0 * chord_m,
        steady_m=rss(N_bar["air"] * PPM * chord_m, windows.steady_meter_m(misfits, parameters)),
        fixed_m=observed.meter_sigmas(parameters)[1] * PPM * chord_m,
    )
