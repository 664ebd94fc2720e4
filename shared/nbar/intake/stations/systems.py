"""Station coordinates in the system of an EPSG code, as latitude and longitude."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from nbar.errors import InputError, refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.method.ellipsoid import GRS80, Ellipsoid

if TYPE_CHECKING:
    from pyproj import CRS

# Grids are used a little beyond the area that EPSG states for them.
_BEYOND_LATITUDE_DEG, _BEYOND_LONGITUDE_DEG = 3, 5


def with_geodetic_coordinates(
    table: TextTable, values: pl.DataFrame, *, projected: bool
) -> pl.DataFrame:
    """Fill latitude, longitude, epsg and the ellipsoid's columns. No datum is ever shifted."""
    epsg, ellipsoid = _epsg(table, values), GRS80
    if epsg is not None:
        crs, ellipsoid = _system(table, epsg)
        if projected:
            values = _unprojected(table, values, crs, epsg)
    elif projected:
        cause = (
            "projected coordinates need their EPSG code: add a column epsg, or set stations_epsg"
        )
        raise refusal(cause, file=table.file)
    return values.with_columns(
        epsg=pl.lit(epsg, pl.Int64),
        semi_major_m=pl.lit(ellipsoid.semi_major_m),
        flattening=pl.lit(ellipsoid.flattening),
    )


def _epsg(table: TextTable, values: pl.DataFrame) -> int | None:
    table.report.use("stations_epsg")
    code = table.report.settings.stations_epsg
    if values["epsg"].count():
        code = code or int(values["epsg"].drop_nulls()[0])
        cause = Phrase("all stations of a table must share one EPSG code, here {code}", code=code)
        table.refuse(values["epsg"] != code, "epsg", cause)
        table.report.raise_problems()
    return code


def _system(table: TextTable, epsg: int) -> tuple["CRS", Ellipsoid]:
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        crs = CRS.from_epsg(epsg)
    except ProjError:
        raise _unusable(table, epsg, "this is no EPSG code that can be used") from None
    if crs.ellipsoid is None:
        raise _unusable(table, epsg, "this EPSG code is not that of a horizontal system")
    return crs, Ellipsoid.of_axes(crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre)


def _unprojected(table: TextTable, values: pl.DataFrame, crs: "CRS", epsg: int) -> pl.DataFrame:
    from pyproj import Proj
    from pyproj.exceptions import ProjError

    if not crs.is_projected or {axis.direction for axis in crs.axis_info[:2]} != {"east", "north"}:
        cause = "this EPSG code is not that of a projection with axes east and north"
        raise _unusable(table, epsg, cause)
    try:
        projection = Proj(crs, preserve_units=False)
    except ProjError:
        raise _unusable(table, epsg, "this is no EPSG code that can be used") from None

    east_m, north_m = (
        values[key].fill_null(np.nan).to_list() for key in ("easting_m", "northing_m")
    )
    longitude, latitude = map(np.array, projection(east_m, north_m, inverse=True))
    outside = ~np.isfinite(longitude + latitude)
    if area := crs.area_of_use:
        with np.errstate(invalid="ignore"):
            outside |= latitude < area.south - _BEYOND_LATITUDE_DEG
            outside |= latitude > area.north + _BEYOND_LATITUDE_DEG
            span = ((area.east - area.west) % 360 or 360) + 2 * _BEYOND_LONGITUDE_DEG
            outside |= (longitude - area.west + _BEYOND_LONGITUDE_DEG) % 360 > span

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
    table.refuse(given & pl.Series(outside), "easting_m", cause)
    table.report.raise_problems()
    return values.with_columns(
        latitude=pl.when(given).then(latitude), longitude=pl.when(given).then(longitude)
    )


def _unusable(table: TextTable, epsg: int, cause: str) -> InputError:
    return refusal(cause, file=table.file, column="epsg", value=epsg)
