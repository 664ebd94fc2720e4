"""The lines of a table of epochs, and what each takes over from its epochs."""

from dataclasses import dataclass
from itertools import starmap

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, Groups, Integers, Mask
from nbar.model.epochs import floats
from nbar.model.times import INSTANT


@dataclass(frozen=True)
class Lines:
    """A line is a pair of stations, and runs the way that its first epoch does."""

    ends: list[tuple[str, str]]  # of each line
    of_epoch: Integers  # 0, 1, ...
    direction: Floats  # +1 where an epoch runs as its line does, else -1

    @classmethod
    def of(cls, epochs: pl.DataFrame) -> "Lines":
        numbers: dict[tuple[str, str], int] = {}

        def place(start: str, end: str) -> tuple[int, int]:
            if (end, start) in numbers:
                return numbers[end, start], -1
            return numbers.setdefault((start, end), len(numbers)), 1

        places = starmap(place, epochs["from", "to"].iter_rows())
        of_epoch, direction = np.fromiter(places, np.dtype((np.int64, 2))).T
        return cls(list(numbers), of_epoch.copy(), direction.astype(float))

    def names(self) -> list[pl.Series]:
        """The fields `line`, which counts from 1, `from` and `to`."""
        starts, ends = zip(*self.ends, strict=True)
        number = pl.Series("line", np.arange(1, len(starts) + 1, dtype=np.int64))
        return [number, pl.Series("from", starts, pl.String), pl.Series("to", ends, pl.String)]

    def counts_and_times(self, epochs: pl.DataFrame, included: Mask) -> list[pl.Series]:
        groups, time_us = Groups(self.of_epoch, np.ones_like(included)), floats(epochs, "time")
        return [
            pl.Series("epochs", np.bincount(self.of_epoch)),
            pl.Series("excluded_epochs", np.bincount(self.of_epoch, ~included)).cast(pl.Int64),
            pl.Series("first_time", groups.minimum(time_us), nan_to_null=True).cast(INSTANT),
            pl.Series("last_time", groups.maximum(time_us), nan_to_null=True).cast(INSTANT),
        ]

    def flag_bits(self, bits: Integers, included: Mask) -> Integers:
        """Those of any included epoch; of any epoch, if the line has no included one."""
        any_included = np.bincount(self.of_epoch[included], minlength=len(self.ends)) > 0
        counted = included | ~any_included[self.of_epoch]
        found = np.zeros(len(self.ends), np.int64)
        np.bitwise_or.at(found, self.of_epoch, bits * counted)
        return found
