"""Readings that disagree make their mean uncertain by as much as they lie from it.

Nobody knows which reading is the wrong one, and the same mistake may recur in every epoch. So this
part is added after the epochs are pooled, and does not shrink with their number.
"""

from dataclasses import dataclass, replace

import numpy as np

from nbar.method.arrays import ARCSEC, PPM, Floats, Groups, fill_nan, known, rss
from nbar.method.campaign import Solution
from nbar.method.checks import LIMIT
from nbar.method.inputs import Observations, Parameters

_N, _S, _DH = "refined_N_bar", "corrected_distance_m", "height_difference_m"
_MOST_OF_THE_AIR = {_S: 10 * PPM, _DH: 20 * ARCSEC}
"""The scatter of a line's epochs that no air explains, as a share of the line's length."""


@dataclass(frozen=True)
class Spreads:
    """How far the faces and repeats at one end lie from their mean. NaN where they agree."""

    distance_m: Floats
    z_rad: Floats
    N: Floats


def widened(
    solution: Solution,
    ends: tuple[Spreads, Spreads],
    observed: Observations,
    parameters: Parameters,
) -> Solution:
    """The solution with uncertainties that cover each disagreement, and with its flag."""
    disagree = np.any([known(spread) for end in ends for spread in vars(end).values()], axis=0)
    flags = solution.flags | {"readings_disagree": disagree}
    pooled = observed.included & ~flags.get("not_pooled", np.zeros_like(disagree))
    in_lines = Groups(observed.line, pooled)
    epochs, lines = dict(solution.epochs), dict(solution.lines)
    added = {}
    for name, parts in _parts(solution, ends, parameters).items():
        for source, u in parts.items():
            epochs[f"{name}_u_{source}"] = rss(epochs[f"{name}_u_{source}"], u)
        added[name] = rss(*parts.values())
        epochs[f"{name}_u"] = rss(epochs[f"{name}_u"], added[name])
        lines[f"{name}_u"] = _with_mean(lines[f"{name}_u"], added[name], in_lines)
    if visits := solution.visits:
        in_visits = Groups(visits.of_epoch, observed.included)
        chord, rise = (
            replace(found, u_m=_with_mean(found.u_m, added[name], in_visits))
            for found, name in ((visits.chord, _S), (visits.rise, _DH))
        )
        visits = replace(visits, chord=chord, rise=rise)
        flags["marks_moved"] = visits.moved[visits.of_epoch]
    if parameters.path_model == "layered":  # The ground model does this in its pooling.
        for name, sign in ((_S, 1), (_DH, observed.direction)):
            of_the_air_m = _MOST_OF_THE_AIR[name] * epochs["chord_m"]
            limit_m = np.fmax(LIMIT * epochs[f"{name}_u"], of_the_air_m)
            scatter_m = _gross_scatter_m(sign * epochs[name], limit_m, in_lines)
            lines[f"{name}_u"] = np.maximum(lines[f"{name}_u"], scatter_m)
    return replace(solution, epochs=epochs, flags=flags, lines=lines, visits=visits)


def _with_mean(u: Floats, added: Floats, groups: Groups) -> Floats:
    """Each group's uncertainty, with the RMS of what its epochs add."""
    return rss(u, np.sqrt(fill_nan(groups.mean(added**2), 0.0)))


def _gross_scatter_m(values_m: Floats, limit_m: Floats, lines: Groups) -> Floats:
    """The scatter of each line's epochs, where it is above their limit; else 0."""
    scatter_m = np.sqrt(lines.mean((values_m - lines.mean(values_m)[lines.index]) ** 2))
    return np.where(scatter_m > lines.mean(limit_m), scatter_m, 0.0)


def _parts(
    solution: Solution, ends: tuple[Spreads, Spreads], parameters: Parameters
) -> dict[str, dict[str, Floats]]:
    """What each epoch adds to the budgets of N̄, S and Δh, under the names of their sources."""
    epochs = solution.epochs
    distance_m, z_rad, N = (
        rss(*(fill_nan(getattr(end, name), 0.0) for end in ends)) for name in vars(ends[0])
    )
    both_ways_m = np.where(solution.flags["return_distance_mismatch"], epochs["return_misfit_m"], 0)
    distance_m = rss(distance_m, both_ways_m / 2)
    z_bar_rad = z_rad / 2  # z̄ and δ/2 each hold half of the error of one zenith angle.

    # N̄ depends on a wrong angle as it does on a pointing error.
    pointing_rad = parameters.sigma_z_arcsec * ARCSEC / np.sqrt(2)
    N_per_rad = epochs[f"{_N}_u_angles"] / pointing_rad if pointing_rad else 0 * z_rad
    N_of_angles = fill_nan(N_per_rad * z_bar_rad, 0.0)

    chord_m, slope_rad = epochs["chord_m"], np.radians(90 - epochs["z1_bar_deg"])
    air_m = rss(N, N_of_angles) * PPM * chord_m
    return {
        _N: {"air": N, "angles": N_of_angles},
        _S: {"meter": distance_m, "air": air_m},
        _DH: {
            "angles": chord_m * np.cos(slope_rad) * z_bar_rad,
            "distance": np.abs(np.sin(slope_rad)) * rss(distance_m, air_m),
        },
    }
