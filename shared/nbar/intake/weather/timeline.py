"""One station's readings from all the logs, read off at the times of its epochs."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from nbar.errors import InputError, refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.report import IntakeReport
from nbar.intake.weather.log import Log
from nbar.method.arrays import Floats, fill_nan, known
from nbar.model.columns import HUMIDITIES
from nbar.model.epochs import floats

_SAME_READING = 0.01  # in our units; two exports of one logger may round differently
_QUANTITIES = {
    "N": Phrase("refractivity, or the refractive index n"),
    "t_c": Phrase("air temperature"),
    "p_hpa": Phrase("air pressure at the instrument"),
    "rh_pct": Phrase("relative humidity"),
    "tw_c": Phrase("wet-bulb temperature"),
    "td_c": Phrase("dew point"),
    "e_hpa": Phrase("water vapour pressure"),
}


@dataclass(frozen=True)
class Series:
    """What one log holds of one quantity at one station."""

    log: Log
    times_s: Floats  # in ascending order
    values: Floats
    timeless: float  # the reading without a time; NaN if there is none

    @property
    def span_s(self) -> tuple[float, float]:
        if np.isnan(self.timeless):
            return self.times_s[0], self.times_s[-1]
        return -np.inf, np.inf


Timeline = dict[str, list[Series]]
"""For each column of AIR that was read at a station, the logs that hold it."""


def timelines(logs: list[Log], report: IntakeReport) -> dict[str, Timeline]:
    """By station."""
    found: dict[str, Timeline] = {}
    for log in logs:
        by_station = log.readings.sort("time").partition_by("station", as_dict=True)
        for (station,), rows in by_station.items():
            timeline, times_s = found.setdefault(str(station), {}), seconds(rows)
            for name in log.headers:
                values = floats(rows, name)
                timed, untimed = known(values + times_s), known(values) & np.isnan(times_s)
                if timed.any() or untimed.any():
                    timeless = values[untimed][0] if untimed.any() else np.nan
                    series = Series(log, times_s[timed], values[timed], timeless)
                    timeline.setdefault(name, []).append(series)
    for station, timeline in sorted(found.items()):
        _prefer_the_air_temperature(station, timeline, report)
    return found


def seconds(frame: pl.DataFrame) -> Floats:
    return (frame["time"].dt.epoch("ms") / 1000).to_numpy()


def timed_readings(
    station: str, timeline: Timeline, name: str, times_s: Floats, gap_s: float
) -> Floats:
    """NaN where no log covers a time. Logs that follow one another count as one."""
    every = timeline[name]
    result, holder = np.full(times_s.size, np.nan), np.zeros(times_s.size, int)
    for position, series in enumerate(every):
        values = _interpolated(times_s, series.times_s, series.values, gap_s)
        if (differs := np.flatnonzero(np.abs(values - result) > _SAME_READING)).size:
            at = differs[0]
            raise _two_sensors(station, name, (every[holder[at]], result[at]), (series, values[at]))
        holder[np.isnan(result)] = position
        result = fill_nan(result, values)
    if len(every) == 1 or known(result).all():
        return result
    log_s, values = np.concatenate([(series.times_s, series.values) for series in every], axis=1)
    order = np.argsort(log_s, kind="stable")
    return fill_nan(result, _interpolated(times_s, log_s[order], values[order], gap_s))


def timeless_reading(station: str, timeline: Timeline, name: str) -> float:
    """NaN if the station has none."""
    stated = [(s, s.timeless) for s in timeline[name] if not np.isnan(s.timeless)]
    for one, other in combinations(stated, 2):
        if abs(one[1] - other[1]) > _SAME_READING:
            raise _two_sensors(station, name, one, other)
    return stated[0][1] if stated else np.nan


def _interpolated(times_s: Floats, log_s: Floats, values: Floats, gap_s: float) -> Floats:
    """Linear between two readings that are at most `gap_s` apart; never past the log's ends."""
    if not log_s.size:
        return np.full(times_s.size, np.nan)
    bounds_s = np.concatenate(([-np.inf], log_s, [np.inf, np.inf]))
    before_s = bounds_s[np.searchsorted(log_s, times_s, side="right")]
    after_s = bounds_s[np.searchsorted(log_s, times_s, side="left") + 1]
    covered = known(times_s) & (after_s - before_s <= gap_s)
    return np.where(covered, np.interp(times_s, log_s, values), np.nan)


def _prefer_the_air_temperature(station: str, timeline: Timeline, report: IntakeReport) -> None:
    """Drop a barometer's temperature, which is that of its housing, if a hygrometer has one."""

    def has(series: Series, *names: str) -> bool:
        return any(other.log is series.log for name in names for other in timeline.get(name, ()))

    humidities, every = [column.name for column in HUMIDITIES], timeline.get("t_c", [])
    hygrometers = [s for s in every if has(s, *humidities) and not has(s, "p_hpa")]
    for barometer in [s for s in every if has(s, "p_hpa") and not has(s, *humidities)]:
        first_s, last_s = barometer.span_s
        for air in hygrometers:
            if air.span_s[0] <= last_s and first_s <= air.span_s[1]:
                timeline["t_c"] = [series for series in timeline["t_c"] if series is not barometer]
                message = (
                    "At {station}, the temperature was taken from {file}, which also has the "
                    "humidity. “{column}” of {other} was not used."
                )
                unused = {"column": barometer.log.headers["t_c"], "other": barometer.log.file}
                report.warn(notice(message, station=station, file=air.log.file, **unused))


def _two_sensors(station: str, name: str, *readings: tuple[Series, float]) -> InputError:
    (one, first), (other, second) = readings
    cause = Phrase(
        "{quantity} at {station} is {second:g} here, but {first:g} in {header!r} of {file} for "
        "the same time; set columns to leave one out, as in {entry}=ignore",
        quantity=_QUANTITIES[name],
        station=station,
        second=second,
        first=first,
        header=one.log.headers[name],
        file=one.log.file,
        entry=f"{other.log.file}:{other.log.headers[name]}",
    )
    return refusal(cause, file=other.log.file, column=other.log.headers[name])
