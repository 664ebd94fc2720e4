"""A station, with as much as is known of its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from nbar.method.ellipsoid import GRS80, Ellipsoid, Position

ELLIPSOID, SEA_LEVEL = "ellipsoid", "sea_level"
"""The surfaces that a height may be measured from."""


@dataclass(frozen=True)
class Station:
    """Revisions store these fields by name, so a new field needs a default."""

    name: str
    latitude_deg: float | None
    longitude_deg: float | None
    height_m: float | None  # as it was given; a station with coordinates always has one
    fixed: bool = False
    semi_major_m: float = GRS80.semi_major_m
    flattening: float = GRS80.flattening
    epsg: int | None = None  # of the system in which the coordinates were given
    above_ground_m: float | None = None
    heights: str | None = None  # the surface of height_m; None if nothing says which it is
    geoid_height_m: float | None = None
    local_easting_m: float | None = None  # in a grid that has no EPSG code
    local_northing_m: float | None = None

    @property
    def located(self) -> bool:
        """Whether the station has a latitude and a longitude, and so a `position`."""
        return self.latitude_deg is not None

    @property
    def local_m(self) -> tuple[float, float] | None:
        """The easting and northing, if the station is in a local grid."""
        if self.local_easting_m is None or self.local_northing_m is None:
            return None
        return self.local_easting_m, self.local_northing_m

    @property
    def ellipsoid(self) -> Ellipsoid:
        return Ellipsoid(self.semi_major_m, self.flattening)

    @property
    def ellipsoid_height_m(self) -> float | None:
        """Without a geoid height, the height as it was given stands in for it."""
        if self.height_m is None or self.heights != SEA_LEVEL:
            return self.height_m
        return self.height_m + (self.geoid_height_m or 0.0)

    @cached_property
    def position(self) -> Position:
        height_m = self.ellipsoid_height_m
        if self.latitude_deg is None or self.longitude_deg is None or height_m is None:
            raise ValueError(f"station {self.name!r} has no coordinates")
        return Position(self.latitude_deg, self.longitude_deg, height_m, self.ellipsoid)


def plan_m(stations: Sequence[Station]) -> dict[str, tuple[float, float]]:
    """East and north of the first station, for each station that a plan can show."""
    if located := [station for station in stations if station.located]:
        offsets_m = {s.name: located[0].position.local_m(s.position) for s in located}
        return {name: (east_m, north_m) for name, (north_m, east_m, _) in offsets_m.items()}
    local_m = {station.name: station.local_m for station in stations if station.local_m}
    east0_m, north0_m = next(iter(local_m.values()), (0.0, 0.0))
    return {name: (e_m - east0_m, n_m - north0_m) for name, (e_m, n_m) in local_m.items()}
