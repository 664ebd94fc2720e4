"""The four numbers by which an epoch differs from a standard atmosphere in horizontal layers.

    BENDING    δ minus the δ of the standard atmosphere, in µrad
    CLOSURE    the layered N̄₁ − N̄₂
    ASYMMETRY  the true a minus the layered prior for a, in µrad
    EXCESS     the true N̄ minus the layered N̄

An epoch observes the first two. The last two are what the method must find. All four are taken
in the direction of the line, whichever end the epoch was entered from.
"""

from dataclasses import dataclass

import numpy as np

from nbar.method import refined
from nbar.method.air import Air, common_variance
from nbar.method.arrays import PPM, Floats, fill_nan, known, mean_of_known, rss
from nbar.method.geometry import Geometry
from nbar.method.ground import priors
from nbar.method.humidity import ZERO_C_K
from nbar.method.inputs import Observations, Parameters

BENDING, CLOSURE, ASYMMETRY, EXCESS = range(4)
MICRORAD = 1e-6

END_SENSORS = np.array([[0, 1, 0, -0.5], [0, -1, 0, -0.5]])
"""What one unit of N at end 1 alone, or at end 2 alone, adds to the four misfits."""

UNKNOWN_VARIANCE = 1e6
"""The variance of a misfit's part that was not observed. It leaves that part no weight."""

# (g/R − lapse rate) of the ICAO atmosphere: with N ∝ p/T, dN/dh = −N/T times this.
_STANDARD_K_PER_M = 0.03416 - 0.0065
_STANDARD_T_C, _STANDARD_N = 15.0, 275.0
# Relative doubt of the standard gradient, where T (±15 K) or N (±2000 m of height) is unknown.
_DOUBT_WITHOUT_T, _DOUBT_WITHOUT_N = 0.05, 0.15


@dataclass(frozen=True)
class Noise:
    """The variances of each epoch's inputs. Those of angles hold both for z̄ and δ/2, in µrad²."""

    end1_N: Floats
    end2_N: Floats
    common_N: Floats  # the covariance of the two ends
    noon1_N: Floats  # these two come from the sun on the thermometers, at noon
    noon2_N: Floats
    pointing: Floats
    heights: Floats
    deflection: Floats
    timing: Floats  # the change of refraction between two sights
    timing_N: Floats  # the change of N between them
    standard_bending: Floats
    closure_per_half_delta: Floats  # these two are derivatives, for each µrad
    excess_per_half_delta: Floats

    def of_sensors(self) -> Floats:
        """Like the next four, a covariance matrix of the misfits, with the shape (4, 4, n)."""
        return _of_ends(self.end1_N, self.end2_N, self.common_N)

    def of_noon_heating(self) -> Floats:
        common = priors.HEATING_CORRELATION * np.sqrt(self.noon1_N * self.noon2_N)
        return _of_ends(self.noon1_N, self.noon2_N, common)

    def of_angles(self, variance: Floats) -> Floats:
        zero = np.zeros_like(variance)
        change = np.array([zero + 2, self.closure_per_half_delta, zero, self.excess_per_half_delta])
        covariance = change[:, None] * (change * variance)
        covariance[ASYMMETRY, ASYMMETRY] = variance
        return covariance

    def of_timing(self) -> Floats:
        half = self.timing_N / 2
        return self.of_angles(self.timing) + _of_ends(half, half, 0 * half)

    def of_standard_atmosphere(self) -> Floats:
        covariance = np.zeros((4, 4, len(self.pointing)))
        covariance[BENDING, BENDING] = self.standard_bending
        return covariance


@dataclass(frozen=True)
class Misfits:
    """The observed misfits, and the layered results that they refer to."""

    bending_urad: Floats
    closure_N: Floats  # 0 with one end, whose partner then has UNKNOWN_VARIANCE
    known_asymmetry_urad: Floats  # as a known Δh observes it; NaN without one
    known_dh_variance: Floats  # in µrad²
    noise: Noise
    N_per_k: Floats  # by how much N falls for each kelvin
    N_bar: Floats  # the layered N̄ with the prior for a
    rise_m: Floats  # the layered Δh with the prior for a, in the direction of the line
    chord_m: Floats  # the chord for that N̄, or the length that serves the geometry
    across_m: Floats  # S·sin z̄, by which a turns into a height


def of_epochs(
    observed: Observations,
    line: Geometry,
    airs: tuple[Air, Air],
    asymmetry: refined.Asymmetry,
    sigma: refined.InputSigmas,
    layered_N_bar: Floats,
    parameters: Parameters,
) -> Misfits:
    """`line` and `layered_N_bar` may rest on a known Δh. The misfits leave it out."""
    air1, air2 = airs
    g, direction = refined.N_per_rad(parameters), observed.direction
    N1_bar, N2_bar = refined.from_each_end(line, air1.N, air2.N, asymmetry.prior_rad, parameters)
    N_bar = mean_of_known(N1_bar, N2_bar)
    corrected = observed.measured & known(N_bar) & (parameters.reference_N is not None)
    scale = np.where(corrected, (1 + layered_N_bar * PPM) / (1 + N_bar * PPM), 1.0)
    across_m = scale * line.chord_m * line.sin_z_bar

    t_c = mean_of_known(observed.end1.weather.t_c, observed.end2.weather.t_c)
    N_per_k = fill_nan(N_bar, _STANDARD_N) / (fill_nan(t_c, _STANDARD_T_C) + ZERO_C_K)
    standard_urad = N_per_k * _STANDARD_K_PER_M * across_m / g / MICRORAD
    doubt = rss(np.isnan(t_c) * _DOUBT_WITHOUT_T, np.isnan(N_bar) * _DOUBT_WITHOUT_N)

    gap_h = np.abs(fill_nan(observed.sight_gap_s, 0.0)) / 3600
    unusual_urad = np.abs(line.delta_rad / MICRORAD - standard_urad)
    change_of_delta_urad = (
        priors.K_CHANGE_IN_AN_HOUR * line.gamma_rad / MICRORAD
        + priors.SHARE_CHANGED_IN_AN_HOUR * unusual_urad
    )
    variance1, variance2 = (fill_nan(air.sigma_N**2, UNKNOWN_VARIANCE) for air in airs)
    ends = observed.end1, observed.end2
    noon1, noon2 = ((N_per_k * end.noon_heating_k(parameters)) ** 2 for end in ends)
    noise = Noise(
        end1_N=np.where(direction > 0, variance1, variance2),
        end2_N=np.where(direction > 0, variance2, variance1),
        common_N=common_variance(air1, air2, with_humidity=True),
        noon1_N=np.where(direction > 0, noon1, noon2),
        noon2_N=np.where(direction > 0, noon2, noon1),
        pointing=(sigma.angles_rad / MICRORAD) ** 2,
        heights=(sigma.heights_rad / MICRORAD) ** 2,
        deflection=(sigma.deflection_rad / MICRORAD) ** 2,
        # One sight changes by half of δ's change, and z̄ and δ/2 by half of that.
        timing=(change_of_delta_urad / 4) ** 2 * gap_h,
        timing_N=priors.N_CHANGE_IN_AN_HOUR**2 * gap_h,
        standard_bending=(doubt * standard_urad) ** 2,
        closure_per_half_delta=-2 * g * MICRORAD * direction * line.cot_z_bar,
        excess_per_half_delta=-g * MICRORAD * (line.gamma_rad - 2 * line.delta_rad) / 6,
    )
    return Misfits(
        bending_urad=line.delta_rad / MICRORAD - standard_urad,
        closure_N=direction * fill_nan(N1_bar - N2_bar, 0.0),
        known_asymmetry_urad=direction * asymmetry.misfit_rad / MICRORAD,
        known_dh_variance=(asymmetry.sigma_known_dh_rad / MICRORAD) ** 2,
        noise=noise,
        N_per_k=N_per_k,
        N_bar=N_bar,
        rise_m=direction * (scale * line.height_difference_m - across_m * asymmetry.prior_rad),
        chord_m=scale * line.chord_m,
        across_m=across_m,
    )


def _of_ends(variance1: Floats, variance2: Floats, common: Floats) -> Floats:
    """N₁ − N₂ enters the closure, and −(N₁ + N₂)/2 the excess."""
    covariance = np.zeros((4, 4, len(variance1)))
    covariance[CLOSURE, CLOSURE] = variance1 + variance2 - 2 * common
    covariance[EXCESS, EXCESS] = (variance1 + variance2 + 2 * common) / 4
    covariance[CLOSURE, EXCESS] = covariance[EXCESS, CLOSURE] = (variance2 - variance1) / 2
    return covariance
