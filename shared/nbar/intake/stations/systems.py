"""Station coordinates in the system of an EPSG code, as latitude and longitude."""

import re
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from nbar.errors import InputError, clip, refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.method.arrays import Floats
from nbar.method.ellipsoid import GRS80, Ellipsoid
from nbar.model.stations import ELLIPSOID, SEA_LEVEL

if TYPE_CHECKING:
    from pyproj import CRS, Proj

# Grids are used a little beyond the area that EPSG states for them.
_BEYOND_LATITUDE_DEG, _BEYOND_LONGITUDE_DEG = 3, 5
_SURFACE_OF_AXIS = {"Gravity-related height": SEA_LEVEL, "Ellipsoidal height": ELLIPSOID}


def with_coordinates(table: TextTable, values: pl.DataFrame, *, projected: bool) -> pl.DataFrame:
    """Fill latitude, longitude, epsg and the ellipsoid's columns. No datum is ever shifted.

    Easting and northing without an EPSG code fill the columns of a local grid instead.
    """
    epsg, ellipsoid = _epsg(table, values), GRS80
    if epsg is None and projected:
        message = (
            "{file}: the coordinates have no EPSG code, and were read as a local grid. They give "
            "the plan, but no grid distance and no exported points. If they are on a map grid, "
            "set stations_epsg."
        )
        table.report.warn(notice(message, file=table.file))
        return values.with_columns(local_easting_m="easting_m", local_northing_m="northing_m")
    if epsg is not None:
        crs, ellipsoid = _system(table, epsg)
        if projected:
            values = _unprojected(table, values, crs, epsg)
    return values.with_columns(
        epsg=pl.lit(epsg, pl.Int64),
        semi_major_m=pl.lit(ellipsoid.semi_major_m),
        flattening=pl.lit(ellipsoid.flattening),
    )


def surface_of_codes(table: TextTable, values: pl.DataFrame) -> set[str]:
    """What the table's EPSG code says its heights are measured from. Most codes do not say."""
    surfaces = set()
    for code in {table.report.settings.stations_epsg, *values["epsg"].unique()} - {None}:
        if crs := _registered(code):
            axes = _SURFACE_OF_AXIS.keys() & {axis.name for axis in crs.axis_info}
            surfaces |= {_SURFACE_OF_AXIS[name] for name in axes}
    if surfaces:
        table.report.use("stations_epsg")
    return surfaces


def _epsg(table: TextTable, values: pl.DataFrame) -> int | None:
    table.report.use("stations_epsg")
    code = table.report.settings.stations_epsg
    if values["epsg"].count():
        code = code or int(values["epsg"].drop_nulls()[0])
        cause = Phrase("all stations of a table must share one EPSG code, here {code}", code=code)
        table.refuse(values["epsg"] != code, "epsg", cause)
        table.report.raise_problems()
    return code


def _registered(epsg: int) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        return CRS.from_epsg(epsg)
    except ProjError:
        return None


def _system(table: TextTable, epsg: int) -> tuple["CRS", Ellipsoid]:
    crs = _registered(epsg)
    if crs is None:
        raise _unusable(table, epsg, "this is no EPSG code that can be used")
    if crs.ellipsoid is None:
        raise _unusable(table, epsg, "this EPSG code is not that of a horizontal system")
    return crs, Ellipsoid.of_axes(crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre)


def _unprojected(table: TextTable, values: pl.DataFrame, crs: "CRS", epsg: int) -> pl.DataFrame:
    projection = _to_east_and_north(table, crs, epsg)
    east_m, north_m = (values[key].to_numpy() for key in ("easting_m", "northing_m"))
    longitude, latitude = _inverse(projection, crs, east_m, north_m)
    if {axis.name for axis in crs.axis_info[:2]} == {"Westing", "Southing"}:
        # Lists give the grid's own axes; a GIS often gives both negated. The area shows which.
        as_own_axes = _inverse(projection, crs, -east_m, -north_m)
        if np.isfinite(as_own_axes[0]).sum() >= np.isfinite(longitude).sum():
            longitude, latitude = as_own_axes
            message = (
                "{file}: EPSG {epsg} counts to the west and south, so “{east}” was read as its "
                "westing and “{north}” as its southing."
            )
            east, north = (clip(table.fields[key].header) for key in ("easting_m", "northing_m"))
            table.report.warn(notice(message, file=table.file, epsg=epsg, east=east, north=north))

    question = Phrase("are easting and northing swapped?")
    if crs.axis_info[0].unit_conversion_factor != 1 and table.fields["easting_m"].unit is None:
        question = Phrase(
            "if it is in feet, name the columns easting_usft and northing_usft, or _ift"
        )
        message = (
            "{file}: EPSG {epsg} does not count in metres, but the coordinates state no unit and "
            "were read as metres."
        )
        table.report.warn(notice(message, file=table.file, epsg=epsg))
    given = values["easting_m"].is_not_null()
    cause = Phrase(
        "this is far outside the area of EPSG {epsg}; {question}", epsg=epsg, question=question
    )
    table.refuse(given & pl.Series(np.isnan(longitude)), "easting_m", cause)
    table.report.raise_problems()
    return values.with_columns(
        latitude=pl.when(given).then(latitude), longitude=pl.when(given).then(longitude)
    )


def _to_east_and_north(table: TextTable, crs: "CRS", epsg: int) -> "Proj":
    """The grid's projection in metres, with its first axis to the east and its second north."""
    from pyproj import Proj
    from pyproj.exceptions import ProjError

    if not crs.is_projected:
        raise _unusable(table, epsg, "this EPSG code is not that of a projection")
    try:
        return Proj(re.sub(r"\+axis=\w+", "", Proj(crs, preserve_units=False).srs))
    except ProjError:
        raise _unusable(table, epsg, "this is no EPSG code that can be used") from None


def _inverse(
    projection: "Proj", crs: "CRS", east_m: Floats, north_m: Floats
) -> tuple[Floats, Floats]:
    """Longitude and latitude in degrees; NaN for a point far outside the grid's area."""
    longitude, latitude = map(np.array, projection(east_m.tolist(), north_m.tolist(), inverse=True))
    outside = ~np.isfinite(longitude + latitude)
    if area := crs.area_of_use:
        with np.errstate(invalid="ignore"):
            outside |= latitude < area.south - _BEYOND_LATITUDE_DEG
            outside |= latitude > area.north + _BEYOND_LATITUDE_DEG
            span = ((area.east - area.west) % 360 or 360) + 2 * _BEYOND_LONGITUDE_DEG
            outside |= (longitude - area.west + _BEYOND_LONGITUDE_DEG) % 360 > span
    return np.where(outside, np.nan, longitude), np.where(outside, np.nan, latitude)


def _unusable(table: TextTable, epsg: int, cause: str) -> InputError:
    return refusal(cause, file=table.file, column="epsg", value=epsg)
