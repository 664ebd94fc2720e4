"""What a campaign's heights are measured from: the ellipsoid, or sea level.

The height above the ellipsoid is the height above sea level plus the geoid height. Reduced
distances and exported points need the first, and the check of a pressure needs the second.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import polars as pl

from nbar.method.arrays import Floats
from nbar.method.ellipsoid import GRS80
from nbar.model.settings import Settings
from nbar.model.stations import ELLIPSOID, SEA_LEVEL, Station

USUAL_GEOID_M = 30.0
"""The root mean square of the geoid's height above GRS80, over the whole Earth."""
USUAL_NATIONAL_GEOID_M = 5.0
"""An assumed figure for a national datum, whose ellipsoid was fitted to its country's geoid."""

_GLOBAL_WITHIN_M = 5.0  # The axes of WGS 72, PZ-90 and the like are this near to those of GRS80.
_NATIONAL_ON_GRS80 = (2100, 4121, 2039, 4141, 6984, 6991)  # EPSG codes of Greece and Israel


@dataclass(frozen=True)
class HeightDatum:
    """A height is changed only where both its surface and the geoid height are known."""

    surface: str | None  # ELLIPSOID or SEA_LEVEL; None if nothing says which
    geoid_by_station_m: Mapping[str, float]
    geoid_elsewhere_m: float | None  # None if no geoid height is known at all
    is_national: bool  # whether the stations' coordinates are on a national datum

    @classmethod
    def of(cls, stations: Sequence[Station], settings: Settings) -> "HeightDatum":
        surface = settings.heights or next((s.heights for s in stations if s.heights), None)
        geoid_m = {s.name: s.geoid_height_m for s in stations if s.geoid_height_m is not None}
        elsewhere_m = settings.geoid_height_m
        if elsewhere_m is None and geoid_m:
            elsewhere_m = fmean(geoid_m.values())
        return cls(surface, geoid_m, elsewhere_m, any(map(_is_on_a_national_datum, stations)))

    @property
    def usual_geoid_m(self) -> float:
        return USUAL_NATIONAL_GEOID_M if self.is_national else USUAL_GEOID_M

    @property
    def lacks_geoid(self) -> bool:
        """Whether the heights are above sea level, and cannot be referred to the ellipsoid."""
        return self.surface == SEA_LEVEL and self.geoid_elsewhere_m is None

    def geoid_m(self, names: pl.Series) -> Floats:
        """The geoid height at each of these stations; 0 if it or the surface is not known."""
        if self.surface is None or self.geoid_elsewhere_m is None:
            return np.zeros(len(names))
        found_m = names.replace_strict(self.geoid_by_station_m, default=self.geoid_elsewhere_m)
        return found_m.cast(pl.Float64).to_numpy()

    def to_ellipsoid_m(self, names: pl.Series) -> Floats:
        """What must be added to the given height of each station."""
        return self.geoid_m(names) * (self.surface == SEA_LEVEL)

    def to_sea_level_m(self, names: pl.Series) -> Floats:
        """What must be added to the given height of each station."""
        return -self.geoid_m(names) * (self.surface == ELLIPSOID)


def _is_on_a_national_datum(station: Station) -> bool:
    apart_m = station.ellipsoid.apart_m(GRS80)
    return apart_m > _GLOBAL_WITHIN_M or station.epsg in _NATIONAL_ON_GRS80
