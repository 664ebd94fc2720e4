"""The times of a weather log that runs through a change of the clocks.

A log has its rows in the order of time. So they show which of two equal hours is meant, and
whether the logger's clock changed at all.
"""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.cells.text_table import TextTable
from nbar.method.arrays import Floats, known
from nbar.model.times import INSTANT, offset_text

_Rows = NDArray[np.intp]
_DAY_US = 86_400e6


def log_instants(
    table: TextTable, local: pl.Series, zone: str, readings: tuple[pl.Series, pl.Series]
) -> pl.Series:
    """`readings` has the earlier and the later instant that each local time can mean in `zone`.

    Both are null for a time that the clocks skipped. The result is null where the order of the rows
    does not settle a time.
    """
    local_us, earlier_us, later_us = map(_microseconds, (local, *readings))
    utc_us = np.where(earlier_us == later_us, earlier_us, np.nan)
    for rows in _rows_of_each_station(table, local_us):
        own_us = local_us[rows]
        for hour in _by_day(np.flatnonzero(earlier_us[rows] < later_us[rows]), own_us):
            if (count := _rows_in_first_pass(hour, own_us)) is not None:
                first, second = rows[hour[:count]], rows[hour[count:]]
                utc_us[first], utc_us[second] = earlier_us[first], later_us[second]
                if first.size and second.size:
                    table.report.note_times(table.file, zoned=True)
        for hour in _by_day(np.flatnonzero(np.isnan(earlier_us[rows])), own_us):
            winter_us, summer_us = _offsets_us(own_us[hour[0]], zone)
            if _jumps_after(hour[-1], own_us, summer_us - winter_us):
                utc_us[rows[hour]] = own_us[hour] - winter_us
            else:
                utc_us[rows] = own_us - winter_us
                _warn_of_winter_time(table, rows[hour], zone, winter_us)
    return pl.Series(local.name, utc_us, nan_to_null=True).cast(pl.Int64).cast(INSTANT)


def _microseconds(times: pl.Series) -> Floats:
    return times.cast(pl.Int64).cast(pl.Float64).to_numpy()


def _rows_of_each_station(table: TextTable, local_us: Floats) -> list[_Rows]:
    """The rows that have a time, oldest first: some programs write the newest first."""
    stations = table.text("station").forward_fill().to_frame("station").with_row_index()
    groups = stations.filter(known(local_us)).group_by("station", maintain_order=True).agg("index")
    every = [np.array(rows) for rows in groups["index"].to_list()]
    return [rows[::-1] if np.sign(np.diff(local_us[rows])).sum() < 0 else rows for rows in every]


def _by_day(positions: _Rows, local_us: Floats) -> list[_Rows]:
    """A log of several years has several changes."""
    breaks = np.flatnonzero(np.abs(np.diff(local_us[positions])) > _DAY_US) + 1
    return np.split(positions, breaks) if positions.size else []


def _usual_step_us(local_us: Floats) -> float:
    steps_us = np.diff(np.unique(local_us))
    return float(np.median(steps_us)) if steps_us.size else 0.0


def _rows_in_first_pass(hour: _Rows, local_us: Floats) -> int | None:
    """How many rows of a repeated hour lie before the clocks went back; None if that is unclear."""
    if (np.diff(hour) > 1).any():
        return None  # The rows are not in the order of time.
    steps_us = np.diff(local_us[hour])
    if (falls := np.flatnonzero(steps_us < 0)).size:
        return int(falls[0]) + 1 if falls.size == 1 else None
    if steps_us.tolist() == [0]:  # An hourly log has the same time twice.
        return 1
    first, last, usual_us = hour[0], hour[-1], _usual_step_us(local_us)
    begins_here, ends_here = first == 0, last == local_us.size - 1
    if (steps_us == 0).any() or begins_here == ends_here:
        return None
    if ends_here:
        return hour.size if 0 < local_us[first] - local_us[first - 1] <= usual_us else None
    return 0 if 0 < local_us[last + 1] - local_us[last] <= usual_us else None


def _offsets_us(skipped_us: float, zone: str) -> list[float]:
    """The offsets from UTC before and after the clocks skipped this local time."""
    clock = datetime.fromtimestamp(skipped_us / 1e6, UTC)
    instants = (clock.replace(tzinfo=ZoneInfo(zone), fold=fold) for fold in (0, 1))
    return [round(clock.timestamp() - instant.timestamp()) * 1e6 for instant in instants]


def _jumps_after(position: int, local_us: Floats, shift_us: float) -> bool:
    """Whether the clock went forward after this row. Some loggers still write 02:00 first."""
    if position == local_us.size - 1:
        return False
    step_us = local_us[position + 1] - local_us[position]
    return bool(abs(step_us - _usual_step_us(local_us) - shift_us) < shift_us / 2)


def _warn_of_winter_time(table: TextTable, rows: _Rows, zone: str, winter_us: float) -> None:
    message = (
        "{file}: rows {rows} lie in the hour that the clocks skipped in {zone}. So the logger "
        "stayed on winter time, and UTC{offset} was used for its log. If that is wrong, set "
        "file_timezones."
    )
    numbers = table.row_numbers(table.no_cells().scatter(np.sort(rows), True))
    offset = offset_text(round(winter_us / 1e6))
    table.report.note_times(table.file, zoned=True)
    table.report.warn(
        notice(message, file=table.file, rows=short_list(numbers), zone=zone, offset=offset)
    )
