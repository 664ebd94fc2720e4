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


def otherwise(values: Floats, fallback: Floats | float) -> Floats:
    """`values` where they are known, else `fallback`."""
    return np.where(np.isnan(values), fallback, values)


def mean_of_known(first: Floats, second: Floats) -> Floats:
    """The mean of two values, or the only one that is known."""
    return (otherwise(first, second) + otherwise(second, first)) / 2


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
        usable = self.included & known(values)
        total = np.bincount(self.index[usable], values[usable], minlength=self.size)
        count = self.count(values)
        return np.where(count > 0, total / np.maximum(count, 1), np.nan)

    def median(self, values: Floats) -> Floats:
        usable = self.included & known(values)
        index, values = self.index[usable], values[usable]
        by_value = np.argsort(values)
        ordered = values[by_value[np.argsort(index[by_value], kind="stable")]]
        count = np.bincount(index, minlength=self.size)
        filled = count > 0
        start, count = (np.cumsum(count) - count)[filled], count[filled]
        medians = np.full(self.size, np.nan)
        medians[filled] = (ordered[start + (count - 1) // 2] + ordered[start + count // 2]) / 2
        return medians

    def offset_from_median(self, values: Floats) -> Floats:
        return values - self.median(values)[self.index]
