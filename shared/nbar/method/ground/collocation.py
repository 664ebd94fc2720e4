"""One epoch on its own: its asymmetry and excess, given the misfits that it observed.

In each case of `signal` the four misfits are jointly normal, so each observation updates the
others by the usual formulas of least-squares collocation. It also updates the probability of the
case, by Bayes's rule. The result is the mean and the variance over all cases.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask, known
from nbar.method.checks import LIMIT
from nbar.method.ground import priors
from nbar.method.ground.misfits import Misfits
from nbar.method.ground.signal import Signal

_BLUNDER_SCORE = 1.5 * LIMIT  # standard deviations
_EPOCHS_AT_ONCE = 512  # The cases of so many epochs stay in the processor's cache.
_TINY = 1e-100  # keeps a probability above zero


@dataclass(frozen=True)
class Belief:
    """The misfits that have not been observed yet. The last two axes are (cases, epochs)."""

    probability: Floats
    mean: Floats
    rows: list[Floats]  # of the covariance, each from the diagonal on, which saves a third
    gains: tuple[Floats, ...] = ()  # of each observation so far, on the misfits after it
    scores: tuple[Floats, ...] = ()  # how far each was from its prediction, in standard deviations

    def given(self, value: Floats, variance: Floats | float = 0.0) -> "Belief":
        """The belief once the first misfit is observed. A NaN `value` observes nothing."""
        seen = known(value)
        weight = np.where(seen, 1 / (self.rows[0][0] + variance), 0)
        density = np.where(seen, np.sqrt(weight), 1)
        residual = np.where(seen, value - self.mean[0], 0)
        gain = self.rows[0][1:] * weight

        squares = residual * residual * weight
        least = squares.min(axis=0)
        fit = self.probability * np.exp((least - squares) * 0.5) + _TINY
        probability = fit * density
        probability *= 1 / probability.sum(axis=0)
        return Belief(
            probability=probability,
            mean=self.mean[1:] + gain * residual,
            rows=[row - gain[n] * self.rows[0][n + 1 :] for n, row in enumerate(self.rows[1:])],
            gains=(*self.gains, gain),
            # In one case alone, this is the residual over its standard deviation.
            scores=(*self.scores, np.sqrt(np.abs(least - 2 * np.log(fit.sum(axis=0))))),
        )

    def average(self, values: Floats) -> Floats:
        return np.asarray(np.einsum("...ce,ce->...e", values, self.probability))

    def summary(self) -> "Summary":
        """The mean and the covariance over all cases."""
        mean = self.average(self.mean)
        offset = self.mean - mean[:, None]
        covariance = np.einsum("ice,jce->ije", offset * self.probability, offset)
        for n, row in enumerate(self.rows):
            covariance[n, n:] += self.average(row)
            covariance[n:, n] = covariance[n, n:]
        return Summary(
            mean, covariance, np.array(self.scores), tuple(map(self.average, self.gains))
        )


@dataclass(frozen=True)
class Summary:
    """A belief that is averaged over its cases. The last axis is that of the epochs."""

    mean: Floats
    covariance: Floats
    scores: Floats
    gains: tuple[Floats, ...]

    @classmethod
    def joined(cls, parts: Sequence["Summary"]) -> "Summary":
        def join(arrays: Iterable[Floats]) -> Floats:
            return np.concatenate(list(arrays), axis=-1)

        means, covariances, scores, gains = zip(
            *(vars(part).values() for part in parts), strict=True
        )
        return cls(
            join(means), join(covariances), join(scores), tuple(map(join, zip(*gains, strict=True)))
        )

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the covariance, guarded against observations that fit no case.

        Those are probably blunders. Their correction is cut back, and the part that was cut joins
        the uncertainty.
        """
        kept = np.minimum(1, (_BLUNDER_SCORE / np.maximum(self.scores.max(axis=0), 1)) ** 2)
        cut = (1 - kept) * self.mean
        return kept * self.mean, self.covariance + cut[:, None] * cut

    def remaining(self, noise: Floats) -> Floats:
        """The part of the covariance that comes from `noise`, a covariance of the four misfits."""
        for gain in self.gains:
            noise = noise[1:] - gain[:, None] * noise[0]
            noise = noise[:, 1:] - gain * noise[:, :1]
        return noise


@dataclass(frozen=True)
class Cases:
    """A signal with its axes in the order of `Belief`, and paths in place of epochs."""

    probability: Floats
    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, signal: Signal) -> "Cases":
        probability = signal.ground_probability[:, :, None] * priors.WEATHER_PROBABILITY
        return cls(*map(_paths_last, (probability, signal.mean, signal.total())))

    def before(self, path: Integers, noise: Floats) -> Belief:
        """The belief about epochs on the paths `path`, before anything is observed."""
        rows = [self.covariance[n, n:].take(path, -1) + noise[n, n:, None] for n in range(4)]
        return Belief(self.probability.take(path, -1), self.mean.take(path, -1), rows)


def _paths_last(values: Floats) -> Floats:
    by_case = values.reshape(len(values), -1, *values.shape[3:])
    return np.ascontiguousarray(np.moveaxis(by_case, (0, 1), (-1, -2)))


@dataclass(frozen=True)
class Estimates:
    """Each budget holds variances by source, which add up to the whole."""

    asymmetry_urad: Floats  # without a known Δh, which so stays a check of the angles
    asymmetry_budget: dict[str, Floats]
    excess_N: Floats
    excess_budget: dict[str, Floats]
    bending_score: Floats
    closure_score: Floats
    known_dh_score: Floats

    @property
    def unexplained(self) -> Mask:
        """Where no air bends the beam so: an angle or a height must be wrong."""
        return self.bending_score > _BLUNDER_SCORE


def _observe(
    misfits: Misfits, cases: Cases, path: Integers, noise: Floats
) -> tuple[Summary, Summary | None]:
    """The belief after the bending and the closure, and after a known Δh if there is any."""
    any_levelled = known(misfits.known_asymmetry_urad).any()
    free, levelled = [], []
    for start in range(0, len(path), _EPOCHS_AT_ONCE):
        rows = slice(start, start + _EPOCHS_AT_ONCE)
        belief = cases.before(path[rows], noise[..., rows])
        belief = belief.given(misfits.bending_urad[rows]).given(misfits.closure_N[rows])
        free.append(belief.summary())
        if any_levelled:
            observed = misfits.known_asymmetry_urad[rows], misfits.known_dh_variance[rows]
            levelled.append(belief.given(*observed).summary())
    return Summary.joined(free), Summary.joined(levelled) if any_levelled else None


def estimate(misfits: Misfits, cases: Cases, path: Integers) -> Estimates:
    noise = misfits.noise
    sensors, unit_angles = noise.of_sensors(), noise.of_angles(np.ones_like(noise.pointing))
    timing = noise.of_timing()
    angles = noise.pointing + noise.heights + noise.deflection
    whole = sensors + unit_angles * angles + timing + noise.of_standard_atmosphere()

    belief, levelled_belief = _observe(misfits, cases, path, whole)
    (asymmetry_urad, excess_N), covariance = belief.moments()
    by_sensors, by_angle, by_timing = map(belief.remaining, (sensors, unit_angles, timing))
    by_air = covariance - by_sensors - by_angle * angles - by_timing
    asymmetry_budget = {
        "angles": by_angle[0, 0] * noise.pointing,
        "asymmetry": np.maximum(by_air[0, 0], 0) + by_sensors[0, 0],
        "deflection": by_angle[0, 0] * noise.deflection,
        "heights": by_angle[0, 0] * noise.heights,
        "timing": by_timing[0, 0],
    }
    # The share of the air's part that a perfect knowledge of a would remove.
    by_asymmetry = np.minimum(by_air[0, 1] ** 2 / np.maximum(by_air[0, 0], _TINY), by_air[1, 1])

    by_known_dh = known_dh_score = np.zeros_like(excess_N)
    if levelled_belief is not None:
        belief, levelled = levelled_belief, known(misfits.known_asymmetry_urad)
        (excess_N,), covariance = belief.moments()
        by_sensors, by_angle, by_timing = map(belief.remaining, (sensors, unit_angles, timing))
        by_known_dh = belief.gains[-1][0] ** 2 * misfits.known_dh_variance
        by_asymmetry, known_dh_score = by_asymmetry * ~levelled, belief.scores[-1]
    excess_budget = {
        "air": by_sensors[-1, -1],
        "angles": by_angle[-1, -1] * (noise.pointing + noise.heights),
        "asymmetry": np.maximum(by_asymmetry, 0),
        "known_dh": by_known_dh,
        "deflection": by_angle[-1, -1] * noise.deflection,
        "timing": by_timing[-1, -1],
    }
    excess_budget["path"] = np.maximum(covariance[-1, -1] - sum(excess_budget.values()), 0)
    return Estimates(
        asymmetry_urad,
        asymmetry_budget,
        excess_N,
        excess_budget,
        belief.scores[0],
        belief.scores[1],
        known_dh_score,
    )
