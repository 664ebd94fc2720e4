"""Readings of a log that are in range, but that the readings around them show to be wrong."""

from typing import Literal

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice, translatable
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.checks.plausibility import SATURATION_SLACK
from nbar.method.humidity import saturation_over_water_hpa
from nbar.model.epochs import ROW, floats

# How far two sensors may disagree in saturated air. Beyond this, columns are likelier swapped.
_FOG_K, _FOG_SATURATION = 1.0, (SATURATION_SLACK, 1.10)

_FILL_VALUES = (-40, 0, 99, 99.9, 99.99, 999, 999.9, 999.99)  # -40 is the end of many scales
_DRIEST_PCT = 5  # A hygrometer that fails shows about 0.
_FASTEST_CHANGE = {
    **dict.fromkeys(("t_c", "tw_c", "td_c"), (8.0, 4.0)),
    "p_hpa": (5.0, 2.0),
    "rh_pct": (10.0, 2.0),
    "e_hpa": (2.0, 0.5),
}
"""The largest real step to a fill value: at once, and then in each hour."""

_IN_FOG = translatable(
    "{file}: “{column}” is a little beyond saturation on rows {rows}, as in fog; these readings "
    "were left out."
)
_FILLED = translatable(
    "{file}: “{column}” jumps to a fill value such as 0 or 999.9 on rows {rows}; these readings "
    "were left out."
)
_ALWAYS_DRY = translatable(
    "{file}: “{column}” is 0 on every row, and was used so. If the sensor failed, map it to ignore "
    "in the setting columns."
)


def without_unusable_readings(table: TextTable, values: pl.DataFrame) -> pl.DataFrame:
    """Leave out each such reading, with a warning."""
    for name in _FASTEST_CHANGE:
        if name in values.columns:
            values = _without(table, values, name, _is_fill(table, values, name), _FILLED)
    for name in ("tw_c", "td_c", "e_hpa"):
        if {name, "t_c"} <= set(values.columns):
            values = _without(table, values, name, _is_in_fog(values, name), _IN_FOG)
    if "rh_pct" in values.columns and values["rh_pct"].max() == 0 and values["time"].count():
        column = table.fields["rh_pct"].header
        table.report.warn(notice(_ALWAYS_DRY, file=table.file, column=column))
    return values


def _without(
    table: TextTable, values: pl.DataFrame, name: str, where: pl.Series, message: str
) -> pl.DataFrame:
    if not where.any():
        return values
    rows = short_list(values[ROW].filter(where))
    table.report.warn(notice(message, file=table.file, column=table.fields[name].header, rows=rows))
    return values.with_columns(blanked(values[name], where))


def _is_in_fog(values: pl.DataFrame, name: str) -> pl.Series:
    if name == "e_hpa":
        saturation = values[name] / pl.Series(saturation_over_water_hpa(floats(values, "t_c")))
        return saturation.is_between(*_FOG_SATURATION, closed="right")
    return (values[name] - values["t_c"]).is_between(0, _FOG_K, closed="right")


def _is_fill(table: TextTable, values: pl.DataFrame, name: str) -> pl.Series:
    """999.9 hPa is a fill value only where the station's other readings are far from it."""
    unit = table.fields[name].unit
    written = (values[name] - unit.shift) / unit.scale if unit else values[name]
    suspect = written.round(6).is_in([float(value) for value in _FILL_VALUES])
    if name == "rh_pct":
        suspect = values[name] <= _DRIEST_PCT  # 99 % is usual in rain.
    if not suspect.any():
        return suspect
    at_once, per_hour = _FASTEST_CHANGE[name]
    value, hours = pl.col(name), pl.col("time").dt.epoch("s") / 3600
    trusted = pl.when(~pl.col("suspect") & hours.is_not_null())

    def jumps(strategy: Literal["forward", "backward"]) -> pl.Expr:
        near_value, near_hours = (
            trusted.then(x).fill_null(strategy=strategy).over("station", order_by="time")
            for x in (value, hours)
        )
        return (value - near_value).abs() > at_once + per_hour * (hours - near_hours).abs()

    before, after = jumps("forward"), jumps("backward")
    return (
        values.with_columns(suspect=suspect)
        .select(pl.col("suspect") & (before | after) & (before & after).fill_null(True))
        .to_series()
    )
