"""Array types, and statistics over groups of epochs that skip unknown (NaN) values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

ARCSEC = np.pi / (180 * 3600)
PPM = 1e-6

_SHORT = 1000  # epochs


def known(values: Floats) -> Mask:
    return ~np.isnan(values)


def fill_nan(values: Floats, fallback: Floats | float) -> Floats:
    """`values` where they are known, else `fallback`."""
    unknown = np.isnan(values)
    return np.where(unknown, fallback, values) if np.count_nonzero(unknown) else values


def mean_of_known(first: Floats, second: Floats) -> Floats:
    """The mean of two values, or the only one that is known."""
    return (fill_nan(first, second) + fill_nan(second, first)) / 2


def rss(first: Floats | float, *others: Floats | float) -> Floats:
    """The root of the sum of squares: how independent uncertainties combine."""
    total = np.square(first)
    for part in others:
        total = total + np.square(part)
    return np.asarray(np.sqrt(total))


def cot(angle: Floats) -> Floats:
    """Cotangent that is exactly zero at 90°."""
    return np.tan(np.pi / 2 - angle)


@dataclass(frozen=True)
class Groups:
    """Epochs sorted into groups 0, 1, ...; only `included` epochs enter a statistic."""

    index: Integers
    included: Mask

    @cached_property
    def size(self) -> int:
        return int(self.index.max()) + 1

    @cached_property
    def _bins(self) -> Integers:
        """Epochs that do not count go to one further group, which is then dropped."""
        return np.where(self.included, self.index, self.size)

    @cached_property
    def _counts(self) -> Integers:
        return np.bincount(self._bins, minlength=self.size)[: self.size]

    @cached_property
    def _divisors(self) -> Floats:
        return np.where(self._counts > 0, self._counts, np.nan)

    @cached_property
    def _subsets(self) -> dict[bytes, "Groups"]:
        return {}

    def _without_unknown(self, values: Floats) -> "Groups":
        """Most values of a short campaign are unknown in the same epochs, so those are kept."""
        unknown = np.isnan(values)
        if not np.count_nonzero(unknown):
            return self
        if len(unknown) > _SHORT:
            return Groups(self.index, self.included & ~unknown)
        if (key := unknown.tobytes()) not in self._subsets:
            self._subsets[key] = Groups(self.index, self.included & ~unknown)
        return self._subsets[key]

    def count(self, values: Floats) -> Integers:
        return self._without_unknown(values)._counts

    def mean(self, values: Floats) -> Floats:
        usable = self._without_unknown(values)
        total = np.bincount(usable._bins, values, minlength=self.size)[: self.size]
        return total / usable._divisors

    def middle_values(self, values: Floats) -> Floats:
        """The two values in the middle of each group. They are one value if its count is odd."""
        usable = self._without_unknown(values)
        by_value = np.argsort(fill_nan(values, np.inf))  # With a NaN, sorting is much slower.
        bins = usable._bins.astype(np.min_scalar_type(self.size))  # Small integers sort by radix.
        order = by_value[np.argsort(bins[by_value], kind="stable")]
        filled = usable._counts > 0
        count = usable._counts[filled]
        start = np.cumsum(count) - count
        middles = np.full((2, self.size), np.nan)
        middles[:, filled] = values[order[[start + (count - 1) // 2, start + count // 2]]]
        return middles

    def median(self, values: Floats) -> Floats:
        return np.asarray(self.middle_values(values).mean(axis=0))

    def mostly(self, mask: Mask) -> Mask:
        """Whether at least half of each group's epochs are in `mask`."""
        return self.mean(mask.astype(float)) >= 0.5

    def common(self, labels: Integers) -> Integers:
        """A label that all epochs of a group have in common, whether they are included or not."""
        found = np.zeros(self.size, labels.dtype)
        found[self.index] = labels
        return found

    def rank(self) -> Integers:
        """0, 1, ... within each group, in the order of the epochs."""
        order = np.argsort(self.index, kind="stable")
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order)) - np.searchsorted(self.index[order], self.index[order])
        return ranks

    def offset_from_median(self, values: Floats) -> Floats:
        return values - self.median(values)[self.index]
