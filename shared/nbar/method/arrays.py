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


def known(values: Floats) -> Mask:
    return ~np.isnan(values)


def fill_nan(values: Floats, fallback: Floats | float) -> Floats:
    """`values` where they are known, else `fallback`."""
    return np.where(np.isnan(values), fallback, values)


def mean_of_known(first: Floats, second: Floats) -> Floats:
    """The mean of two values, or the only one that is known."""
    return (fill_nan(first, second) + fill_nan(second, first)) / 2


def rss(first: Floats | float, *others: Floats | float) -> Floats:
    """The root of the sum of squares: how independent uncertainties combine."""
    total = np.square(first)
    for part in others:
        total = total + np.square(part)
    return np.asarray(np.sqrt(total))


def numbered(*keys: Integers | Mask) -> Integers:
    """0, 1, ... for each distinct combination of the keys, in their sorted order."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        distinct, place = np.unique(key, return_inverse=True)
        number = np.unique(number * len(distinct) + place, return_inverse=True)[1]
    return number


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

    def count(self, values: Floats) -> Integers:
        return np.bincount(self.index[self.included & known(values)], minlength=self.size)

    def mean(self, values: Floats) -> Floats:
        count = self.count(values)
        return self.total(values) / np.where(count > 0, count, np.nan)

    def total(self, values: Floats) -> Floats:
        used = self.included & known(values)
        return np.bincount(self.index[used], values[used], minlength=self.size).astype(float)

    def weighted_mean(self, values: Floats, weights: Floats) -> Floats:
        return self.mean(weights * values) / self.mean(np.where(known(values), weights, np.nan))

    def minimum(self, values: Floats) -> Floats:
        least = np.full(self.size, np.nan)
        np.fmin.at(least, self.index[self.included], values[self.included])
        return least

    def maximum(self, values: Floats) -> Floats:
        return -self.minimum(-values)

    def middle_values(self, values: Floats) -> Floats:
        """The two values in the middle of each group. They are one value if its count is odd."""
        used = self.included & known(values)
        ordered = values[used][np.lexsort((values[used], self.index[used]))]
        count = self.count(values)
        start = np.cumsum(count) - count
        places = np.array([start + (count - 1) // 2, start + count // 2])
        middles = np.full((2, self.size), np.nan)
        middles[:, count > 0] = ordered[places[:, count > 0]]
        return middles

    def median(self, values: Floats) -> Floats:
        return np.asarray(self.middle_values(values).mean(axis=0))

    def any(self, mask: Mask) -> Mask:
        return self.total(mask.astype(float)) > 0

    def mostly(self, mask: Mask) -> Mask:
        """Whether at least half of each group's epochs are in `mask`."""
        return self.mean(mask.astype(float)) >= 0.5

    def common(self, labels: Integers) -> Integers:
        """A label that the included epochs of a group have in common."""
        found = np.zeros(self.size, labels.dtype)
        found[self.index[self.included]] = labels[self.included]
        return found

    def rank(self) -> Integers:
        """0, 1, ... within each group, in the order of the epochs."""
        order = np.argsort(self.index, kind="stable")
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order)) - np.searchsorted(self.index[order], self.index[order])
        return ranks

    def offset_from_median(self, values: Floats) -> Floats:
        return values - self.median(values)[self.index]
