"""The one length, or height difference, that the normal points of a visit or a line observe.

Each point observes y = x + error, and the errors have the covariance C. Generalised least squares
gives x. For a length, y = x + h·sun + error, where h is the heating of the thermometers at noon.
Then x and h are found in each case of `heating`, and Bayes's rule weighs the cases. Nothing is
iterated. The first axis of every array is that of the visits or lines.
"""

import numpy as np

from nbar.method.arrays import Floats
from nbar.method.ground import heating, priors
from nbar.method.ground.normal_points import NormalPoints

_FLOOR_M2 = 1e-14  # keeps C regular where every sigma is set to zero
_ABSENT_M2 = 1e12  # leaves an hour without epochs no weight


def covariance_m2(points: NormalPoints) -> Floats:
    """C. The air's part of the error is partly the same in two hours i and j.

    In like weather, a point has the error of a surer point, and more. Another part changes its
    sign with the ground layer, so that day and night together show it.
    """
    air_i, air_j = points.air_m[:, :, None], points.air_m[:, None]
    day_i, day_j = points.daylight[:, :, None], points.daylight[:, None]
    night_share = priors.NIGHT_SHARE * (1 - priors.ALIKE_SHARE - priors.OPPOSITE_SHARE)
    alike = priors.ALIKE_SHARE * (1 - np.abs(day_i - day_j))
    alike += night_share * (1 - np.maximum(day_i, day_j))
    opposite = priors.OPPOSITE_SHARE * (2 * day_i - 1) * (2 * day_j - 1)
    shared: Floats = alike * np.minimum(air_i, air_j) ** 2 + opposite * air_i * air_j

    own = points.air_m**2 - np.diagonal(shared, axis1=1, axis2=2) + points.noise_m**2 + _FLOOR_M2
    absent = np.full_like(own, _ABSENT_M2)
    return shared + _diagonal(np.divide(own, points.presence, absent, where=points.presence > 0))


def pool(points: NormalPoints, C: Floats) -> tuple[Floats, Floats]:
    """x = 1ᵀWy/1ᵀW1 and its variance 1/1ᵀW1, with W = C⁻¹."""
    W1 = np.linalg.inv(C).sum(axis=2)
    return (W1 * points.value_m).sum(axis=1) / W1.sum(axis=1), 1 / W1.sum(axis=1)


def pool_in_the_sun(points: NormalPoints, C: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """x and h, each with its variance: the mean variance of the cases plus their spread."""
    # Where an epoch has no time, only its bending says how much sun there is.
    timed = points.timed[:, None]
    by_clock_m = points.noon_heating_m[:, None] * heating.SUN[:, points.hours]
    sun_m = (timed * by_clock_m + (1 - timed) * points.heating_m[:, None]) * np.sqrt(
        1 - heating.GUSTS**2
    )
    gusts_m2 = _diagonal((heating.GUSTS * points.heating_m) ** 2) * (1 + heating.SPREAD**2)

    cases = [_adjust(points.value_m, C + size**2 * gusts_m2, sun_m, size) for size in heating.SIZES]
    x, x_variance, h, h_variance, log_density = np.stack(cases, axis=-1)

    # The axes of the cases are (signs, groups, noons, sizes).
    day_or_night = (2 * points.daylight - 1) * points.presence * points.timed
    log_weight = log_density + heating.log_noon_weight(day_or_night, points.hours)[:, :, None]
    of_cases = (0, 2, 3)
    weight = heating.SIZE_PROBABILITY * np.exp(log_weight - log_weight.max(of_cases, keepdims=True))

    def moments(value: Floats, variance: Floats) -> tuple[Floats, Floats]:
        mean = np.average(value, of_cases, weight, keepdims=True)
        return mean.ravel(), np.average(variance + (value - mean) ** 2, of_cases, weight)

    return *moments(x, x_variance), *moments(h, h_variance)


def _adjust(y: Floats, C: Floats, s: Floats, size: float) -> Floats:
    """x, its variance, h, its variance, and the log density of y; each (signs, groups, noons).

    s is the sun at each point for each noon. The prior of h is h₀ = ±size, with the weight p.
    The normal equations are

        1ᵀW1·x + 1ᵀWs·h       = 1ᵀWy
        sᵀW1·x + (sᵀWs + p)·h = sᵀWy + p·h₀
    """
    h0, p = np.array([size, -size])[:, None, None], (heating.SPREAD * size) ** -2
    W = np.linalg.inv(C)
    Wy, W1 = np.einsum("gij,gj->gi", W, y), W.sum(axis=2)
    N_xx, b_x = W1.sum(axis=1)[:, None], Wy.sum(axis=1)[:, None]
    N_xh, b_h = np.einsum("gni,gi->gn", s, W1), np.einsum("gni,gi->gn", s, Wy) + p * h0
    N_hh = (s @ W * s).sum(axis=2) + p

    determinant = N_xx * N_hh - N_xh**2
    x, h = (N_hh * b_x - N_xh * b_h) / determinant, (N_xx * b_h - N_xh * b_x) / determinant
    squares = (y * Wy).sum(axis=1)[:, None] + p * h0**2 - x * b_x - h * b_h
    log_density = -(squares + np.linalg.slogdet(C)[1][:, None] + np.log(determinant / p)) / 2
    return np.array(np.broadcast_arrays(x, N_hh / determinant, h, N_xx / determinant, log_density))


def _diagonal(values: Floats) -> Floats:
    return values[:, None] * np.eye(values.shape[1])
