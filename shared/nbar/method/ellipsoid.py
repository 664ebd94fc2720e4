"""Positions on an ellipsoid, their local frames, and its curvature between two of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nbar.method.arrays import Floats

_SAME_AXES_M = 0.001  # GRS80 and WGS 84 differ by 0.1 mm, and count as one.


@dataclass(frozen=True)
class Ellipsoid:
    semi_major_m: float
    flattening: float

    @classmethod
    def of_axes(cls, semi_major_m: float, semi_minor_m: float) -> "Ellipsoid":
        return cls(semi_major_m, 1 - semi_minor_m / semi_major_m)

    @property
    def semi_minor_m(self) -> float:
        return self.semi_major_m * (1 - self.flattening)

    @property
    def e2(self) -> float:
        return self.flattening * (2 - self.flattening)

    def apart_m(self, other: "Ellipsoid") -> float:
        """The sum of the differences of the two semi-axes."""
        major_m = abs(self.semi_major_m - other.semi_major_m)
        return major_m + abs(self.semi_minor_m - other.semi_minor_m)

    def is_same_as(self, other: "Ellipsoid") -> bool:
        return self.apart_m(other) < _SAME_AXES_M

    def radii_m(self, latitude_deg: float) -> tuple[float, float]:
        """Radii of curvature in the meridian and in the prime vertical."""
        w2 = 1 - self.e2 * np.sin(np.radians(latitude_deg)) ** 2
        prime_m = self.semi_major_m / np.sqrt(w2)
        return prime_m * (1 - self.e2) / w2, prime_m


GRS80 = Ellipsoid(6_378_137.0, 1 / 298.257222101)  # Geodetic Reference System 1980; EPSG:7019


@dataclass(frozen=True)
class Position:
    latitude_deg: float
    longitude_deg: float
    height_m: float
    ellipsoid: Ellipsoid = GRS80

    @cached_property
    def frame(self) -> Floats:
        """Rows: the geocentric unit vectors that point north, east and up."""
        latitude, longitude = np.radians([self.latitude_deg, self.longitude_deg])
        east = np.array([-np.sin(longitude), np.cos(longitude), 0])
        outward = np.array([np.cos(longitude), np.sin(longitude), 0])
        pole = np.array([0, 0, 1])
        north = np.cos(latitude) * pole - np.sin(latitude) * outward
        return np.array([north, east, np.sin(latitude) * pole + np.cos(latitude) * outward])

    @cached_property
    def geocentric_m(self) -> Floats:
        prime_m, up = self.ellipsoid.radii_m(self.latitude_deg)[1], self.frame[2]
        on_axis_m = np.array([0, 0, self.ellipsoid.e2 * prime_m * up[2]])
        return np.asarray((prime_m + self.height_m) * up - on_axis_m)

    def local_m(self, other: "Position") -> Floats:
        """North, east and up of `other`, in the tangent frame here."""
        return self.frame @ (other.geocentric_m - self.geocentric_m)

    def azimuth(self, other: "Position") -> float:
        north_m, east_m, _ = self.local_m(other)
        return float(np.arctan2(east_m, north_m))


def normal_section_radius_m(one: Position, other: Position) -> float:
    """Euler's radius in the azimuth of the line, as the mean of its two ends."""
    curvature = 0.0
    for here, there in ((one, other), (other, one)):
        meridian_m, prime_m = here.ellipsoid.radii_m(here.latitude_deg)
        azimuth = here.azimuth(there)
        curvature += (np.cos(azimuth) ** 2 / meridian_m + np.sin(azimuth) ** 2 / prime_m) / 2
    return 1 / curvature
