"""What the files of a series hold, stored by file and day, so that any days are quick to load."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

import polars as pl
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar.archive.campaigns import digests
from nbar.archive.models import FileDay, SeriesFile
from nbar.intake.feed import FileRows
from nbar.model.frames import filled_columns, with_every_column
from nbar.model.series import LOGGED, READINGS, Plan
from nbar.tracking.tracker import READ_AFTER, READ_BEFORE, start_of

SCHEMAS = {"readings": READINGS, "logged": LOGGED}
"""By the names that they have in FileRows."""

Span = tuple[datetime, datetime]


def store(session: Session, file: SeriesFile, rows: FileRows, earlier: int | None) -> Span | None:
    """`rows` take the place of those of the file numbered `earlier`, which may be this one.

    Returns the first and the last time at which they differ.
    """
    stored = {(one.part, one.day): one for one in days_of(session, file.series_key, earlier)}
    kept, changed = [], []
    for (part, day), table in by_day(rows).items():
        sha256, old = digest_of(part, table), stored.pop((part, day), None)
        if old is None:
            session.add(new := FileDay(series_key=file.series_key, part=part, day=day))
            changed.append(table["time"])
        elif (new := old).sha256 != sha256:
            both = pl.concat([table_of(old).unique(), table.unique()])
            changed.append(both.filter(both.is_unique())["time"])
        if new.sha256 != sha256:
            new.sha256, new.parquet = sha256, _as_parquet(part, table)
            new.last_time = table.select(pl.max("time")).item()
        new.file_number = file.number
        kept.append(new)
    for old in stored.values():
        changed.append(table_of(old)["time"])
        session.delete(old)
    file.days_sha256 = digest_of_days(kept)
    return span_of(changed)


def by_day(rows: FileRows) -> dict[tuple[str, date], pl.DataFrame]:
    return {
        (part, day): table
        for part in SCHEMAS
        for (day,), table in getattr(rows, part).group_by(pl.col("time").dt.date().alias("day"))
    }


def span_of(times: Sequence[pl.Series]) -> Span | None:
    if not any(map(len, times)):
        return None
    first, last = pl.concat(times).to_frame().select(pl.min("time"), last=pl.max("time")).row(0)
    return first, last


def days_of(session: Session, series_key: int, file_number: int | None) -> Sequence[FileDay]:
    query = select(FileDay).filter_by(series_key=series_key, file_number=file_number)
    return session.scalars(query).all()


def for_days(
    session: Session, series_key: int, plan: Plan, first: date, until: date
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The readings and the logged rows that the computation of these days needs."""
    start, end = start_of(first) - READ_BEFORE, start_of(until) + READ_AFTER
    return (
        _load(session, series_key, "readings", start, end),
        _load(
            session, series_key, "logged", start - reach_of_logs(plan), end + reach_of_logs(plan)
        ),
    )


def reach_of_logs(plan: Plan) -> timedelta:
    """How far from its own time a logged row can serve a sight."""
    return timedelta(seconds=max(period.settings.weather_gap_s for period in plan.periods))


def days_with_rows(session: Session, series_key: int, first: date, last: date) -> set[date]:
    query = select(FileDay.day).filter_by(series_key=series_key)
    return set(session.scalars(query.where(FileDay.day.between(first, last))))


def last_time(session: Session, series_key: int) -> datetime | None:
    """Of the readings."""
    readings = {"series_key": series_key, "part": "readings"}
    last_day = select(func.max(FileDay.day)).filter_by(**readings).scalar_subquery()
    return session.scalar(select(func.max(FileDay.last_time)).filter_by(**readings, day=last_day))


def table_of(stored: FileDay) -> pl.DataFrame:
    return with_every_column(pl.read_parquet(stored.parquet), SCHEMAS[stored.part])


def digest_of(part: str, table: pl.DataFrame) -> str:
    return digests.sha256_of({}, {part: filled_columns(table, SCHEMAS[part])})


def digest_of_days(days: Iterable[FileDay]) -> str | None:
    each: Mapping[str, str] = {f"{one.part} {one.day}": one.sha256 for one in days}
    return digests.sha256_of(each) if each else None


def _load(
    session: Session, series_key: int, part: str, start: datetime, end: datetime
) -> pl.DataFrame:
    query = (
        select(FileDay.parquet)
        .filter_by(series_key=series_key, part=part)
        .where(FileDay.day.between(start.date(), end.date()))
        .order_by(FileDay.day, FileDay.file_number)
    )
    tables = [SCHEMAS[part].to_frame(), *map(pl.read_parquet, session.scalars(query))]
    return pl.concat(tables, how="diagonal").filter(pl.col("time").is_between(start, end))


def _as_parquet(part: str, table: pl.DataFrame) -> bytes:
    file = io.BytesIO()
    pl.DataFrame(filled_columns(table, SCHEMAS[part])).write_parquet(file, statistics=False)
    return file.getvalue()
