"""What the air adds to the four misfits of a path: a mean and a covariance for each case.

A case is one of the three grounds of `profile` with one of the kinds of weather of `priors`.
"""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Mask
from nbar.method.ground import priors
from nbar.method.ground.misfits import END_SENSORS, EXCESS, MICRORAD
from nbar.method.ground.mixture import Mixture
from nbar.method.ground.priors import Sizes
from nbar.method.ground.profile import BOW_RAD_PER_M, NODES, WIDTHS, Ground, Paths, clearances_m
from nbar.method.inputs import Parameters
from nbar.method.refined import N_per_rad

DAYLIGHT = np.tile(priors.DAYLIGHT, len(priors.VALLEY_SHARES))
"""For each case, the probability that the sun is up."""

_EVEN_NODES = (np.arange(12) + 0.5) / 12  # enough for the smooth fields
_OF_A_FAULT = np.diag([0, 0, priors.FAULTY_URAD, priors.FAULTY_N]) ** 2
_DEEP_SHAPES = slice(3, 5)
_NEAR_THE_ENDS = slice(0, 2)


@dataclass(frozen=True)
class Effects:
    """What causes of the size 1 add to the misfits of each path, which are the last axis."""

    ground_probability: Floats  # (paths, grounds)
    of_shapes: Floats  # (paths, grounds, shapes, regions, 4)
    by_bending: Floats  # the part of `of_shapes` that comes from bending the beam
    of_gradient: Floats  # (paths, 4)
    of_layers: Floats  # (paths, 4, 4): this and the next three are covariances
    of_local_field: Floats
    of_wide_field: Floats
    of_faults: Floats
    trusted: Mask  # whether the terrain shows the ground near the instruments


def effects(paths: Paths, ground: Ground, parameters: Parameters) -> Effects:
    g = N_per_rad(parameters) * MICRORAD
    clearance_m, ground_probability = clearances_m(paths, ground)
    bending, level, ends = ground_effects(paths, clearance_m, g)
    of_gradient = gradient_effects(paths, g)
    return Effects(
        ground_probability,
        of_shapes=bending + level + ends,
        by_bending=bending,
        of_gradient=of_gradient.sum(axis=1),
        of_layers=_layers(paths, of_gradient) * (parameters.sigma_k / Parameters.sigma_k) ** 2,
        of_local_field=_horizontal_field(paths, priors.LOCAL_FIELD_M),
        of_wide_field=_horizontal_field(paths, priors.WIDE_FIELD_M),
        of_faults=ground.faulty[:, None, None] * _OF_A_FAULT,
        trusted=ground.trusted,
    )


def expected(unit: Effects, sizes: Sizes = priors.SIZES) -> Mixture:
    """The misfits of each path in each case, before anything is observed."""
    day_mean, day_covariance = _ground_layer(
        unit,
        sizes,
        mean_N=[-sizes.day_convective, -sizes.day_log, 0, 0, 0],
        sigma_N=[sizes.day_convective_sigma, 0, 0, 0, sizes.day_very_deep_sigma],
    )
    night_mean, night_covariance = _ground_layer(
        unit,
        sizes,
        mean_N=[0, sizes.night_log, sizes.night_shallow, sizes.night_deep, 0],
        sigma_N=[0, sizes.night_log_sigma, sizes.night_shallow_sigma, sizes.night_deep_sigma, 0],
    )
    always = (
        sizes.gradient_sigma**2 * _covariance(unit.of_gradient[:, None])
        + sizes.local_field_sigma**2 * unit.of_local_field
        + sizes.wide_field_sigma**2 * unit.of_wide_field
        + unit.of_faults
    )[:, None] + sizes.lingering_sigma**2 * _covariance(unit.of_shapes[:, :, _DEEP_SHAPES].sum(3))

    # The letters name the axes: paths, grounds, weathers, and i and j for the misfits.
    day, night = priors.DAY_STRENGTH, priors.NIGHT_STRENGTH
    odds, gradient_N_per_m, layers_sigma = _weathers(sizes)
    probability = np.einsum("pg,w->gwp", unit.ground_probability, odds / odds.sum())
    mean = (
        np.einsum("pgi,w->igwp", day_mean, day)
        + np.einsum("pgi,w->igwp", night_mean, night)
        + np.einsum("pi,w->iwp", unit.of_gradient, gradient_N_per_m)[:, None]
    )
    covariance = (
        np.einsum("pgij,w->ijgwp", day_covariance, day**2)
        + np.einsum("pgij,w->ijgwp", night_covariance, night**2)
        + np.einsum("pij,w->ijwp", unit.of_layers, layers_sigma**2)[:, :, None]
        + np.einsum("pgij->ijgp", always)[:, :, :, None]
    )
    by_case = (x.reshape(*x.shape[:-3], len(DAYLIGHT), -1) for x in (probability, mean, covariance))
    return Mixture(*by_case)


def _weathers(sizes: Sizes) -> tuple[Floats, Floats, Floats]:
    """For each kind of weather: its odds, its mean gradient, and the sigma of its layers."""
    by_day = sizes.day_odds, sizes.gradient_day, sizes.layers_day_sigma
    neutral = 1.0, 0.0, sizes.layers_neutral_sigma
    inversions = [
        (
            sizes.night_odds if strength <= 1 else sizes.strong_night_odds,
            -sizes.gradient_night * np.sqrt(strength),
            sizes.layers_neutral_sigma + sizes.layers_night_sigma * strength,
        )
        for strength in priors.NIGHT_STRENGTH[priors.NIGHT_STRENGTH > 0]
    ]
    aloft = priors.ALOFT_ODDS, priors.ALOFT_N_PER_M, priors.ALOFT_LAYERS_SIGMA
    odds, gradient_N_per_m, layers_sigma = np.array([by_day, by_day, neutral, *inversions, aloft]).T
    return odds, gradient_N_per_m, layers_sigma


def _ground_layer(
    unit: Effects, sizes: Sizes, mean_N: list[float], sigma_N: list[float]
) -> tuple[Floats, Floats]:
    """The mean and the covariance of the misfits, for a layer with so much of each shape."""
    by_region, bending = (
        np.einsum("s,pgsri->pgri", mean_N, x) for x in (unit.of_shapes, unit.by_bending)
    )
    doubt = np.where(unit.trusted, sizes.mapped_sigma, sizes.assumed_sigma)[:, None, None, None]
    causes = [
        unit.of_shapes.sum(axis=3) * np.array(sigma_N)[:, None],  # more or less of each shape
        by_region * sizes.patch_sigma,  # more or less of the layer in each region
        bending[:, :, _NEAR_THE_ENDS] * doubt,  # a ground that is higher or lower near an end
    ]
    return by_region.sum(axis=2), _covariance(np.concatenate(causes, axis=2))


def shapes(clearance_m: Floats) -> tuple[Floats, Floats]:
    """The five profiles of N over the ground, and their derivatives, along a new last axis but one.

    c^(−1/3) is the free-convection limit of Monin-Obukhov similarity, and the logarithm is its
    neutral limit, which fades above LOG_DEPTH_M. The exponentials are layers of three depths.
    """
    c = clearance_m[..., None, :]
    convective = 1 / np.cbrt(c)
    depth_m, depths_m = priors.LOG_DEPTH_M, priors.LAYER_DEPTHS_M[:, None]
    fading = np.exp(-c / depths_m)
    values = [convective, np.log1p(depth_m / c), fading]
    slopes = [-convective / (3 * c), -depth_m / (c * (c + depth_m)), -fading / depths_m]
    return np.concatenate(values, axis=-2), np.concatenate(slopes, axis=-2)


def ground_effects(paths: Paths, clearance_m: Floats, g: float) -> tuple[Floats, Floats, Floats]:
    """What each shape adds to the misfits: by bending the beam, along it, and at the sensors.

    Each has the shape (paths, grounds, shapes, regions, 4). The regions are the surroundings of
    end 1, those of end 2, and the rest. With the curvature κ = −(∂N/∂n)/g, δ = ∫κ ds and
    a = ∫κ(½ − s/S) ds. The layered formulas have already turned δ into a closure and a sag term.
    """
    length_m = paths.length_m
    near1 = np.exp(-length_m[:, None] * NODES / priors.PATCH_M) * (1 - NODES)
    near2 = near1[:, ::-1]
    regions = (np.stack([near1, near2, 1 - near1 - near2], axis=-1) * WIDTHS[:, None])[:, None]
    values, slopes = shapes(clearance_m)

    sin_z, cot_z, bow_rad = (x[:, None, None, None] for x in _direction(paths))
    curvature = slopes * (-length_m[:, None, None, None] / sin_z / g)
    delta = curvature @ regions
    a = curvature @ (regions * (0.5 - NODES)[:, None])
    bending = np.stack([delta, -g * delta * cot_z, a, -g * delta * bow_rad / 12], axis=-1)

    level, ends = np.zeros((2, *bending.shape))
    level[..., EXCESS] = values @ regions
    at_ends = shapes(np.stack([paths.above_ground1_m, paths.above_ground2_m], axis=-1))[0]
    ends[:, :, :, :2] = at_ends[:, None, :, :, None] * END_SENSORS
    return bending, level, ends


def gradient_effects(paths: Paths, g: float) -> Floats:
    """What a vertical gradient of 1 N/m in each twelfth of a path adds, shaped (paths, 12, 4).

    N along the beam is the integral of the gradient times the beam's slope, which at the share x
    is Δh/S + (γ − δ)(x − ½). A uniform gradient only bends: the layered formulas hold it exactly.
    """
    sin_z, _, bow_rad = (x[:, None] for x in _direction(paths))
    length_m, rise_m, x = paths.length_m[:, None], paths.rise_m[:, None], _EVEN_NODES - 0.5
    delta = -length_m * sin_z / g * np.ones_like(x)
    excess = -rise_m * x - length_m * bow_rad * (x**2 - np.mean(x**2))
    return np.stack([delta, -length_m * bow_rad * x, -delta * x, excess], axis=-1) / len(x)


def _direction(paths: Paths) -> tuple[Floats, Floats, Floats]:
    """sin z̄, cot z̄ and γ − δ. A nearly vertical beam is taken to lean by 6°."""
    cos_z = np.clip(paths.rise_m / paths.length_m, -0.995, 0.995)
    sin_z = np.sqrt(1 - cos_z**2)
    return sin_z, cos_z / sin_z, paths.length_m * BOW_RAD_PER_M


def _layers(paths: Paths, of_gradient: Floats) -> Floats:
    """Of a gradient of 1 N/m that varies at random, quickly with height, slowly along the line."""
    x = _EVEN_NODES[:, None]
    height_m = (paths.rise_m * x - paths.sag_m(x)).T
    apart = (
        np.abs(height_m[:, :, None] - height_m[:, None]) / priors.LAYER_THICKNESS_M
        + np.abs(x - x.T) * paths.length_m[:, None, None] / priors.LAYER_EXTENT_M
    )
    return of_gradient.swapaxes(1, 2) @ np.exp(-apart) @ of_gradient


def _horizontal_field(paths: Paths, extent_m: float) -> Floats:
    """Of a field of 1 N that varies along the line and bends nothing; Matérn's 3/2 covariance."""
    x = np.concatenate([[0, 1], _EVEN_NODES])
    effects = np.zeros((len(x), 4))
    effects[:2], effects[2:, EXCESS] = END_SENSORS, 1 / len(_EVEN_NODES)
    apart = np.abs(x[:, None] - x) * paths.length_m[:, None, None] / extent_m
    return np.asarray(effects.T @ ((1 + apart) * np.exp(-apart)) @ effects)


def _covariance(effects: Floats) -> Floats:
    """Of independent causes with a variance of 1, whose effects are the rows of `effects`."""
    return effects.swapaxes(-1, -2) @ effects
