"""Two sights between instruments and targets, reduced to the line between the marks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nbar.method.arrays import PPM, Floats, cot, fill_nan, known, mean_of_known, rss
from nbar.method.calibration import as_the_campaigns_meter_m
from nbar.method.inputs import End, Observations
from nbar.method.paper import refraction_angle


@dataclass(frozen=True)
class Geometry:
    """The mark-to-mark line. `z1` and `z2` still hold the refraction."""

    z1_rad: Floats
    z2_rad: Floats
    gamma_rad: Floats
    chord_m: Floats
    return_misfit_m: Floats  # the chord measured from end 2 minus that from end 1

    @cached_property
    def delta_rad(self) -> Floats:
        """δ = π + γ − z₁ − z₂, the angle through which the beam turns."""
        return refraction_angle(self.z1_rad, self.z2_rad, self.gamma_rad)

    @cached_property
    def z_bar_rad(self) -> Floats:
        """z̄, the zenith angle of the chord at its middle if both ends refract equally."""
        return (np.pi + self.z1_rad - self.z2_rad) / 2

    @cached_property
    def cot_z_bar(self) -> Floats:
        return cot(self.z_bar_rad)

    @cached_property
    def sin_z_bar(self) -> Floats:
        return 1 / rss(1, self.cot_z_bar)

    @cached_property
    def cos_z_bar(self) -> Floats:
        return self.cot_z_bar * self.sin_z_bar

    @cached_property
    def height_difference_m(self) -> Floats:
        """Δh = S·cos z̄ / cos(γ/2), from the triangle of the marks and the Earth's centre."""
        return self.chord_m * self.cos_z_bar / np.cos(self.gamma_rad / 2)


def first_guess(observed: Observations) -> Geometry:
    """The sights as they were read, with γ = L/R."""
    length_m = fill_nan(
        mean_of_known(observed.end1.distance_m, observed.end2.distance_m),
        observed.gamma_rad * observed.earth_radius_m,
    )
    gamma_rad = fill_nan(observed.gamma_rad, length_m / observed.earth_radius_m)
    return Geometry(*_zeniths_from_normal(observed), gamma_rad, length_m, np.zeros_like(gamma_rad))


def improve(
    observed: Observations, guess: Geometry, N_bar: Floats, reference_N: float | None
) -> Geometry:
    """One pass of the reduction, with the mean refractivity that the last pass gave."""
    end1, end2 = observed.end1, observed.end2
    z1_rad, z2_rad = _zeniths_from_normal(observed)
    delta_rad = guess.delta_rad
    sight1_m = path_m(end1, N_bar, reference_N) * arc_to_chord(delta_rad)
    sight2_m = path_m(end2, N_bar, reference_N) * arc_to_chord(delta_rad)
    turn1_rad, chord1_m = _to_marks(z1_rad + delta_rad / 2, sight1_m, end1, end2, guess)
    turn2_rad, chord2_m = _to_marks(z2_rad + delta_rad / 2, sight2_m, end2, end1, guess)

    chord_m = fill_nan(mean_of_known(chord1_m, chord2_m), guess.chord_m)
    mean_height_m = fill_nan(observed.height1_m + chord_m * guess.cos_z_bar / 2, 0.0)
    radius_m = observed.earth_radius_m + mean_height_m
    gamma_rad = 2 * np.arcsin(chord_m * guess.sin_z_bar / (2 * radius_m))
    gamma_rad = fill_nan(observed.gamma_rad, gamma_rad)
    return Geometry(z1_rad + turn1_rad, z2_rad + turn2_rad, gamma_rad, chord_m, chord2_m - chord1_m)


def raw_distance_m(end: End) -> Floats:
    """The distance that the instrument would have shown when set to 0 ppm."""
    return end.distance_m / (1 + fill_nan(end.applied_ppm, 0.0) * PPM)


def velocity_factor(N_bar: Floats, reference_N: float | None) -> Floats:
    """n_ref/n̄, the first velocity correction as a factor. It is NaN where either is unknown."""
    n_ref = np.nan if reference_N is None else 1 + reference_N * PPM
    return n_ref / (1 + N_bar * PPM)


def calibrated_m(end: End, N_bar: Floats, reference_N: float | None) -> Floats:
    """What the campaign's meter would have shown at 0 ppm, had it no errors of its own."""
    raw_m = raw_distance_m(end)
    return as_the_campaigns_meter_m(raw_m, end.meter, N_bar, reference_N) if end.meter else raw_m


def path_m(end: End, N_bar: Floats, reference_N: float | None) -> Floats:
    """The length of the beam. If it cannot be corrected, the displayed distance is used."""
    corrected_m = calibrated_m(end, N_bar, reference_N) * velocity_factor(N_bar, reference_N)
    return fill_nan(corrected_m, end.distance_m)


def arc_to_chord(delta_rad: Floats) -> Floats:
    """The chord of a circular arc over its length: sin(δ/2)/(δ/2) = 1 − δ²/24, to order δ⁴."""
    return 1 - delta_rad**2 / 24


def _zeniths_from_normal(observed: Observations) -> tuple[Floats, Floats]:
    """z₁ and z₂ in radians from the ellipsoid's normal. End 2 looks against the azimuth."""
    return (
        observed.end1.z_rad + fill_nan(observed.end1.deflection_rad, 0.0),
        observed.end2.z_rad - fill_nan(observed.end2.deflection_rad, 0.0),
    )


def _to_marks(
    z_rad: Floats, sight_m: Floats, near: End, far: End, guess: Geometry
) -> tuple[Floats, Floats]:
    """How far a straight sight turns when moved to the marks, and the chord that it measures.

    The vector between the marks is the sight, plus the instrument's height along the near
    vertical, minus the target's along the far one, which leans away by γ.
    """
    instrument_m = fill_nan(near.instrument_height_m, 0.0)
    target_m = fill_nan(far.target_height_m, 0.0)
    along_m = instrument_m * np.cos(z_rad) - target_m * np.cos(z_rad - guess.gamma_rad)
    across_m = target_m * np.sin(z_rad - guess.gamma_rad) - instrument_m * np.sin(z_rad)
    chord_m = rss(sight_m + along_m, across_m)
    sine = across_m / np.where(known(chord_m), chord_m, guess.chord_m)
    return np.arcsin(np.clip(sine, -1, 1)), chord_m
