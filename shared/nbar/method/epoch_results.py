"""The results of each epoch on its own: Tables 1 to 4, their budgets, and its checks."""

from dataclasses import dataclass

import numpy as np

from nbar.method import checks, distance, geometry, paper, refined
from nbar.method.air import Air, air_at
from nbar.method.arrays import ARCSEC, Floats, Mask, fill_nan, known, mean_of_known, rss
from nbar.method.budget import Budget
from nbar.method.ground import misfits as ground_misfits
from nbar.method.inputs import Observations, Parameters

_PASSES = 2  # The chord needs N̄, and N̄ needs the chord; a third would move it by 0.001 ppm.


@dataclass(frozen=True)
class EpochResults:
    fields: dict[str, Floats]  # by the name of the result field
    budgets: dict[str, Budget]  # of the fields that have an uncertainty
    flags: dict[str, Mask]
    evidence: checks.Evidence | None = None  # for the layered model's checks against the line
    misfits: ground_misfits.Misfits | None = None  # for the ground model


def solve_epochs(observed: Observations, parameters: Parameters) -> EpochResults:
    air1, air2 = air_at(observed.end1, parameters), air_at(observed.end2, parameters)
    N_bar = mean_of_known(air1.N, air2.N)
    line = geometry.improve(observed, geometry.first_guess(observed), N_bar, parameters.reference_N)
    sigma = refined.input_sigmas(observed, line, parameters, N_bar)
    for _ in range(_PASSES):
        asymmetry = refined.estimate_asymmetry(line, observed.known_dh_m, sigma, parameters)
        N1_bar, N2_bar = refined.from_each_end(line, air1.N, air2.N, asymmetry.a_rad, parameters)
        N_bar = mean_of_known(N1_bar, N2_bar)
        line = geometry.improve(observed, line, N_bar, parameters.reference_N)
    tables = paper.reduce_epochs(line.z1_rad, line.z2_rad, line.gamma_rad, air1.N, air2.N)
    fields = {
        **_table_fields(line, air1, air2, tables),
        "refined_N_bar": N_bar,
        **distance.itemise(observed, line, tables.N_bar, N_bar, parameters.reference_N),
        "height_difference_m": line.height_difference_m,
        # These two are no result fields. `disagreement` needs them.
        "chord_m": line.chord_m,
        "return_misfit_m": line.return_misfit_m,
    }

    air_budget, sigma_closure_N = refined.uncertainty(
        line, air1, air2, asymmetry, sigma, parameters
    )
    N_bar_u = rss(*air_budget.values())
    chord_budget = distance.distance_budget(observed, line, N_bar_u, parameters)
    chord_u_m = fill_nan(rss(*chord_budget.values()), chord_budget["meter"])
    budgets = {
        "refined_N_bar": air_budget,
        "corrected_distance_m": chord_budget,
        "height_difference_m": distance.height_budget(line, sigma, chord_u_m),
    }
    for name, budget in budgets.items():
        present = known(fields[name])
        budget.update({source: np.where(present, u, np.nan) for source, u in budget.items()})
        fields[f"{name}_u"] = rss(*budget.values())

    evidence = checks.evidence(
        observed, line, N1_bar - N2_bar, sigma_closure_N, N_bar_u, sigma, parameters
    )
    flags = {
        **checks.refraction(line, sigma),
        **checks.return_distance(observed, line, evidence, parameters),
        **checks.known_height(asymmetry, sigma),
        **checks.weather(observed, line, parameters),
        **_gaps(air1, air2, observed.measured, parameters),
    }
    if parameters.path_model == "layered":
        return EpochResults(fields, budgets, flags, evidence)
    found = ground_misfits.of_epochs(
        observed, line, (air1, air2), asymmetry, sigma, N_bar, parameters
    )
    return EpochResults(fields, budgets, flags, misfits=found)


def _table_fields(
    line: geometry.Geometry, air1: Air, air2: Air, tables: paper.PaperEpochs
) -> dict[str, Floats]:
    return {
        "z1_deg": np.degrees(line.z1_rad),
        "z2_deg": np.degrees(line.z2_rad),
        "half_gamma_arcsec": line.gamma_rad / 2 / ARCSEC,
        "half_delta_arcsec": tables.delta / 2 / ARCSEC,
        "z1_bar_deg": np.degrees(tables.z1_bar),
        "z2_bar_deg": np.degrees(tables.z2_bar),
        "k": tables.k,
        "cot_z_bar": line.cot_z_bar,
        "delta_n": tables.delta_n,
        "N1": air1.N,
        "N2": air2.N,
        "N1_bar": tables.N1_bar,
        "N2_bar": tables.N2_bar,
        "closure_N": tables.closure_N,
        "N_bar": tables.N_bar,
    }


def _gaps(air1: Air, air2: Air, measured: Mask, parameters: Parameters) -> dict[str, Mask]:
    """Why a result is missing, or weaker than it could be."""
    return {
        "no_refractivity": ~known(air1.N) & ~known(air2.N),
        "one_end_only": known(air1.N) != known(air2.N),
        "humidity_assumed": air1.humidity_assumed | air2.humidity_assumed,
        "no_distance": ~measured,
        "no_instrument": measured & (parameters.reference_N is None),
    }
