"""A series is computed a week at a time. That bounds the memory; each week has a checkpoint."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby


def covering(days: Iterable[date], split_at: date | None = None) -> list[tuple[date, date]]:
    """For each week, its first of these days and the day after its last.

    The week that holds `split_at` comes in two parts.
    """

    def part(day: date) -> tuple[date, bool]:
        return monday_of(day), split_at is not None and day >= split_at

    parts = (list(own) for _, own in groupby(sorted(days), part))
    return [(own[0], own[-1] + timedelta(days=1)) for own in parts]


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())
