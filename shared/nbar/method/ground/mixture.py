"""A mixture of normal distributions of the misfits, and what an observation does to it."""

from dataclasses import dataclass, replace

import numpy as np

from nbar.method.arrays import Floats, Integers, known

_TINY = 1e-100  # keeps a probability above zero


@dataclass(frozen=True)
class Mixture:
    """In each case the misfits are jointly normal. The last axis is that of the paths or epochs."""

    probability: Floats  # (cases, n)
    mean: Floats  # (misfits, cases, n)
    covariance: Floats  # (misfits, misfits, cases, n)

    def take(self, numbers: Integers) -> "Mixture":
        return Mixture(*(values.take(numbers, axis=-1) for values in vars(self).values()))

    def plus(self, noise: Floats) -> "Mixture":
        """With a covariance of the shape (misfits, misfits, n) added in every case."""
        return replace(self, covariance=self.covariance + noise[:, :, None])

    def average(self, values: Floats) -> Floats:
        """The mean over the cases, of values whose last axes are (cases, n)."""
        return np.asarray(np.einsum("...cn,cn->...n", values, self.probability))

    def moments(self) -> tuple[Floats, Floats]:
        """The mean over all cases, and their mean covariance plus the spread between them."""
        mean = self.average(self.mean)
        offset = self.mean - mean[:, None]
        return mean, self.average(self.covariance + offset[:, None] * offset)

    def observe(self, y: Floats, variance: Floats | float = 0.0) -> "Update":
        """Observe the first misfit. A NaN observes nothing.

        In each case the other misfits x change as least-squares collocation has it:

            m_x ← m_x + C_xy·(y − m_y)/C_yy        C_xx ← C_xx − C_xy·C_yx/C_yy

        By Bayes's rule, the probability of the case is multiplied by the normal density of y.
        """
        C_yy, C_xy = self.covariance[0, 0] + variance, self.covariance[1:, 0]
        weight = np.where(known(y), 1 / C_yy, 0)
        residual = np.where(known(y), y - self.mean[0], 0)
        gain = C_xy * weight

        squares = residual**2 * weight
        least = squares.min(axis=0)
        fit = self.probability * np.exp((least - squares) / 2) + _TINY
        probability = fit * np.where(known(y), np.sqrt(weight), 1)
        rest = Mixture(
            probability / probability.sum(axis=0),
            self.mean[1:] + gain * residual,
            self.covariance[1:, 1:] - gain[:, None] * C_xy,
        )
        return Update(rest, gain, score=np.sqrt(np.abs(least - 2 * np.log(fit.sum(axis=0)))))


@dataclass(frozen=True)
class Update:
    """What one observation did."""

    rest: Mixture  # of the misfits that are not observed yet
    gain: Floats  # C_xy/C_yy in each case
    score: Floats  # how far y was from its prediction; for one case, in standard deviations
