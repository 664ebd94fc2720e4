"""The lines of a table of epochs, and what each takes over from its epochs."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, Integers, Mask
from nbar.model.epochs import floats
from nbar.model.frames import numbered_rows
from nbar.model.times import INSTANT


@dataclass(frozen=True)
class Lines:
    """A line is a pair of stations, and runs the way that its first epoch does."""

    ends: list[tuple[str, str]]  # of each line
    of_epoch: Integers  # 0, 1, ...
    direction: Floats  # +1 where an epoch runs as its line does, else -1

    @classmethod
    def of(cls, epochs: pl.DataFrame) -> "Lines":
        ways, way = numbered_rows([epochs["from"], epochs["to"]])
        numbers: dict[tuple[str, str], int] = {}
        for start, end in ways:
            if (end, start) not in numbers:
                numbers[start, end] = len(numbers)
        line = np.array([numbers.get(pair, numbers.get(pair[::-1])) for pair in ways], np.int64)
        direction = np.array([1.0 if pair in numbers else -1.0 for pair in ways])
        return cls(list(numbers), line[way], direction[way])

    def names(self) -> list[pl.Series]:
        """The fields `line`, which counts from 1, `from` and `to`."""
        starts, ends = zip(*self.ends, strict=True)
        number = pl.Series("line", np.arange(1, len(starts) + 1, dtype=np.int64))
        return [number, pl.Series("from", starts, pl.String), pl.Series("to", ends, pl.String)]

    def counts_and_times(self, epochs: pl.DataFrame, included: Mask) -> list[pl.Series]:
        time_us = floats(epochs, "time")  # A float holds each microsecond until the year 2255.
        first_us, last_us = np.full((2, len(self.ends)), np.nan)
        np.fmin.at(first_us, self.of_epoch, time_us)
        np.fmax.at(last_us, self.of_epoch, time_us)
        return [
            pl.Series("epochs", self._count(np.ones_like(included))),
            pl.Series("excluded_epochs", self._count(~included)),
            pl.Series("first_time", first_us, nan_to_null=True).cast(pl.Int64).cast(INSTANT),
            pl.Series("last_time", last_us, nan_to_null=True).cast(pl.Int64).cast(INSTANT),
        ]

    def flag_bits(self, bits: Integers, included: Mask) -> Integers:
        """Those of any included epoch; of any epoch, if the line has no included one."""
        counted = included | (self._count(included) == 0)[self.of_epoch]
        found = np.zeros(len(self.ends), np.int64)
        np.bitwise_or.at(found, self.of_epoch, bits * counted)
        return found

    def _count(self, where: Mask) -> Integers:
        return np.bincount(self.of_epoch[where], minlength=len(self.ends))
