"""The name of an ellipsoid, and a station's place on another ellipsoid."""

from dataclasses import replace
from functools import cache

from nbar.method.ellipsoid import GRS80, Ellipsoid
from nbar.model.stations import ELLIPSOID, Station


@cache
def describe(ellipsoid: Ellipsoid) -> str:
    """Its name in the EPSG dataset, and its axes."""
    name = "GRS80"
    if ellipsoid.apart_m(GRS80) > 1e-6:
        name, nearest = min(_registered(), key=lambda named: ellipsoid.apart_m(named[1]))
        name = name if ellipsoid.is_same_as(nearest) else "unnamed"
    return f"{name} (a = {ellipsoid.semi_major_m:.4f} m, b = {ellipsoid.semi_minor_m:.4f} m)"


def on_ellipsoid(stations: list[Station], ellipsoid: Ellipsoid) -> list[Station]:
    """The same points in space, by latitude, longitude and height on a concentric ellipsoid."""
    from pyproj import Transformer

    geocentric = Transformer.from_pipeline(
        f"+proj=cart +a={ellipsoid.semi_major_m!r} +f={ellipsoid.flattening!r}"
    )
    axes_m = zip(*(station.position.geocentric_m for station in stations), strict=True)
    x_m, y_m, z_m = map(list, axes_m)
    places = zip(stations, *geocentric.transform(x_m, y_m, z_m, direction="INVERSE"), strict=True)
    return [
        replace(
            station,
            latitude_deg=latitude_deg,
            longitude_deg=longitude_deg,
            height_m=height_m,
            heights=ELLIPSOID,
            semi_major_m=ellipsoid.semi_major_m,
            flattening=ellipsoid.flattening,
        )
        for station, longitude_deg, latitude_deg, height_m in places
    ]


def _registered() -> list[tuple[str, Ellipsoid]]:
    from pyproj.crs import Ellipsoid as Registered  # type: ignore[attr-defined]
    from pyproj.database import get_codes

    found = map(Registered.from_epsg, sorted(get_codes("EPSG", "ELLIPSOID")))
    return [(e.name, Ellipsoid.of_axes(e.semi_major_metre, e.semi_minor_metre)) for e in found]
