"""Reading the tables of stations into one list."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.words import squash
from nbar.intake.report import IntakeReport
from nbar.intake.stations import heights
from nbar.intake.stations.systems import with_coordinates
from nbar.intake.table.values import read_values, require
from nbar.method.ellipsoid import Ellipsoid
from nbar.model.stations import Station

_GEODETIC, _PROJECTED = ("latitude", "longitude"), ("northing_m", "easting_m")
_LOCAL = ("local_northing_m", "local_easting_m")
_UNCLEAR_AXES = {"x", "y", "xm", "ym", "х", "у", "хм", "ум"}
_SCHEMA = pl.Schema(
    {
        "name": pl.String(),
        **dict.fromkeys((*_GEODETIC, "height_m"), pl.Float64()),
        "fixed": pl.Boolean(),
        **dict.fromkeys(("semi_major_m", "flattening"), pl.Float64()),
        "epsg": pl.Int64(),
        "heights": pl.String(),
        **dict.fromkeys(("above_ground_m", "geoid_height_m", *_LOCAL), pl.Float64()),
    }
)
"""The fields of a Station. A null is a value that a table does not give."""

_SAME_WITHIN = {
    **dict.fromkeys(_GEODETIC, 1e-8),  # about 1 mm
    **dict.fromkeys(("height_m", "above_ground_m", "geoid_height_m", *_LOCAL), 1e-4),
    "fixed": 0,
}


def read_stations(tables: Sequence[TextTable], report: IntakeReport) -> list[Station]:
    """Several tables may list a station, if they agree on each value that both give."""
    merged: dict[str, dict[str, Any]] = {}
    given_in: dict[tuple[str, str], str] = {}
    surfaces: set[str | None] = set()
    for table in tables:
        values = read_values(table)
        height_key = heights.height_column(table, values)
        rows = _rows(table, values, height_key)
        surfaces |= {row["heights"] for row in rows}
        heights.check_one_surface(table, surfaces)
        _check_one_ellipsoid(table, rows, list(merged.values()))
        for position, row in enumerate(rows):
            station = merged.setdefault(row["name"], dict.fromkeys(_SCHEMA))
            for key, value in row.items():
                if value is None:
                    continue
                if station[key] is None:
                    station[key], given_in[row["name"], key] = value, table.file
                elif key in _SAME_WITHIN and abs(value - station[key]) > _SAME_WITHIN[key]:
                    column = _column_of(key, table, height_key)
                    _refuse_other_value(table, position, column, given_in[row["name"], key])
        if len(merged) > limits.STATIONS:
            raise refusal(
                Phrase("a campaign may have at most {most:,} stations", most=limits.STATIONS)
            )
    return heights.on_one_datum([_station(**values) for values in merged.values()], report)


def _station(
    name: str, latitude: float | None, longitude: float | None, height_m: float | None, **more: Any
) -> Station:
    given = {key: value for key, value in more.items() if value is not None}
    return Station(name, latitude, longitude, height_m, **given)


def _rows(table: TextTable, values: pl.DataFrame, height_key: str | None) -> list[dict[str, Any]]:
    """One row of _SCHEMA for each row of the table."""
    table.refuse(~values["name"].is_first_distinct(), "name", "this station is listed twice")
    axes = _axes(table)
    absent = [key for key in _SCHEMA if key not in values.columns]
    values = values.with_columns(pl.lit(None, _SCHEMA[key]).alias(key) for key in absent)
    first, second = axes or _GEODETIC
    has_axis = values[first].is_not_null() | values[second].is_not_null()
    for key in axes:
        table.refuse(has_axis & values[key].is_null(), key, "a value is needed here")
    if height_key or axes:
        key = height_key or "height_m"
        needs_height = has_axis | values["above_ground_m"].is_null()
        table.refuse(needs_height & values[key].is_null(), key, "a value is needed here")
    else:
        require(table, values["above_ground_m"], "above_ground_m")
    table.report.raise_problems()

    if height_key:
        values = heights.with_heights(table, values, height_key)
    if has_axis.any():
        values = with_coordinates(table, values, projected=axes == _PROJECTED)
    of_system = pl.when(has_axis).then(pl.col("semi_major_m", "flattening", "epsg"))
    fixed = pl.when(table.text("fixed").is_not_null()).then(pl.col("fixed").is_not_null())
    return (
        values.with_columns(of_system, fixed=fixed).select(_SCHEMA.keys()).cast(_SCHEMA).to_dicts()
    )


def _axes(table: TextTable) -> tuple[str, ...]:
    """The two columns that hold the coordinates; none in a table of heights alone."""
    pairs = [pair for pair in (_GEODETIC, _PROJECTED) if table.fields.keys() >= set(pair)]
    if len(pairs) == 2:
        message = "{file}: latitude and longitude were used, and not the easting and northing."
        table.report.warn(notice(message, file=table.file))
    if pairs:
        return pairs[0]
    cause = "give latitude and longitude, or easting_m and northing_m"
    for pair in (_GEODETIC, _PROJECTED):
        if len(lacking := set(pair) - table.fields.keys()) == 1:
            raise refusal(cause, file=table.file, column=lacking.pop())
    for header in table.unused_headers:
        if squash(header) in _UNCLEAR_AXES:
            cause = (
                "X and Y could each point north or east; map them to northing_m and easting_m "
                "in the setting columns"
            )
            raise refusal(cause, file=table.file, column=header)
    return ()


def _check_one_ellipsoid(
    table: TextTable, rows: list[dict[str, Any]], earlier: list[dict[str, Any]]
) -> None:
    own, other = _ellipsoid_of(rows), _ellipsoid_of(earlier)
    if own and other and not own.is_same_as(other):
        cause = (
            "these coordinates are on another ellipsoid than those of the table before; nbar "
            "shifts no datum, so give all stations in one"
        )
        raise refusal(cause, file=table.file)


def _ellipsoid_of(rows: list[dict[str, Any]]) -> Ellipsoid | None:
    """None if no station has coordinates."""
    located = (row for row in rows if row["semi_major_m"])
    return next((Ellipsoid(row["semi_major_m"], row["flattening"]) for row in located), None)


def _column_of(key: str, table: TextTable, height_key: str | None) -> str:
    """The column of the table that gave this field of _SCHEMA."""
    if key in table.fields:
        return key
    of_axis = dict(zip(_GEODETIC + _LOCAL, _PROJECTED * 2, strict=True))
    return of_axis.get(key) or height_key or key


def _refuse_other_value(table: TextTable, position: int, key: str, other_file: str) -> None:
    here = pl.int_range(table.cells.height, eager=True) == position
    table.refuse(
        here, key, Phrase("{other_file} gives this station another value", other_file=other_file)
    )
