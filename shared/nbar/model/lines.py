"""The lines of a table of epochs, and what each takes over from its epochs."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, Integers, Mask


@dataclass(frozen=True)
class Lines:
    """A line is a pair of stations, and runs the way that its first epoch does."""

    ends: list[tuple[str, str]]  # of each line
    of_epoch: Integers  # 0, 1, ...
    direction: Floats  # +1 where an epoch runs as its line does, else -1

    @classmethod
    def of(cls, epochs: pl.DataFrame) -> "Lines":
        start, end = pl.col("from"), pl.col("to")
        pair = pl.min_horizontal(start, end).alias("one"), pl.max_horizontal(start, end)
        numbered = epochs.with_row_index("row").select(
            start,
            end,
            line=pl.col("row").first().over(pair).rank("dense").cast(pl.Int64) - 1,
            direction=pl.when(start == start.first().over(pair)).then(1.0).otherwise(-1.0),
        )
        ends = numbered.filter(pl.col("line").is_first_distinct()).select(start, end).rows()
        return cls(ends, numbered["line"].to_numpy(), numbered["direction"].to_numpy())

    def names(self) -> list[pl.Series]:
        """The fields `line`, which counts from 1, `from` and `to`."""
        starts, ends = zip(*self.ends, strict=True)
        number = pl.Series("line", np.arange(1, len(starts) + 1, dtype=np.int64))
        return [number, pl.Series("from", starts, pl.String), pl.Series("to", ends, pl.String)]

    def counts_and_times(self, epochs: pl.DataFrame, included: Mask) -> pl.DataFrame:
        """The fields `epochs`, `excluded_epochs`, `first_time` and `last_time`."""
        rows = pl.DataFrame({"line": self.of_epoch, "time": epochs["time"], "excluded": ~included})
        of_lines = rows.group_by("line").agg(
            epochs=pl.len().cast(pl.Int64),
            excluded_epochs=pl.sum("excluded").cast(pl.Int64),
            first_time=pl.min("time"),
            last_time=pl.max("time"),
        )
        return of_lines.sort("line").drop("line")

    def flag_bits(self, bits: Integers, included: Mask) -> Integers:
        """Those of any included epoch; of any epoch, if the line has no included one."""
        any_included = np.bincount(self.of_epoch[included], minlength=len(self.ends)) > 0
        counted = included | ~any_included[self.of_epoch]
        found = np.zeros(len(self.ends), np.int64)
        np.bitwise_or.at(found, self.of_epoch, bits * counted)
        return found
