"""The whole method for one campaign: every epoch, every line, and m_N."""

from dataclasses import dataclass

import numpy as np

from nbar.method import checks, distance, geometry, paper, refined
from nbar.method.air import Air, air_at
from nbar.method.arrays import ARCSEC, Floats, Groups, Mask, cot, known, mean_of_known, otherwise
from nbar.method.budget import Budget, combined, line_mean
from nbar.method.inputs import Observations, Parameters

METHOD_VERSION = "1"
"""Raised whenever the same observations and parameters would give other numbers or flags."""

_PASSES = 3  # The chord needs N̄, and N̄ needs the chord; the third pass moves it by under 1 µm.


@dataclass(frozen=True)
class Solution:
    """Arrays under the names of the result fields."""

    epochs: dict[str, Floats]
    flags: dict[str, Mask]
    lines: dict[str, Floats]
    campaign: dict[str, Floats]


def solve(observed: Observations, parameters: Parameters) -> Solution:
    air1, air2 = air_at(observed.end1, parameters), air_at(observed.end2, parameters)
    line = geometry.first_guess(observed)
    N_bar = mean_of_known(air1.N, air2.N)
    for _ in range(_PASSES):
        line = geometry.improve(observed, line, N_bar, parameters.reference_N)
        sigma = refined.input_sigmas(observed, line, parameters, N_bar)
        asymmetry = refined.estimate_asymmetry(line, observed.known_dh_m, sigma, parameters)
        estimate = refined.refine(line, air1, air2, asymmetry, sigma, parameters)
        N_bar = estimate.N_bar
    tables = paper.reduce_epochs(line.z1, line.z2, line.gamma, air1.N, air2.N)

    N_bar_u = combined(estimate.budget)
    chord_budget = distance.distance_budget(line, N_bar_u, parameters)
    chord_u_m = otherwise(combined(chord_budget), chord_budget["meter"])
    budgets = {
        "refined_N_bar": estimate.budget,
        "corrected_distance_m": chord_budget,
        "height_difference_m": distance.height_budget(line, sigma, chord_u_m),
    }
    epochs = {
        **_table_fields(line, air1, air2, tables),
        "refined_N_bar": N_bar,
        **distance.itemise(observed, line, tables.N_bar, N_bar, parameters.reference_N),
        "height_difference_m": line.height_difference_m,
    }
    for name, budget in budgets.items():
        epochs |= _uncertainty_fields(name, epochs[name], budget)

    lines = Groups(observed.line, observed.included)
    flags = {
        **checks.refraction(line, sigma),
        **checks.closure(estimate, observed.direction, lines),
        **checks.zenith(line, sigma, observed.direction, lines),
        **checks.distance(observed, line, N_bar_u, sigma, parameters, lines),
        **checks.known_height(asymmetry, sigma),
        **checks.weather(observed, line, parameters),
        **_gaps(air1, air2, known(epochs["displayed_distance_m"]), parameters),
        "excluded": ~observed.included,
    }
    everything = Groups(np.zeros_like(observed.line), observed.included)
    return Solution(
        epochs=epochs,
        flags=flags,
        lines=_line_fields(epochs, budgets, observed, lines),
        campaign=paper.accuracy(tables.closure_N, everything),
    )


def _table_fields(
    line: geometry.Geometry, air1: Air, air2: Air, tables: paper.PaperEpochs
) -> dict[str, Floats]:
    return {
        "z1_deg": np.degrees(line.z1),
        "z2_deg": np.degrees(line.z2),
        "half_gamma_arcsec": line.gamma / 2 / ARCSEC,
        "half_delta_arcsec": tables.delta / 2 / ARCSEC,
        "z1_bar_deg": np.degrees(tables.z1_bar),
        "z2_bar_deg": np.degrees(tables.z2_bar),
        "k": tables.k,
        "cot_z_bar": cot(tables.z1_bar),
        "delta_n": tables.delta_n,
        "N1": air1.N,
        "N2": air2.N,
        "N1_bar": tables.N1_bar,
        "N2_bar": tables.N2_bar,
        "closure_N": tables.closure_N,
        "N_bar": tables.N_bar,
    }


def _uncertainty_fields(name: str, values: Floats, budget: Budget) -> dict[str, Floats]:
    fields = {f"{name}_u": combined(budget)} | {f"{name}_u_{key}": u for key, u in budget.items()}
    return {field: np.where(known(values), u, np.nan) for field, u in fields.items()}


def _gaps(air1: Air, air2: Air, measured: Mask, parameters: Parameters) -> dict[str, Mask]:
    """Why a result is missing, or weaker than it could be."""
    return {
        "no_refractivity": ~known(air1.N) & ~known(air2.N),
        "one_end_only": known(air1.N) != known(air2.N),
        "humidity_assumed": air1.humidity_assumed | air2.humidity_assumed,
        "no_distance": ~measured,
        "no_instrument": measured & (parameters.reference_N is None),
    }


def _line_fields(
    epochs: dict[str, Floats], budgets: dict[str, Budget], observed: Observations, lines: Groups
) -> dict[str, Floats]:
    """Means in each line's own direction, whichever end an epoch was entered from."""
    direction = observed.direction
    deflection = np.where(direction > 0, observed.end1.deflection, -observed.end2.deflection)
    fields = paper.accuracy(epochs["closure_N"], lines) | {
        "z1_bar_deg": 90 + lines.mean(direction * (epochs["z1_bar_deg"] - 90)),
        "deflection1_arcsec": lines.mean(otherwise(deflection, 0.0)) / ARCSEC,
    }
    for name in ("half_gamma_arcsec", "k", "N_bar", "paper_distance_m"):
        fields[name] = lines.mean(epochs[name])
    for name, budget in budgets.items():
        values = epochs[name] * (direction if name == "height_difference_m" else 1)
        fields[name], fields[f"{name}_u"] = line_mean(
            values, budget, lines, constant=name != "refined_N_bar"
        )
    return fields
