"""What `verify` checks of a series: its changes, files, readings and results."""

import hashlib
import zlib
from collections.abc import Collection, Iterator
from datetime import date, timedelta

import polars as pl
from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive.maintenance.recompute import FAILURES
from nbar.archive.maintenance.verify import Verdict
from nbar.archive.models import Checkpoint, Series, SeriesFile
from nbar.archive.series import (
    change_log,
    feeding,
    stored_files,
    stored_plan,
    stored_readings,
    stored_rows,
    weeks,
)
from nbar.errors import short_list
from nbar.model.series import Plan
from nbar.tracking.overview import targets_of
from nbar.tracking.tracker import Tracker


def verdicts(session: Session, damaged_files: Collection[str]) -> Iterator[Verdict]:
    """One for each series. `damaged_files` is what `verify.damaged_originals` found."""
    for series in session.scalars(select(Series).order_by(Series.key)).all():
        files = session.scalars(stored_files.of_series(series.key)).all()
        damage = [
            *_of_changes(session, series, files),
            *(text for file in files for text in _of_file(session, file, damaged_files)),
            *_of_results(session, series),
        ]
        try:
            differences = list(_differences(session, series))
        except (*FAILURES, pl.exceptions.PolarsError) as error:  # The others must still be checked.
            differences = [f"it cannot be computed again: {type(error).__name__}: {error}"]
        yield Verdict(f"series {series.id}", damage, differences)


def _of_changes(session: Session, series: Series, files: Collection[SeriesFile]) -> Iterator[str]:
    changes = change_log.between(session, series.key, 0, series.version)
    if len(changes) != series.version:
        yield f"{series.version - len(changes)} of its changes are missing"
    for change in changes:
        if change.sha256 != change_log.digest_of(change):
            yield f"the digest of its change {change.version} does not match what is stored"
    listed = [file for change in changes for file in change.details.get("files", ())]
    if listed != list(map(stored_files.described, files)):
        yield "its files are not those that its changes name"


def _of_file(session: Session, file: SeriesFile, damaged_files: Collection[str]) -> Iterator[str]:
    # A file that was replaced is checked as the beginning of the one that replaced it.
    if file.original_sha256 in damaged_files or (
        file.grown_from and file.status != stored_files.REPLACED and not _is_whole(session, file)
    ):
        yield f"its original file {file.name!r} does not match its SHA-256"
    if file.status != stored_files.CURRENT:
        return
    days = stored_readings.days_of(session, file.series_key, file.number)
    try:
        intact = file.days_sha256 == stored_readings.digest_of_days(days) and all(
            stored_readings.digest_of(day.part, stored_readings.table_of(day)) == day.sha256
            for day in days
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        intact = False
    if not intact:
        yield f"the readings of {file.name!r} do not match their digests"


def _is_whole(session: Session, file: SeriesFile) -> bool:
    digest = hashlib.sha256()
    try:
        for content in stored_files.chunks(session, file):
            digest.update(content)
    except KeyError:  # The record of an earlier part is lost.
        return False
    return digest.hexdigest() == file.sha256


def _of_results(session: Session, series: Series) -> Iterator[str]:
    count, damaged = 0, []
    for stored in stored_rows.days(session, series.key, date.min, date.max):
        rows = stored_rows.of_days(session, series.key, stored.day, stored.day + timedelta(days=1))
        count += rows.height
        if stored_rows.digest_of(stored, rows) != stored.sha256:
            damaged.append(stored.day)
    if damaged:
        yield f"the digests of its results do not match what is stored, on {short_list(damaged)}"
    if {count, stored_rows.count(session, series.key, None, None)} != {series.state.row_count}:
        yield f"it should have {series.state.row_count} results, each with its day's digest"
    for checkpoint in session.scalars(select(Checkpoint).filter_by(series_key=series.key)):
        try:
            zlib.decompress(checkpoint.content)  # This tests its checksum.
        except zlib.error:
            yield f"its checkpoint of {checkpoint.day} cannot be read"


def _differences(session: Session, series: Series) -> Iterator[str]:
    plan = stored_plan.load(session, series.key).plan
    for file in stored_files.current(session, series.key, stored_files.WITH_ROWS):
        if _is_read_differently(session, file, plan):
            yield f"{file.name!r} would be read differently"
    if series.state.version != series.version:
        return  # The job has yet to take in a change.
    days = stored_readings.days_with_rows(session, series.key, date.min, date.max)
    days |= {stored.day for stored in stored_rows.days(session, series.key, date.min, date.max)}
    tracker, count, most_mm = Tracker(plan), 0, 0.0
    for first, until in weeks.covering(days):
        given = stored_readings.for_days(session, series.key, plan, first, until)
        new = tracker.advance(*given, until).rows
        shifts_mm = stored_rows.differences(
            stored_rows.of_days(session, series.key, first, until), new
        )["shift_mm"]
        count, most_mm = count + len(shifts_mm), max([most_mm, *shifts_mm])
    if count:
        yield f"{count} results would differ, by up to {most_mm:.4f} mm"
    elif stored_rows.as_json(targets_of(tracker)) != series.state.targets:
        yield "the table of its targets would differ"


def _is_read_differently(session: Session, file: SeriesFile, plan: Plan) -> bool:
    tables = stored_readings.by_day(feeding.read(stored_files.source_of(session, file), plan))
    stored = stored_readings.days_of(session, file.series_key, file.number)
    return {(one.part, one.day): one.sha256 for one in stored} != {
        key: stored_readings.digest_of(key[0], table) for key, table in tables.items()
    }
