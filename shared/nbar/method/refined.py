"""The mean refractivity without the assumption that the beam bends equally at both ends.

The refraction angles at the ends are δ₁ = δ/2 + a and δ₂ = δ/2 − a. The derivation is in
docs/method.md.
"""

from dataclasses import dataclass

import numpy as np

from nbar.method.air import Air, common_variance
from nbar.method.arrays import ARCSEC, PPM, Floats, fill_nan, known, rss
from nbar.method.budget import Budget
from nbar.method.geometry import Geometry
from nbar.method.inputs import Observations, Parameters
from nbar.method.refractivity import group_over_phase

# The gradient of refractivity falls to 1/e over this height: 8400 m in isothermal air at 15 °C,
# and more where the air cools upwards. The density of the ICAO atmosphere has 10 400 m.
SCALE_HEIGHT_M = 9500.0
# For a distance that could not be corrected for the air: 1 ppm is about 1 °C or 3.6 hPa.
SIGMA_UNCORRECTED_PPM = 30.0
SIGMA_GIVEN_GAMMA_RAD = 0.1 * ARCSEC  # The 1995 paper prints its angles to 0.1″.


@dataclass(frozen=True)
class InputSigmas:
    """Standard uncertainties of an epoch's inputs. Each angle holds both for z̄ and for δ/2."""

    angles_rad: Floats
    deflection_rad: Floats
    heights_rad: Floats
    asymmetry_rad: Floats  # of a, before a known height difference is used
    relative_chord: Floats  # of a chord that only serves the geometry; else 0


@dataclass(frozen=True)
class Asymmetry:
    """a = (δ₁ − δ₂)/2, and what a known height difference contributed to it."""

    a_rad: Floats
    prior_rad: Floats
    misfit_rad: Floats  # observed minus prior; NaN without a known height difference
    weight: Floats  # of the observation, 0 to 1
    sigma_known_dh_rad: Floats


def input_sigmas(
    observed: Observations, line: Geometry, parameters: Parameters, N_bar: Floats
) -> InputSigmas:
    """Turn the `sigma_` settings into uncertainties of z̄ and δ/2, each a mean of two angles."""
    ends_unknown = np.isnan([observed.end1.deflection_rad, observed.end2.deflection_rad]).sum(
        axis=0
    )
    correctable = known(N_bar) & (parameters.reference_N is not None)
    # S = γ·R leaves the slope and the height of the line out, and γ is rounded.
    from_gamma = rss(1 / line.sin_z_bar - 1, SIGMA_GIVEN_GAMMA_RAD / line.gamma_rad)
    return InputSigmas(
        angles_rad=np.full_like(line.gamma_rad, parameters.sigma_z_arcsec * ARCSEC / np.sqrt(2)),
        deflection_rad=parameters.sigma_deflection_arcsec * ARCSEC * np.sqrt(ends_unknown) / 2,
        heights_rad=parameters.sigma_height_m / line.chord_m,
        asymmetry_rad=line.gamma_rad * parameters.sigma_k / 12,
        relative_chord=np.where(
            observed.measured, ~correctable * SIGMA_UNCORRECTED_PPM * PPM, from_gamma
        ),
    )


def estimate_asymmetry(
    line: Geometry, known_dh_m: Floats, sigma: InputSigmas, parameters: Parameters
) -> Asymmetry:
    """Combine the prior for a with what a known height difference observes, by inverse variance.

    The prior is δ·Δh/(12·SCALE_HEIGHT_M): the beam bends more at its lower end, in denser air.
    A known Δh gives the chord's zenith angle z_c, and so observes a = z_c − z̄.
    """
    prior_rad = line.delta_rad * line.height_difference_m / (12 * SCALE_HEIGHT_M)
    cos_z_chord = np.clip(known_dh_m * np.cos(line.gamma_rad / 2) / line.chord_m, -1, 1)
    misfit_rad = np.arccos(cos_z_chord) - line.z_bar_rad - prior_rad
    sigma_known_dh_rad = rss(
        parameters.sigma_dh_m / line.chord_m, line.cot_z_bar * sigma.relative_chord
    )
    total = sigma.asymmetry_rad**2 + sigma.angles_rad**2 + sigma_known_dh_rad**2
    weight = known(misfit_rad) * sigma.asymmetry_rad**2 / np.maximum(total, np.finfo(float).tiny)
    a_rad = prior_rad + weight * fill_nan(misfit_rad, 0.0)
    return Asymmetry(a_rad, prior_rad, misfit_rad, weight, sigma_known_dh_rad)


def from_each_end(
    line: Geometry, N1: Floats, N2: Floats, a_rad: Floats, parameters: Parameters
) -> tuple[Floats, Floats]:
    """The refined N̄₁ and N̄₂: N at an end, plus its mean rise along the beam.

    The curvature is taken to change linearly along the beam. δ(γ − δ)/12 is the sag term, which
    is the classical second velocity correction.
    """
    g, delta_rad = N_per_rad(parameters), line.delta_rad
    sag_rad = delta_rad * (line.gamma_rad - delta_rad) / 12
    N1_bar = N1 + g * (sag_rad - (delta_rad / 2 + a_rad) * line.cot_z_bar + a_rad * _tilt_rad(line))
    N2_bar = N2 + g * (sag_rad + (delta_rad / 2 - a_rad) * line.cot_z_bar - a_rad * _tilt_rad(line))
    return N1_bar, N2_bar


def uncertainty(
    line: Geometry, air1: Air, air2: Air, a: Asymmetry, sigma: InputSigmas, parameters: Parameters
) -> tuple[Budget, Floats]:
    """The budget of the refined N̄, and the standard uncertainty of N̄₁ − N̄₂."""
    g, cot_z, tilt_rad = N_per_rad(parameters), line.cot_z_bar, _tilt_rad(line)
    # +1 with end 1 alone, -1 with end 2 alone. With both, δ/2 and the tilt cancel.
    side = known(air1.N).astype(float) - known(air2.N)
    per_a = g * np.abs(side * tilt_rad - cot_z)
    per_half_delta = g * np.abs((line.gamma_rad - 2 * line.delta_rad) / 6 - side * cot_z)
    # The two angles' errors reach δ/2 as their sum and the observed a as their difference.
    per_angle = rss(per_half_delta, per_a * a.weight)
    sigma_ends = rss(air1.sigma_N, air2.sigma_N)
    common = common_variance(air1, air2, with_humidity=False)
    of_mean = np.sqrt(sigma_ends**2 + 2 * common) / 2
    budget = {
        "air": fill_nan(of_mean, fill_nan(air1.sigma_N, air2.sigma_N)),
        "angles": per_angle * sigma.angles_rad,
        "asymmetry": per_a * (1 - a.weight) * sigma.asymmetry_rad,
        "known_dh": per_a * a.weight * a.sigma_known_dh_rad,
        "deflection": per_angle * sigma.deflection_rad,
    }
    return budget, rss(
        sigma_ends,
        2 * g * cot_z * rss(sigma.angles_rad, sigma.heights_rad),
        2 * g * tilt_rad * sigma.asymmetry_rad * np.sqrt(1 - a.weight),
    )


def N_per_rad(parameters: Parameters) -> float:
    """g·10⁶: N changes by this much over one metre of height if the beam turns by 1 rad/m.

    g turns the phase refractivity that bends the sight into the group refractivity of the carrier.
    """
    return group_over_phase(parameters.wavelength_nm, parameters.sighting_wavelength_nm) / PPM


def _tilt_rad(line: Geometry) -> Floats:
    """(γ − δ)/2: by how much the beam's slope at an end differs from its slope in the middle."""
    return (line.gamma_rad - line.delta_rad) / 2
