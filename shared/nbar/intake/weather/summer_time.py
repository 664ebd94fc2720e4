"""Many loggers stay on winter time all year, as Campbell's do. Their files do not say so."""

from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.intake.weather.log import Log
from nbar.model.times import fixed_offset_s, local_time, offset_text


def warn_of_summer_time(log: Log, timed: pl.DataFrame, report: IntakeReport) -> None:
    """Warn if a logger's file states no zone, and a time of `timed` lies in summer time."""
    file, zone = log.file, report.settings.timezone
    is_bare = log.is_a_loggers and not report.states_zone.get(file, True)
    if not is_bare or fixed_offset_s(zone) is not None:
        return
    times = timed.select("time").drop_nulls()
    offset = local_time(pl.col("time"), zone) - pl.col("time").dt.replace_time_zone(None)
    years = times.group_by(pl.col("time").dt.year()).agg(offset_s=offset.dt.total_seconds().max())
    for year, offset_s in sorted(years.rows()):
        if offset_s > (winter_s := winter_offset_s(zone, year)):
            message = (
                "{file} states no time zone, and was read in the summer time of {zone}. Many "
                "loggers stay on winter time. If this one does, set file_timezones to "
                "{file}={offset}; if not, to {file}={zone}."
            )
            report.warn(notice(message, file=file, zone=zone, offset=offset_text(winter_s)))
            return


def winter_offset_s(zone: str, year: int) -> int:
    """Winter is in January or in July."""
    offsets = (datetime(year, month, 1, tzinfo=ZoneInfo(zone)).utcoffset() for month in (1, 7))
    return min(int(offset.total_seconds()) for offset in offsets if offset is not None)
