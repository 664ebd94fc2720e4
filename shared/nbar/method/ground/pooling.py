"""The length and the height difference that the epochs of a window share.

Between epochs the marks stay, so a change of the apparent Δh or S observes the asymmetry or the
excess. A point thus observes all four misfits, but for two offsets. The shared unknowns are those
offsets, and four misfits for each column of `priors.STRENGTHS`. Their normal equations are a sum
over the points, so the time is linear in the epochs.
"""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, known
from nbar.method.ground import priors
from nbar.method.ground.misfits import ASYMMETRY, CLOSURE, EXCESS
from nbar.method.ground.signal import Signal

_UNKNOWNS = 4 * priors.STRENGTHS.shape[1] + 2
_OFFSETS = slice(-2, None)
_FREE_VARIANCE = 1e8  # of an offset: no knowledge, as the points are centred on their median
_ROUNDS = 4
_FLOOR_VARIANCE = 1e-6  # keeps a covariance regular where every sigma is set to zero

# How the shared unknowns enter the misfits in each weather: (weathers, 4, unknowns).
_DESIGN = np.stack(
    [
        np.hstack([np.kron(row, np.eye(4)), np.eye(4)[:, [ASYMMETRY, EXCESS]]])
        for row in priors.STRENGTHS
    ]
)
_STACKED_DESIGN = _DESIGN.reshape(-1, _UNKNOWNS)

# For `_normal_matrix`: the column of STRENGTHS and the misfit that each unknown belongs to.
_COLUMNS = priors.STRENGTHS.shape[1]
_COLUMN, _MISFIT = np.divmod([*range(4 * _COLUMNS), ASYMMETRY, EXCESS], 4)
_PLACES = (_COLUMN[:, None] * _COLUMNS + _COLUMN) * 16 + _MISFIT[:, None] * 4 + _MISFIT
_STRENGTH_PRODUCTS = np.einsum("wa,wb->abw", *[priors.STRENGTHS] * 2).reshape(_COLUMNS**2, -1)


@dataclass(frozen=True)
class Points:
    """The normal points of some windows: each is the mean of the epochs in one hour of the day."""

    misfits: Floats  # (windows, points, 4); 0 where there is no point
    present: Floats  # (windows, points): 1 or 0
    own_noise: Floats  # (windows, 4, 4), of one point
    shared_noise: Floats  # (windows, 4, 4)
    known_offset_urad: Floats  # the first offset as a known Δh gives it; NaN without one
    known_dh_variance: Floats


def pool(points: Points, signal: Signal, *, use_known_dh: bool) -> tuple[Floats, Floats]:
    """The two offsets of each window, in µrad and ppm, and their standard uncertainties."""
    prior = np.zeros((*signal.shared.shape[:2], _UNKNOWNS, _UNKNOWNS))
    for n in range(signal.shared.shape[2]):
        prior[..., 4 * n : 4 * n + 4, 4 * n : 4 * n + 4] = signal.shared[:, :, n]
    prior[..., :4, :4] += points.shared_noise[:, None]
    prior[..., _OFFSETS, _OFFSETS] = _FREE_VARIANCE * np.eye(2)
    misfits = points.misfits.copy()
    if use_known_dh:
        levelled = known(points.known_offset_urad)
        misfits[levelled, :, ASYMMETRY] -= points.known_offset_urad[levelled, None]
        prior[levelled, :, -2, -2] = points.known_dh_variance[levelled, None]

    offsets, variances, log_evidence = _for_each_ground(misfits, points, signal, prior)
    weight = _normalised(
        priors.GROUND_EVIDENCE * log_evidence + np.log(signal.ground_probability), 1
    )[0]
    mean = np.einsum("wg,wgi->wi", weight, offsets)
    variance = np.einsum("wg,wgi->wi", weight, variances + (offsets - mean[:, None]) ** 2)
    return mean, np.sqrt(variance)


def _for_each_ground(
    misfits: Floats, points: Points, signal: Signal, prior: Floats
) -> tuple[Floats, Floats, Floats]:
    """Estimate in turn the shared unknowns, and the weather of each point (the EM algorithm)."""
    noise = (points.own_noise + _FLOOR_VARIANCE * np.eye(4))[:, None, None]
    precision, log_determinant = _inverted(signal.own + noise)
    present = points.present[:, None, None]

    # The first guess of each point's weather rests on its bending and its closure alone.
    seen = slice(0, CLOSURE + 1)
    alone = signal.total() + noise + points.shared_noise[:, None, None]
    log_fit = _log_fit(
        misfits[..., seen], signal.mean[..., seen], *_inverted(alone[..., seen, seen])
    )
    weather = _normalised(log_fit + np.log(priors.WEATHER_PROBABILITY)[:, None], 2)[0] * present

    for _ in range(_ROUNDS):
        weather *= priors.HOUR_WEIGHT
        hours = weather.sum(axis=-1)
        sums = weather @ misfits[:, None] - hours[..., None] * signal.mean
        normal = _normal_matrix(hours, precision)
        weighted = np.einsum("...ij,...j->...i", precision, sums).reshape(*prior.shape[:2], -1)
        right = (weighted @ _STACKED_DESIGN)[..., None]
        # (P⁻¹ + N)⁻¹ = (I + P·N)⁻¹·P, which needs no inverse of the prior covariance P.
        system = np.eye(_UNKNOWNS) + prior @ normal
        solved = np.linalg.solve(system, np.concatenate([prior @ right, prior[..., _OFFSETS]], -1))
        unknowns = solved[..., :1]

        expected = signal.mean + (_STACKED_DESIGN @ unknowns).reshape(signal.mean.shape)
        frequency = hours + priors.WEATHER_MEMORY * priors.LASTING_PROBABILITY
        log_frequency = np.log(frequency / frequency.sum(axis=-1, keepdims=True))
        log_fit = _log_fit(misfits, expected, precision, log_determinant)
        weather, log_sum = _normalised(log_fit + log_frequency[..., None], 2)
        weather *= present

    log_evidence = (
        priors.HOUR_WEIGHT * (log_sum * present).sum(axis=(2, 3))
        - (unknowns * (right - normal @ unknowns)).sum(axis=(2, 3)) / 2
        - np.linalg.slogdet(system)[1] / 2
        + priors.WEATHER_MEMORY * log_frequency @ priors.LASTING_PROBABILITY
    )
    variances = np.diagonal(solved[..., _OFFSETS, 1:], axis1=-2, axis2=-1)
    return unknowns[..., _OFFSETS, 0], variances, log_evidence


def _normal_matrix(hours: Floats, precision: Floats) -> Floats:
    """The sum of hours·AᵀWA over the weathers. Each 4 × 4 block is W times two strengths."""
    blocks = (hours[..., None, :] * _STRENGTH_PRODUCTS) @ precision.reshape(*hours.shape, 16)
    return np.asarray(blocks.reshape(*hours.shape[:2], -1).take(_PLACES, axis=-1))


def _inverted(covariance: Floats) -> tuple[Floats, Floats]:
    """The inverse of each matrix, and the log of its determinant."""
    return np.asarray(np.linalg.inv(covariance), float), np.linalg.slogdet(covariance)[1]


def _log_fit(values: Floats, mean: Floats, precision: Floats, log_determinant: Floats) -> Floats:
    """The log of the normal density, with the shape (windows, grounds, weathers, points)."""
    # (y − m)ᵀW(y − m) is expanded, so that one matrix product serves all cases and points.
    y = values.swapaxes(1, 2)
    products = (y[:, :, None] * y[:, None]).reshape(len(y), -1, y.shape[-1])
    weighted_mean = np.einsum("...ij,...j->...i", precision, mean)
    constant = np.einsum("...i,...i", weighted_mean, mean) + log_determinant
    factors = np.concatenate(
        [precision.reshape(*mean.shape[:3], -1) / -2, weighted_mean, constant[..., None] / -2], -1
    )
    terms = np.concatenate([products, y, np.ones_like(y[:, :1])], axis=1)
    log_fit = factors.reshape(len(y), -1, terms.shape[1]) @ terms
    return np.asarray(log_fit.reshape(*mean.shape[:3], -1))


def _normalised(log_weight: Floats, axis: int) -> tuple[Floats, Floats]:
    """Weights that add up to 1 along an axis, and the log of what they added up to."""
    largest = log_weight.max(axis=axis, keepdims=True)
    weight = np.exp(log_weight - largest)
    total = weight.sum(axis=axis, keepdims=True)
    return weight / total, largest + np.log(total)
