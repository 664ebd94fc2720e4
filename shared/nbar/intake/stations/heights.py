"""Which heights a table of stations has, and a warning where a result needs to know more."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from nbar.errors import clip, list_of_lines, refusal, short_list
from nbar.i18n.language import Phrase, notice, translatable
from nbar.intake.cells.text_table import TextTable
from nbar.intake.report import IntakeReport
from nbar.intake.stations.systems import surface_of_codes
from nbar.model.epochs import station_names
from nbar.model.heights import HeightDatum
from nbar.model.stations import ELLIPSOID, SEA_LEVEL, Station

_COLUMN_OF = {SEA_LEVEL: "elevation_m", ELLIPSOID: "ellipsoid_height_m"}
_SURFACE_OF = {column: surface for surface, column in _COLUMN_OF.items()}
_MOST_NATIONAL_GEOID_M = 15.0  # A larger one was probably taken from a model for GNSS.

_OPEN = translatable(
    "Nothing says whether the heights are above the ellipsoid or above sea level; they were taken "
    "as above the ellipsoid. If they are above sea level, a geoid height of {geoid} m changes the "
    "ellipsoid and grid distance of {line} by {mm} mm, and moves exported points by {geoid} m. "
    "Set heights, and for sea level also set geoid_height_m."
)
_NO_GEOID = translatable(
    "The heights are above sea level, and no geoid height is given. So distances are reduced to "
    "sea level, and exported points are not at their heights above the ellipsoid. A geoid height "
    "of {geoid} m changes the ellipsoid and grid distance of {line} by {mm} mm. Set geoid_height_m."
)
_NATIONAL = translatable(
    "The coordinates are on a national datum, whose ellipsoid lies near sea level, so heights "
    "above sea level serve as they are: {geoid} m between the two changes the ellipsoid and grid "
    "distance of {line} by {mm} mm. Heights from GNSS do not serve. The settings heights and "
    "geoid_height_m confirm or refine this."
)
_LARGE_FOR_NATIONAL = translatable(
    "A geoid height of {geoid} m is large for a national datum. It must be the height above that "
    "datum's own ellipsoid, and not above GRS80 or WGS 84. It changes the ellipsoid and grid "
    "distance of {line} by {mm} mm."
)


def height_column(table: TextTable, values: pl.DataFrame) -> str | None:
    """The column that gives the stations their heights, if the table has any."""
    preferred = _COLUMN_OF[table.report.settings.heights or SEA_LEVEL]
    present = [key for key in ("height_m", preferred, *_SURFACE_OF) if key in table.fields]
    return min(present, key=lambda key: not values[key].count(), default=None)


def with_heights(table: TextTable, values: pl.DataFrame, key: str) -> pl.DataFrame:
    """Fill `height_m` from the column `key`, and `heights` with the surface that the table states.

    A table with heights above both surfaces also gives the geoid height.
    """
    setting = table.report.settings.heights
    stated = {_SURFACE_OF.get(key), *surface_of_codes(table, values)} - {None}
    filled = {s: c for s, c in _COLUMN_OF.items() if c in table.fields and values[c].count()}
    if own := _SURFACE_OF.get(key, setting):
        filled[own] = key

    if len(filled) == 2:
        stated = {own}
        difference_m = pl.col(filled[ELLIPSOID]) - pl.col(filled[SEA_LEVEL])
        values = values.with_columns(pl.col("geoid_height_m").fill_null(difference_m))
    else:
        for other in set(filled.values()) - {key}:
            message = "{file}: the heights of “{column}” were used, and not those of “{other}”."
            used, unused = (clip(table.fields[name].header) for name in (key, other))
            table.report.warn(notice(message, file=table.file, column=used, other=unused))
    surface = stated.pop() if len(stated) == 1 else None
    if setting and surface and surface != setting:
        message = (
            "{file}: its header or EPSG code says heights={own}, but the setting says {setting}; "
            "the setting was used."
        )
        table.report.warn(notice(message, file=table.file, own=surface, setting=setting))
    return values.with_columns(height_m=key, heights=pl.lit(setting or surface, pl.String))


def check_one_surface(table: TextTable, surfaces: set[str | None]) -> None:
    """`surfaces` are those of this table and of the tables before it."""
    if len(surfaces - {None}) > 1:
        cause = Phrase(
            "of this table and the one before, one has heights above sea level and the other above "
            "the ellipsoid; give all heights above one of the two"
        )
        raise refusal(cause, file=table.file)


def on_one_datum(stations: list[Station], report: IntakeReport) -> list[Station]:
    """Each station with the campaign's surface, and with a geoid height if any is known."""
    datum = HeightDatum.of(stations, report.settings)
    lacking = [s.name for s in stations if s.geoid_height_m is None and s.height_m is not None]
    if lacking and datum.geoid_by_station_m and report.settings.geoid_height_m is None:
        message = "No geoid height is given for {stations}; the mean of the others was used."
        report.warn(notice(message, stations=short_list(lacking)))
    if lacking:
        report.use("geoid_height_m")
    return [
        replace(
            station,
            heights=datum.surface,
            geoid_height_m=datum.geoid_by_station_m.get(station.name, datum.geoid_elsewhere_m),
        )
        for station in stations
    ]


def review_height_datum(
    epochs: pl.DataFrame, stations: Sequence[Station], report: IntakeReport
) -> None:
    """Warn where the reduced distances rest on an assumption about the heights."""
    datum, names = HeightDatum.of(stations, report.settings), station_names(epochs)
    listed = {station.name for station in stations if station.height_m is not None}
    if epochs["height1_m"].is_null().all() and listed.isdisjoint(names):
        return
    report.use("heights")
    if not datum.geoid_by_station_m:
        report.use("geoid_height_m")

    measured = epochs.select("from", "to", "excluded", m=pl.coalesce("distance_m", "distance2_m"))
    longest = measured.filter(pl.col("excluded").is_null()).drop_nulls("m").top_k(1, by="m")
    if longest.is_empty():
        return
    start, end, _, length_m = longest.row(0)
    geoid_m = datum.geoid_by_station_m.get(start, datum.geoid_elsewhere_m)
    if message := _doubt(datum, geoid_m, confirmed=bool(report.settings.heights)):
        geoid_m = geoid_m or datum.usual_geoid_m
        shift = abs(geoid_m) / report.settings.earth_radius_m
        report.warn(
            notice(
                message,
                geoid=f"{geoid_m:.0f}",
                line=list_of_lines([(start, end)]),
                mm=f"{shift * length_m * 1000:.1f}",
                shift_ppm=f"{shift * 1e6:.2f}",
            )
        )


def _doubt(datum: HeightDatum, geoid_m: float | None, *, confirmed: bool) -> str | None:
    """The warning that this datum needs, if any. `confirmed` is whether `heights` is set."""
    if geoid_m == 0 or (datum.surface == ELLIPSOID and (confirmed or not datum.is_national)):
        return None
    if datum.is_national and (geoid_m is None or datum.surface == ELLIPSOID):
        return _NATIONAL
    if datum.surface is None:
        return _OPEN
    if geoid_m is None:
        return _NO_GEOID
    is_large = datum.is_national and abs(geoid_m) > _MOST_NATIONAL_GEOID_M
    return _LARGE_FOR_NATIONAL if is_large else None
