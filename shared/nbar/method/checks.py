"""Checks of the observations. Each gives a mask of the epochs to flag; none drops an epoch."""

from dataclasses import dataclass

import numpy as np

from nbar.method.air import DRY_AIR_M_PER_K
from nbar.method.arrays import PPM, Floats, Groups, Mask, fill_nan, known, rss
from nbar.method.geometry import Geometry
from nbar.method.humidity import ZERO_C_K
from nbar.method.inputs import Observations, Parameters
from nbar.method.refined import Asymmetry, InputSigmas

LIMIT = 3.5  # standard deviations; normal noise passes it once in 2000 trials
PLAUSIBLE_K = (-1.0, 1.0)  # well above the ground; k = 1 needs an inversion of 0.13 °C/m
USEFUL_SIGMA_K = 0.1  # about the size of the usual k, 0.13
SEA_LEVEL_HPA = (950.0, 1050.0)  # all weather but deep storms and record highs
LOWLAND_MMHG = (680.0, 800.0)  # 907 to 1067 hPa

_MODEL_ERROR_N = 0.05  # of δN, even from perfect observations
MAD_TO_SIGMA = 1.4826  # σ over the median absolute deviation, for a normal distribution
ENOUGH_FOR_A_MEDIAN = 5
_VERY_DIFFERENT_HEIGHT_M = 50.0  # The pressures then differ by 6 hPa.


def refraction(line: Geometry, sigma: InputSigmas) -> dict[str, Mask]:
    """Flag a k that is implausible, or that the angles of a short line cannot determine."""
    k = line.delta_rad / line.gamma_rad
    margin = LIMIT * 2 * rss(sigma.angles_rad, sigma.heights_rad) / line.gamma_rad
    return {
        "implausible_k": (k < PLAUSIBLE_K[0] - margin) | (k > PLAUSIBLE_K[1] + margin),
        "short_line": 2 * sigma.angles_rad / line.gamma_rad > USEFUL_SIGMA_K,
    }


@dataclass(frozen=True)
class Evidence:
    """The values by which an epoch is compared with its line, in the line's own direction."""

    closure_score: Floats  # the refined δN over its uncertainty
    rise_rad: Floats  # 90° − z̄
    rise_noise_rad: Floats
    rise_spread_rad: Floats  # with what unequal refraction can add
    chord_m: Floats
    chord_noise_m: Floats


def evidence(
    observed: Observations,
    line: Geometry,
    closure_N: Floats,
    sigma_closure_N: Floats,
    N_bar_u: Floats,
    sigma: InputSigmas,
    parameters: Parameters,
) -> Evidence:
    relative = rss(fill_nan(N_bar_u, 0.0) * PPM, sigma.relative_chord)
    return Evidence(
        closure_score=observed.direction * closure_N / rss(sigma_closure_N, _MODEL_ERROR_N),
        rise_rad=observed.direction * (np.pi / 2 - line.z_bar_rad),
        rise_noise_rad=rss(sigma.angles_rad, sigma.heights_rad),
        rise_spread_rad=rss(sigma.angles_rad, sigma.heights_rad, sigma.asymmetry_rad),
        chord_m=np.where(observed.measured, line.chord_m, np.nan),
        chord_noise_m=rss(relative * line.chord_m, observed.meter_sigmas(parameters)[0]),
    )


def against_the_line(found: Evidence, lines: Groups) -> dict[str, Mask]:
    """z̄ and the chord are properties of the marks, so they should not change."""
    rise_rad, chord_m = (
        np.abs(lines.offset_from_median(x)) for x in (found.rise_rad, found.chord_m)
    )
    return _closure(found.closure_score, lines) | {
        "zenith_drift": rise_rad > LIMIT * found.rise_noise_rad,
        "zenith_outlier": rise_rad > LIMIT * found.rise_spread_rad,
        "distance_drift": chord_m > LIMIT * found.chord_noise_m,
    }


def _closure(score: Floats, lines: Groups) -> dict[str, Mask]:
    """Compare each closure with its line's median. The campaign's scatter may widen the limit."""
    enough = lines.count(score) >= ENOUGH_FOR_A_MEDIAN
    centre = np.where(enough, lines.median(score), 0.0)[lines.index]
    offset = np.abs(score - centre)
    sample = offset[lines.included & known(offset)]
    scale = 1.0
    if sample.size >= ENOUGH_FOR_A_MEDIAN:
        scale = max(scale, MAD_TO_SIGMA * float(np.median(sample)))
    return {
        "closure_outlier": offset > LIMIT * scale,
        "closure_bias": (np.abs(centre) > LIMIT) & known(score),
    }


def return_distance(
    observed: Observations, line: Geometry, found: Evidence, parameters: Parameters
) -> dict[str, Mask]:
    meter_m = observed.meter_sigmas(parameters)[1] * PPM * line.chord_m
    both_ways_m = np.sqrt(2) * rss(found.chord_noise_m, meter_m)
    return {"return_distance_mismatch": np.abs(line.return_misfit_m) > LIMIT * both_ways_m}


def known_height(a: Asymmetry, sigma: InputSigmas) -> dict[str, Mask]:
    parts = (
        sigma.angles_rad,
        sigma.heights_rad,
        sigma.deflection_rad,
        sigma.asymmetry_rad,
        a.sigma_known_dh_rad,
    )
    return {"known_dh_mismatch": np.abs(a.misfit_rad) > LIMIT * rss(*parts)}


def weather(observed: Observations, line: Geometry, parameters: Parameters) -> dict[str, Mask]:
    """Flag weather that does not fit the heights, by the hypsometric equation."""
    w1, w2 = observed.end1.weather, observed.end2.weather
    dh_m = line.height_difference_m
    identical = (observed.end1.N == observed.end2.N) | ((w1.t_c == w2.t_c) & (w1.p_hpa == w2.p_hpa))

    scale_height_m = DRY_AIR_M_PER_K * ((w1.t_c + w2.t_c) / 2 + ZERO_C_K)
    fall_hpa = w1.p_hpa * (1 - np.exp(-dh_m / scale_height_m))
    # 1 hPa and 2 % allow for the weather's own slope, and for an uneven column of air.
    tolerance_hpa = LIMIT * np.sqrt(2) * parameters.sigma_p_hpa + 1 + 0.02 * np.abs(fall_hpa)
    misfit = np.abs(w1.p_hpa - w2.p_hpa - fall_hpa) > tolerance_hpa
    like_mmhg = np.zeros_like(misfit)
    above_sea_m = observed.height1_m - observed.geoid_height_m
    for p_hpa, height_m in ((w1.p_hpa, above_sea_m), (w2.p_hpa, above_sea_m + dh_m)):
        reduced_hpa = sea_level_hpa(p_hpa, height_m)
        misfit |= (reduced_hpa < SEA_LEVEL_HPA[0]) | (reduced_hpa > SEA_LEVEL_HPA[1])
        like_mmhg |= np.isnan(height_m) & (p_hpa > LOWLAND_MMHG[0]) & (p_hpa < LOWLAND_MMHG[1])
    return {
        "identical_weather": identical & (np.abs(dh_m) > _VERY_DIFFERENT_HEIGHT_M),
        "pressure_height_mismatch": misfit,
        "pressure_like_mmhg": like_mmhg,
    }


def sea_level_hpa(p_hpa: Floats, height_m: Floats) -> Floats:
    """Pressure reduced to sea level through the ICAO standard atmosphere."""
    return p_hpa / np.maximum(1 - height_m / 44330.8, 0.01) ** 5.25588
