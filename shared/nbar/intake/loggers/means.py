"""Readings that a logger averaged over the interval before each of its times."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.cells.text_table import TextTable

_HARMLESS_S = 600  # Five minutes' lag is 0.2 K even on a clear morning, at 2.5 K in an hour.


def warn_of_means(table: TextTable, times: pl.Series) -> None:
    """Warn of long intervals: a mean is used at the end of its interval, so it is late."""
    averaged = [f"“{field.header}”" for field in table.fields.values() if field.averaged]
    steps_s = times.drop_nulls().unique().sort().dt.epoch("s").diff().drop_nulls()
    if not averaged or steps_s.is_empty():
        return
    interval_s = steps_s.sort()[steps_s.len() // 2]
    if interval_s > _HARMLESS_S:
        message = (
            "{file}: {columns} hold means over {minutes} minutes and were used at their written "
            "times. They lag behind the air by half of that; log samples or shorter means."
        )
        minutes = f"{interval_s / 60:.0f}"
        table.report.warn(
            notice(message, file=table.file, columns=short_list(averaged), minutes=minutes)
        )
