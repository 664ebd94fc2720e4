"""The heights that were given, and the lines' height differences, all above one surface."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from nbar.method.arrays import Floats
from nbar.model.epochs import floats
from nbar.model.heights import HeightDatum
from nbar.model.stations import ELLIPSOID, Station


@dataclass(frozen=True)
class StationHeights:
    datum: HeightDatum
    fixed_m: dict[str, float]
    approximate_m: dict[str, float]  # of every station that has a height; the epochs' comes first
    rise_m: Floats  # of each line

    @classmethod
    def of(
        cls,
        lines: pl.DataFrame,
        epochs: pl.DataFrame,
        stations: Sequence[Station],
        datum: HeightDatum,
    ) -> "StationHeights":
        listed_m = {s.name: s.height_m for s in stations if s.height_m is not None}
        fixed_m = {s.name: s.height_m for s in stations if s.fixed and s.height_m is not None}
        included = epochs["excluded"].is_null()
        own = epochs["from", "height1_m"].filter(included).drop_nulls()
        own_m = dict(own.group_by("from", maintain_order=True).median().iter_rows())

        # A measured Δh follows sea level. With deflections of the vertical, it follows the
        # ellipsoid instead. The two differ by the rise of the geoid along the line.
        geoid_rise_m = datum.geoid_m(lines["to"]) - datum.geoid_m(lines["from"])
        rise_m = floats(lines, "height_difference_m")
        if geoid_rise_m.any():
            with_deflections = _share_of_deflections(lines, epochs.lazy().filter(included))
            share = float(datum.surface == ELLIPSOID) - with_deflections
            rise_m = rise_m + share * geoid_rise_m
        return cls(datum, fixed_m, listed_m | own_m, rise_m)


def _share_of_deflections(lines: pl.DataFrame, epochs: pl.LazyFrame) -> Floats:
    """For each line, the part of its zenith angles for which a deflection is given."""
    pair = pl.min_horizontal("from", "to").alias("a"), pl.max_horizontal("from", "to").alias("b")
    is_given = pl.col("deflection1_arcsec", "deflection2_arcsec").is_not_null()
    shares = epochs.group_by(pair).agg(share=pl.mean_horizontal(is_given).mean())
    found = lines.lazy().select(pair).join(shares, on=("a", "b"), how="left", maintain_order="left")
    return floats(found.collect().fill_null(0), "share")
