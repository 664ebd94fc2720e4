"""The results of a series: its rows, and the events, warnings and digest of each day."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import polars as pl
from sqlalchemy import ColumnElement, delete, func, select
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive import bulk_copy
from nbar.archive.campaigns import digests
from nbar.archive.models import SERIES_RESULTS, ComputedDay
from nbar.model.frames import filled_columns
from nbar.model.series import EVENTS, PARTS, RESULTS
from nbar.model.times import INSTANT, iso_times
from nbar.tracking.tracker import Computed, start_of

KEY = ("time", "station", "target")
_ROW = SERIES_RESULTS.c
_DAY = pl.col("time").dt.date()


def read(
    session: Session,
    series_key: int,
    start: datetime | None = None,
    end: datetime | None = None,
    target: str | None = None,
    columns: Collection[str] = RESULTS.keys(),
) -> pl.DataFrame:
    """The rows from `start` to `end`, both included, in order of time; KEY and these columns."""
    schema = {name: dtype for name, dtype in RESULTS.items() if name in {*KEY, *columns}}
    query = select(*(_ROW[name] for name in schema)).where(*_among(series_key, start, end, target))
    return bulk_copy.frame(session, query, schema).sort(KEY)


def of_days(session: Session, series_key: int, first: date, until: date) -> pl.DataFrame:
    return read(session, series_key, start_of(first), start_of(until) - timedelta(microseconds=1))


def pages(
    session: Session,
    series_key: int,
    start: datetime | None,
    end: datetime | None,
    target: str | None = None,
    columns: Collection[str] = RESULTS.keys(),
) -> Iterator[pl.DataFrame]:
    """What `read` gives, in parts that take little memory. There is at least one."""
    while True:
        times = select(_ROW.time).where(*_among(series_key, start, end, target))
        last = session.scalar(times.order_by(_ROW.time).offset(limits.PAGE_EPOCHS).limit(1))
        yield read(session, series_key, start, last or end, target, columns)
        if last is None:
            return
        start = last + timedelta(microseconds=1)


def count(
    session: Session,
    series_key: int,
    start: datetime | None,
    end: datetime | None,
    target: str | None = None,
) -> int:
    query = select(func.count()).where(*_among(series_key, start, end, target))
    return session.scalar(query) or 0


def span(session: Session, series_key: int) -> tuple[datetime | None, datetime | None]:
    times = select(func.min(_ROW.time), func.max(_ROW.time)).where(_ROW.series_key == series_key)
    first, last = session.execute(times).one()
    return first, last


def time_before(
    session: Session, series_key: int, station: str, target: str, end: datetime, sights: int
) -> datetime | None:
    """The time of the target's sight that is so many before its last one up to `end`."""
    times = select(_ROW.time).where(*_among(series_key, None, end, target), _ROW.station == station)
    return session.scalar(times.order_by(_ROW.time.desc()).offset(sights).limit(1))


def replace_days(
    session: Session, series_key: int, first: date, until: date, computed: Computed
) -> pl.DataFrame:
    """Store the results of these days. Rows before the first that differs are left untouched.

    Returns the `time` of each row that differs, what it `adds` to their count, and its `shift_mm`.
    """
    end = start_of(until) - timedelta(microseconds=1)
    differing = differences(of_days(session, series_key, first, until), computed.rows)
    if differing.height:
        since = differing.select(pl.min("time")).item()
        session.execute(delete(SERIES_RESULTS).where(*_among(series_key, since, end, None)))
        # A target's rows then lie together on disk, which makes its plot quick.
        rows = computed.rows.filter(pl.col("time") >= since).sort(_DAY, "target", "time")
        bulk_copy.write(session, series_key, bulk_copy.filled({SERIES_RESULTS: rows}))

    own_days = ComputedDay.series_key == series_key, ComputedDay.day.between(first, end.date())
    session.execute(delete(ComputedDay).where(*own_days))
    for (day,), rows in computed.rows.group_by(_DAY.alias("day")):
        events = as_json(computed.events.filter(day == _DAY))
        stored = ComputedDay(
            series_key=series_key, day=day, events=events, warnings=computed.warnings
        )
        stored.sha256 = digest_of(stored, rows)
        session.add(stored)
    session.flush()
    return differing


def differences(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """See `replace_days`."""
    both = old.join(new, on=KEY, how="full", coalesce=True, suffix="_new")
    values = [name for name in RESULTS if name not in KEY]
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_new")) for name in values)
    scales = {"corrected_distance_m": 1000} | {f"{part}_mm": 1 for part in PARTS}
    shifts = ((pl.col(n) - pl.col(f"{n}_new")).abs() * scale for n, scale in scales.items())
    return both.filter(differs).select(
        "time",
        adds=pl.col("flags").is_null().cast(pl.Int64) - pl.col("flags_new").is_null(),
        shift_mm=pl.max_horizontal(shifts).fill_null(0),
    )


def days(session: Session, series_key: int, first: date, last: date) -> Sequence[ComputedDay]:
    query = select(ComputedDay).filter_by(series_key=series_key).order_by(ComputedDay.day)
    return session.scalars(query.where(ComputedDay.day.between(first, last))).all()


def events_of(stored: Sequence[ComputedDay]) -> pl.DataFrame:
    return from_json([event for day in stored for event in day.events], EVENTS)


def digest_of(stored: ComputedDay, rows: pl.DataFrame) -> str:
    facts = {"events": stored.events, "warnings": stored.warnings}
    return digests.sha256_of(facts, {"results": filled_columns(rows, RESULTS)})


def as_json(table: pl.DataFrame) -> list[dict[str, Any]]:
    return iso_times(table).to_dicts()


def from_json(rows: list[dict[str, Any]], schema: pl.Schema) -> pl.DataFrame:
    table = pl.DataFrame(rows, {**schema, "time": pl.String})
    return table.with_columns(pl.col("time").str.to_datetime("%+").cast(INSTANT))


def _among(
    series_key: int, start: datetime | None, end: datetime | None, target: str | None
) -> Iterator[ColumnElement[bool]]:
    yield _ROW.series_key == series_key
    if start is not None:
        yield _ROW.time >= start
    if end is not None:
        yield _ROW.time <= end
    if target is not None:
        yield _ROW.target == target
