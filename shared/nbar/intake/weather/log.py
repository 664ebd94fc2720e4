"""Reading one weather log."""

from dataclasses import dataclass

import polars as pl

from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.checks.plausibility import check_air
from nbar.intake.loggers.formats import recognise_logger
from nbar.intake.loggers.means import warn_of_means
from nbar.intake.table.values import read_values
from nbar.intake.weather.naming import station_from_setting
from nbar.intake.weather.unusable import without_unusable_readings
from nbar.model.columns import AIR


@dataclass(frozen=True)
class Log:
    file: str
    readings: pl.DataFrame  # station, time, and the columns of AIR that the file has
    headers: dict[str, str]  # the file's own name for each of those columns of AIR
    is_a_loggers: bool = False  # A known logger wrote it, or it names no station.

    @property
    def is_named(self) -> bool:
        """Whether the file, or the setting weather_stations, says where it was recorded."""
        return self.readings["station"].count() > 0


def read_log(table: TextTable) -> Log:
    recognise_logger(table)
    is_a_loggers = "logger" in table.facts or "station" not in table.fields
    station = station_from_setting(table)
    values = read_values(table)
    if "station" not in values.columns:
        values = values.with_columns(station=pl.lit(station, pl.String))
    headers = {c.name: table.fields[c.name].header for c in AIR if c.name in table.fields}
    if table.unclear_times is not None:
        values = values.with_columns(blanked(values[name], table.unclear_times) for name in headers)
    values = without_unusable_readings(table, values)
    check_air(table, values)
    _check_one_reading_at_a_time(table, values, list(headers))
    warn_of_means(table, values["time"])
    return Log(table.file, values.select("station", "time", *headers), headers, is_a_loggers)


def _check_one_reading_at_a_time(table: TextTable, values: pl.DataFrame, names: list[str]) -> None:
    placed = ~(table.faulty("time") | table.faulty("date"))
    for name in names:
        first = pl.col(name).first(ignore_nulls=True).over("station", "time")
        differs = values.select(pl.col(name) != first).to_series() & placed
        if differs.any() and not table.has_times:
            cause = Phrase("the readings change, but the column time is missing")
            if unused := table.unread_times or table.unused_headers:
                cause = Phrase(
                    "{cause}; if it is among {headers}, map it in the setting columns",
                    cause=cause,
                    headers=short_list(unused),
                )
            raise refusal(
                cause, file=table.file, row=table.facts.get("header_row") or None, column="time"
            )
        timeless = differs & values["time"].is_null()
        table.refuse(timeless, name, "this station has another reading without a time")
        table.refuse(differs, name, "this station has another reading for the same time")
