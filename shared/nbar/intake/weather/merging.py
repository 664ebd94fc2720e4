"""The readings of the weather logs, filled into the epochs."""

from functools import reduce
from itertools import combinations

import numpy as np
import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice, translatable
from nbar.intake.report import IntakeReport
from nbar.intake.weather.log import Log
from nbar.intake.weather.summer_time import warn_of_summer_time
from nbar.intake.weather.timeline import (
    Timeline,
    seconds,
    timed_readings,
    timeless_reading,
    timelines,
)
from nbar.method.arrays import Floats, Mask, fill_nan, known
from nbar.model.columns import AIR, HUMIDITIES
from nbar.model.epochs import ENDS, floats, station_names
from nbar.model.settings import Settings

_NEEDED = ("N", "t_c", "p_hpa")
_SIMULTANEOUS_S = Settings.pair_window_s  # its default

_UNCOVERED = translatable(
    "The weather log does not cover an end of epochs {epochs}: they have no time, or lie outside "
    "the log or in a gap longer than weather_gap_s."
)
_OVERRULED = translatable(
    "Epochs {epochs} have readings of their own, which were used and not the log's."
)
_FROM_TIMELESS = translatable(
    "The timed readings of the weather log do not cover epochs {epochs}; a row without a time was "
    "used for them."
)
_BETWEEN_SIGHTS = translatable(
    "The two sights of epochs {epochs} lie apart in time, and the layered model reads the weather "
    "log midway between them. With path_model=ground each gets its own weather."
)


def add_weather(
    epochs: pl.DataFrame, logs: list[Log], report: IntakeReport, *, between_sights: bool
) -> pl.DataFrame:
    """Fill in what the epochs lack, each quantity by itself. Their own readings always win.

    With `between_sights`, the logs are read at the epoch's time, however far apart its sights are.
    """
    stations = timelines(logs, report)
    _warn_of_copies(logs, report)
    for log in logs:
        warn_of_summer_time(log, epochs, report)
    uncovered, from_timeless, overruled = np.zeros((3, epochs.height), bool)
    for end, side in ENDS:
        times_s = [seconds(epochs)] if between_sights else _times_s(epochs, end)
        timed, timeless, offered = _read_off(epochs[side], times_s, stations, report)
        logged = {name: fill_nan(timed[name], timeless[name]) for name in timed}
        filled = _filled(epochs, logged, end)
        for column in AIR:
            name, key = column.name, column.at_end(end).name
            if name in logged:
                own = floats(epochs, key)
                overruled |= known(own + logged[name]) & (own != logged[name])
                taken = np.isnan(own) & known(floats(filled, key))
                from_timeless |= taken & offered[name] & np.isnan(timed[name])
        epochs = filled
        uncovered |= _lacking(epochs, offered, end)

    if unused := sorted(stations.keys() - station_names(epochs)):
        message = "The weather log's stations {stations} are in no epoch."
        report.warn(notice(message, stations=short_list(unused)))
    apart = np.abs(floats(epochs, "sight_gap_s")) > _SIMULTANEOUS_S
    for where, message in (
        (uncovered, _UNCOVERED),
        (overruled, _OVERRULED),
        (from_timeless, _FROM_TIMELESS),
        (apart & between_sights, _BETWEEN_SIGHTS),
    ):
        if where.any():
            report.warn(notice(message, epochs=short_list(epochs["epoch"].filter(where))))
    if uncovered.any():
        _warn_of_other_periods(epochs, logs, report)
    return epochs


def _times_s(epochs: pl.DataFrame, end: int) -> list[Floats]:
    """The times at which this end's weather is wanted, the best first.

    Sights that are not simultaneous each take the weather of their own time. If only one has a
    distance, the weather of that time is better at both ends.
    """
    gap_s, middle_s = floats(epochs, "sight_gap_s"), seconds(epochs)
    apart = np.abs(gap_s) > _SIMULTANEOUS_S
    if not apart.any():
        return [middle_s]
    half_s = np.where(apart, gap_s / 2, 0.0)
    own_s, other_s = middle_s + half_s * (2 * end - 3), middle_s - half_s * (2 * end - 3)
    measured = known(floats(epochs, "distance_m" if end == 1 else "distance2_m"))
    return [np.where(measured, own_s, other_s), own_s]


def _read_off(
    ends: pl.Series, times_s: list[Floats], stations: dict[str, Timeline], report: IntakeReport
) -> tuple[dict[str, Floats], dict[str, Floats], dict[str, Mask]]:
    """By quantity: the interpolated readings, the timeless ones, and where a log has times."""
    names = {name for timeline in stations.values() for name in timeline}
    timed, timeless = ({n: np.full(ends.len(), np.nan) for n in names} for _ in range(2))
    offered = {name: np.zeros(ends.len(), bool) for name in names}
    gap_s = report.settings.weather_gap_s
    groups = ends.to_frame().with_row_index().group_by(ends.name, maintain_order=True).agg("index")
    for station, positions in groups.iter_rows():
        rows, timeline = np.array(positions), stations.get(station, {})
        for name, every in timeline.items():
            timeless[name][rows] = timeless_reading(station, timeline, name)
            if any(series.times_s.size for series in every):
                report.use("weather_gap_s")
                offered[name][rows] = True
                found = (timed_readings(station, timeline, name, t[rows], gap_s) for t in times_s)
                timed[name][rows] = reduce(fill_nan, found)
    return timed, timeless, offered


def _filled(epochs: pl.DataFrame, logged: dict[str, Floats], end: int) -> pl.DataFrame:
    """An end takes one humidity only, and no N from a log if it has weather of its own."""
    own = {column.name: floats(epochs, column.at_end(end).name) for column in AIR}
    has_humidity = np.any([known(own[column.name]) for column in HUMIDITIES], axis=0)
    filled = []
    for column in AIR:
        values = logged.get(column.name)
        if values is None:
            continue
        if column in HUMIDITIES:
            values = np.where(has_humidity, np.nan, values)
            has_humidity = has_humidity | known(values)
        elif column.name == "N":
            values = np.where(known(own["t_c"] + own["p_hpa"]), np.nan, values)
        merged = fill_nan(own[column.name], values)
        filled.append(pl.Series(column.at_end(end).name, merged, nan_to_null=True))
    return epochs.with_columns(filled)


def _lacking(epochs: pl.DataFrame, offered: dict[str, Mask], end: int) -> Mask:
    """The epochs at which this end has no N, because its log does not cover their time."""
    missing = {c.name: np.isnan(floats(epochs, c.at_end(end).name)) for c in AIR}
    wanted = np.zeros(epochs.height, bool)
    for name in _NEEDED:
        wanted |= missing[name] & offered.get(name, False)
    return wanted & missing["N"] & (missing["t_c"] | missing["p_hpa"])


def _warn_of_other_periods(epochs: pl.DataFrame, logs: list[Log], report: IntakeReport) -> None:
    """Show the periods of a log that misses every epoch: its zone or dates may be misread."""
    if not epochs["time"].count():
        return
    first, last = epochs.select(pl.min("time"), last=pl.max("time")).row(0)
    for log in logs:
        start, end = log.readings.select(pl.min("time"), last=pl.max("time")).row(0)
        if start and (end < first or last < start):
            message = (
                "{file} runs from {start} to {end} UTC, but the epochs from {first} to {last}. "
                "Check the file, and the settings timezone and date_order."
            )
            times = {"start": start, "end": end, "first": first, "last": last}
            shown = {name: f"{time:%Y-%m-%d %H:%M}" for name, time in times.items()}
            report.warn(notice(message, file=log.file, **shown))


def _warn_of_copies(logs: list[Log], report: IntakeReport) -> None:
    """Warn of one log sent for two stations: the method assumes that their errors differ."""
    for one, other in combinations(logs, 2):
        same_sensor = one.readings.drop("station").equals(other.readings.drop("station"))
        if same_sensor and not one.readings["station"].equals(other.readings["station"]):
            message = (
                "{file} and {other} hold the same readings. If one logger served both stations, "
                "send its log only once; else the uncertainty is too small."
            )
            report.warn(notice(message, file=one.file, other=other.file))
