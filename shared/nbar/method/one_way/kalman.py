"""A Kalman filter that takes some hours of observations at once, and predicts between them.

Each unknown is a first-order Gauss-Markov process. With a memory τ, a daily variance q, and times
t and s since an estimate whose covariance is P, two unknowns have the covariance

    exp(−t/τᵢ)·Pᵢⱼ·exp(−s/τⱼ),   and one with itself also
    q·τ/2·exp(−|t − s|/τ)·(1 − exp(−2·min(t, s)/τ))

The rest is least-squares collocation.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask


@dataclass
class Estimate:
    """What is known of the unknowns at one time, and how each goes on from there."""

    time_d: float
    values: Floats
    covariance: Floats
    memory_d: Floats
    daily_variance: Floats

    def add(self, memory_d: list[float]) -> None:
        """Append unknowns whose values and variances are 0."""
        self.values, self.covariance, self.daily_variance = (
            np.pad(array, (0, len(memory_d)))
            for array in (self.values, self.covariance, self.daily_variance)
        )
        self.memory_d = np.append(self.memory_d, memory_d)


@dataclass(frozen=True)
class Sums:
    """Quantities that are each a weighted sum of the unknowns at some time."""

    time_d: Floats
    weights: Floats  # [quantity, unknown]

    def __getitem__(self, rows: Mask | Integers | slice) -> "Sums":
        return Sums(self.time_d[rows], self.weights[rows])


@dataclass(frozen=True)
class Step:
    """A sudden change of some unknowns."""

    time_d: float
    variance: Floats  # for each unknown


@dataclass(frozen=True)
class Adjustment:
    """An estimate, and the observations that follow it."""

    prior: Estimate
    observed: Sums
    values: Floats
    noise_variance: Floats
    steps: list[Step] = field(default_factory=list)

    @cached_property
    def misfits(self) -> Floats:
        return self.values - self.expected(self.observed)

    @cached_property
    def misfit_covariance(self) -> Floats:
        return self.covariance(self.observed, self.observed) + np.diag(self.noise_variance)

    @cached_property
    def whitening(self) -> Floats:
        """Turns the misfits into independent ones of variance 1, each given those before it."""
        return np.linalg.inv(np.linalg.cholesky(self.misfit_covariance)).astype(float)

    @cached_property
    def white_misfits(self) -> Floats:
        return self.whitening @ self.misfits

    def standard_residuals(self) -> Floats:
        """Each observation against what all the others predict, in standard deviations."""
        return np.asarray(self.white_misfits @ self.whitening / _column_norms(self.whitening))

    def predict(self, wanted: Sums) -> tuple[Floats, Floats]:
        """Their values and variances."""
        gain = self.whitening @ self.covariance(self.observed, wanted)
        variance = self.variance(wanted) - _column_norms(gain) ** 2
        return self.expected(wanted) + self.white_misfits @ gain, np.maximum(variance, 0)

    def estimate_at(self, time_d: float) -> Estimate:
        """From the observations before that time alone. They must be in order of time."""
        prior, used = self.prior, np.searchsorted(self.observed.time_d, time_d)
        every = Sums(np.full(len(prior.values), time_d), np.eye(len(prior.values)))
        gain = self.whitening[:used] @ self.covariance(self.observed, every)
        covariance = self.covariance(every, every) - gain.T @ gain
        values = self.expected(every) + self.white_misfits[:used] @ gain
        symmetric = (covariance + covariance.T) / 2
        return Estimate(time_d, values, symmetric, prior.memory_d, prior.daily_variance)

    def expected(self, sums: Sums) -> Floats:
        """Before the observations, as are `variance` and `covariance`."""
        return self._faded(sums) @ self.prior.values

    def variance(self, sums: Sums) -> Floats:
        prior, faded = self.prior, self._faded(sums)
        since_d = (sums.time_d - prior.time_d)[:, None]
        gained = prior.daily_variance * growth_d(since_d, prior.memory_d)
        for step in self.steps:
            gained = gained + np.outer(sums.time_d >= step.time_d, step.variance)
        return np.asarray((faded @ prior.covariance * faded + gained * sums.weights**2).sum(axis=1))

    def covariance(self, one: Sums, other: Sums) -> Floats:
        prior = self.prior
        total = self._faded(one) @ prior.covariance @ self._faded(other).T
        apart_d = np.abs(np.subtract.outer(one.time_d, other.time_d))
        for memory_d in sorted(set(prior.memory_d.tolist())):
            alike = prior.memory_d == memory_d
            weighted = one.weights[:, alike] * prior.daily_variance[alike]
            grown_d = (growth_d(sums.time_d - prior.time_d, memory_d) for sums in (one, other))
            shared_d = np.minimum.outer(*grown_d) * np.exp(apart_d / -memory_d)
            total += weighted @ other.weights[:, alike].T * shared_d
        for step in self.steps:
            both_after = np.outer(one.time_d >= step.time_d, other.time_d >= step.time_d)
            total += (one.weights * step.variance) @ other.weights.T * both_after
        return total

    def _faded(self, sums: Sums) -> Floats:
        since_d = sums.time_d - self.prior.time_d
        return sums.weights * np.exp(since_d[:, None] / -self.prior.memory_d)


def growth_d(since_d: Floats, memory_d: Floats | float) -> Floats:
    """The variance that an unknown gains in this time, over its daily variance."""
    return -memory_d / 2 * np.expm1(-2 * since_d / memory_d)


def _column_norms(matrix: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", matrix, matrix)))
