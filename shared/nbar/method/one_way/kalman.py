"""A Kalman filter that takes some hours of observations at once, and predicts between them.

Each unknown is a first-order Gauss-Markov process. With a memory τ, a daily variance q, and times
t and s since an estimate whose covariance is P, two unknowns have the covariance

    exp(−t/τᵢ)·Pᵢⱼ·exp(−s/τⱼ),   and one with itself also
    q·τ/2·exp(−|t − s|/τ)·(1 − exp(−2·min(t, s)/τ))

The rest is least-squares collocation.
"""

from collections.abc import Sequence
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
    def _observed(self) -> "Forecast":
        return Forecast(self.prior, self.observed, self.steps)

    @cached_property
    def whitening(self) -> Floats:
        """Turns the misfits into independent ones of variance 1, each given those before it."""
        covariance = self._observed.covariance(self._observed) + np.diag(self.noise_variance)
        try:
            root = np.linalg.cholesky(covariance)
        except np.linalg.LinAlgError:  # After absurd sights, rounding can leave a variance below 0.
            lacking = max(-np.linalg.eigvalsh(covariance)[0], 1e-12 * covariance.max())
            root = np.linalg.cholesky(covariance + 2 * lacking * np.eye(len(covariance)))
        return np.asarray(np.linalg.inv(root), float)

    @cached_property
    def white_misfits(self) -> Floats:
        return self.whitening @ (self.values - self._observed.values)

    def standard_residuals(self) -> Floats:
        """Each observation against what all the others predict, in standard deviations."""
        return np.asarray(self.white_misfits @ self.whitening / _column_norms(self.whitening))

    def predict(self, wanted: Sums) -> tuple[Floats, Floats]:
        """Their values and variances."""
        before = Forecast(self.prior, wanted, self.steps)
        gain = self.whitening @ self._observed.covariance(before)
        variance = before.variance() - _column_norms(gain) ** 2
        return before.values + self.white_misfits @ gain, np.maximum(variance, 0)

    def estimate_at(self, time_d: float) -> Estimate:
        """From the observations before that time alone. They must be in order of time."""
        prior, used = self.prior, np.searchsorted(self.observed.time_d, time_d)
        every = Sums(np.full(len(prior.values), time_d), np.eye(len(prior.values)))
        before = Forecast(prior, every, self.steps)
        gain = self.whitening[:used] @ self._observed.covariance(before)
        covariance = before.faded @ prior.covariance @ before.faded + np.diag(before.gained()[0])
        covariance -= gain.T @ gain
        values = before.values + self.white_misfits[:used] @ gain
        symmetric = (covariance + covariance.T) / 2
        return Estimate(time_d, values, symmetric, prior.memory_d, prior.daily_variance)


class Forecast:
    """What an estimate says of later sums, before any observation."""

    def __init__(self, prior: Estimate, sums: Sums, steps: Sequence[Step] = ()) -> None:
        self.prior, self.steps, self.time_d, self.weights = prior, steps, sums.time_d, sums.weights
        # Several sums share each time, so the exponentials are worked out for the times.
        self.since_d, self.at = np.unique(sums.time_d - prior.time_d, return_inverse=True)
        self.faded = sums.weights * np.exp(self.since_d[:, None] / -prior.memory_d)[self.at]
        self.values: Floats = self.faded @ prior.values

    def gained(self) -> Floats:
        """The variance that each unknown has gained by the time of each sum."""
        prior = self.prior
        gained = (prior.daily_variance * growth_d(self.since_d[:, None], prior.memory_d))[self.at]
        for step in self.steps:
            gained += np.outer(self.time_d >= step.time_d, step.variance)
        return np.asarray(gained)

    def variance(self) -> Floats:
        of_prior = self.faded @ self.prior.covariance * self.faded
        return np.asarray((of_prior + self.gained() * self.weights**2).sum(axis=1))

    def covariance(self, other: "Forecast") -> Floats:
        prior, memories_d = self.prior, np.array(sorted(set(self.prior.memory_d.tolist())))
        total = self.faded @ prior.covariance @ other.faded.T
        ours_d, theirs_d, tau_d = self.since_d[:, None], other.since_d, memories_d[:, None, None]
        grown_d = np.minimum(growth_d(ours_d, tau_d), growth_d(theirs_d, tau_d))
        shared_d = (
            (grown_d * np.exp(np.abs(ours_d - theirs_d) / -tau_d))
            .take(other.at, 2)
            .take(self.at, 1)
        )
        weighted = self.weights * prior.daily_variance
        for memory_d, shared in zip(memories_d, shared_d, strict=True):
            total += (weighted * (prior.memory_d == memory_d)) @ other.weights.T * shared
        for step in self.steps:
            both_after = np.outer(self.time_d >= step.time_d, other.time_d >= step.time_d)
            total += (self.weights * step.variance) @ other.weights.T * both_after
        return np.asarray(total)


def growth_d(since_d: Floats, memory_d: Floats | float) -> Floats:
    """The variance that an unknown gains in this time, over its daily variance."""
    return -memory_d / 2 * np.expm1(-2 * since_d / memory_d)


def _column_norms(matrix: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", matrix, matrix)))
