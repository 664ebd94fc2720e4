"""A synthetic, noise-free survey on any national grid. Its geometry comes from pyproj alone."""

from itertools import combinations

import numpy as np
from pyproj import CRS, Proj, Transformer

import nbar
from tests.support.files import as_csv

# The EPSG code; the longitude and latitude of the first station.
GRIDS = {
    "UCS-2000": (5563, 24.1, 49.4),  # transverse Mercator, 200 km from its meridian
    "OSGB36": (27700, -4.9, 56.7),
    "ED50": (23031, 1.0, 42.0),
    "AGD66": (20255, 145.0, -37.5),
    "Lambert-93": (2154, 2.6, 42.9),
    "LV95": (2056, 9.6, 46.4),  # oblique Mercator
    "S-JTSK": (5514, 15.5, 50.5),  # oblique conic
    "NAD27 in US feet": (26745, -118.3, 34.3),  # Lambert
    "Arizona in feet": (2223, -111.2, 34.2),  # transverse Mercator
    "Borneo in feet": (29872, 116.2, 5.8),  # oblique Mercator
    "Paris meridian": (27572, 5.8, 45.3),  # Lambert, with angles in gon
    "Cassini": (3068, 13.6, 52.4),  # not conformal
}
# From the first station: azimuth in degrees and distance in metres; then the height in metres.
_LAYOUT = ((0, 0, 412.0), (80, 15_000, 655.0), (40, 14_000, 1388.0), (355, 9_000, 571.0))
# Deflections of the vertical to the north and to the east, in arcseconds.
_DEFLECTIONS = ((5, -3), (8, 4), (-2, 9), (6, 6))
_N = 280.0  # everywhere, so that sights are straight and distances need no correction


class Survey:
    """Every line between four stations, of which the first two are fixed."""

    def __init__(self, epsg, longitude, latitude, *, deflected=False, names="ABCD"):
        self.epsg, self.geod = epsg, CRS.from_epsg(epsg).get_geod()
        self.ellipsoid = f"+a={self.geod.a} +b={self.geod.b}"
        self.places = {
            name: (*self.geod.fwd(longitude, latitude, azimuth, distance_m)[:2], height_m)
            for name, (azimuth, distance_m, height_m) in zip(names, _LAYOUT, strict=True)
        }
        self._deflections = dict(zip(names, np.multiply(_DEFLECTIONS, deflected), strict=True))
        self._to_space = Transformer.from_pipeline(f"+proj=cart {self.ellipsoid}")
        self._projection = Proj(epsg, preserve_units=False)

    def grid_m(self, name):
        return np.array(self._projection(*self.places[name][:2]))

    def point_m(self, name, height_m=None):
        longitude, latitude, own_m = self.places[name]
        height_m = own_m if height_m is None else height_m
        return np.array(self._to_space.transform(longitude, latitude, height_m))

    def stations(self):
        return [
            {"name": name, "easting_m": east_m, "northing_m": north_m, "height_m": place[2]}
            | {"epsg": self.epsg, "fixed": "yes" if number < 2 else "no"}
            for number, (name, place) in enumerate(self.places.items())
            for east_m, north_m in [self.grid_m(name)]
        ]

    def epochs(self):
        rows = []
        for start, end in combinations(self.places, 2):
            (z1_deg, deflection1), (z2_deg, back) = self._sight(start, end), self._sight(end, start)
            rows.append(
                {"from": start, "to": end, "z1_deg": z1_deg, "z2_deg": z2_deg, "N1": _N, "N2": _N}
                | {"distance_m": np.linalg.norm(self.point_m(end) - self.point_m(start))}
                | {"deflection1_arcsec": deflection1, "deflection2_arcsec": -back}
            )
        return rows

    def results(self, epochs=None, stations=None):
        return nbar.compute(
            as_csv(epochs or self.epochs()),
            stations=as_csv(stations or self.stations()),
            settings={"reference_N": _N, "path_model": "layered"},
        )

    def _sight(self, start, end):
        """The zenith angle from the plumb line, and the deflection towards the target."""
        longitude, latitude, height_m = self.places[start]
        local = Transformer.from_pipeline(
            f"+proj=topocentric {self.ellipsoid} +lon_0={longitude} +lat_0={latitude} "
            f"+h_0={height_m}"
        )
        east_m, north_m, up_m = local.transform(*self.point_m(end))
        line_m, deflection = np.array([north_m, east_m, up_m]), self._deflections[start]
        zenith = np.array([*np.radians(deflection / 3600), 1])
        z_rad = np.arccos(line_m @ zenith / np.linalg.norm(line_m) / np.linalg.norm(zenith))
        return np.degrees(z_rad), deflection @ line_m[:2] / np.hypot(north_m, east_m)
