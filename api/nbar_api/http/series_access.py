"""Reading and changing a series within a request, for the API and the pages alike."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Concatenate, ParamSpec, TypeVar
from uuid import UUID

import polars as pl
from flask import Response
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive.access import logo
from nbar.archive.campaigns.submission import Upload
from nbar.archive.database import snapshot_session
from nbar.archive.jobs.queue import LARGE
from nbar.archive.models import Series, SeriesJob, Token
from nbar.archive.series import amending, feeding, lookup, period_report, stored_files, stored_rows
from nbar.archive.series.period_report import Selection
from nbar.errors import refusal
from nbar.i18n.language import Language, Phrase
from nbar.output import formats
from nbar.output.movement import data_files, series_formats
from nbar_api.context import services, transaction
from nbar_api.http import capacity, downloads, waiting
from nbar_api.http.access import caller

_Made = TypeVar("_Made")
_More = ParamSpec("_More")

_ROWS_AN_EPOCH = 2  # So many rows of a report take the memory of one epoch.
_FOR_A_PDF = 100_000  # epochs


@contextmanager
def reading(series_id: UUID) -> Iterator[tuple[Session, Series]]:
    """One snapshot of the series; after its computation, if the request prefers to wait."""
    with transaction() as session:
        job = lookup.series(session, caller(), series_id).job
    waiting.wait_for(job)
    with snapshot_session(services().sessions) as session:
        yield session, lookup.series(session, caller(), series_id)


def store(upload: Upload, series_id: UUID | None = None) -> tuple[UUID, list[feeding.Received]]:
    """More files for the series; without one, a new series."""
    with transaction() as session:
        if series_id is None:
            series, received = feeding.create(session, caller(), upload)
        else:
            series, received = feeding.add_files(session, caller(), series_id, upload)
    capacity.release()
    if feeding.described(received):
        _wake_a_worker(series)
    return series.id, received


def amend(
    change: Callable[Concatenate[Session, Token, UUID, _More], _Made],
    series_id: UUID,
    *args: _More.args,
    **kwargs: _More.kwargs,
) -> _Made:
    """Call a function of `amending` for the caller, and have the series computed."""
    with transaction() as session:
        series = lookup.series(session, caller(), series_id)
        largest_bytes = stored_files.largest_bytes(session, series.key)
    capacity.reserve_for_bytes(largest_bytes)  # New settings may need the files to be read again.
    with transaction() as session:
        made = change(session, caller(), series_id, *args, **kwargs)
    capacity.release()
    _wake_a_worker(series)
    return made


def report(
    series_id: UUID, chosen: Selection, name: str, lang: str, *, attach: bool = False
) -> Response:
    amending.check_period(chosen.start, chosen.end)
    with reading(series_id) as (session, series):
        period_report.require_current(series)
        count = stored_rows.count(session, series.key, chosen.start, chosen.end, chosen.target)
    is_data = name in formats.DATA_FORMATS  # These are written a page at a time.
    if count > (most := limits.SERIES_READINGS if is_data else limits.SERIES_REPORT_ROWS):
        cause = Phrase(
            "this format takes at most {most:,} results; choose a shorter period, or one target",
            most=most,
        )
        raise refusal(cause, column="format", value=name)
    if is_data:
        capacity.reserve_for_report(name, count)
    else:
        capacity.reserve(count // _ROWS_AN_EPOCH + (_FOR_A_PDF if name == "pdf" else 0))

    with snapshot_session(services().sessions) as session:
        series = lookup.series(session, caller(), series_id)
        period_report.require_current(series)
        content = _content(session, series, chosen, name, lang)
        response = downloads.whole(content, formats.REPORTS[name].media_type)
    stem = "-".join(filter(None, (series.name[:60], chosen.target)))
    return downloads.named_report(response, stem, name, attach=attach)


def original(series_id: UUID, file_number: int) -> Response:
    with transaction() as session:
        key = lookup.series(session, caller(), series_id).key
        file = stored_files.find(session, key, file_number)
        parts = stored_files.parts_of(session, file)
    return downloads.stored_file(file.name, file.sha256, file.size_bytes, parts)


def _content(
    session: Session, series: Series, chosen: Selection, name: str, lang: str
) -> Iterator[bytes]:
    results = period_report.without_rows(session, series, chosen)
    among = (session, series.key, chosen.start, chosen.end, chosen.target)
    if name == "csv":
        return data_files.write_csv(results, stored_rows.pages(*among))
    if name == "json":
        return data_files.write_json(results, Language(lang), stored_rows.pages(*among))
    rows = pl.concat(stored_rows.pages(*among, series_formats.PLOTTED_COLUMNS))
    logo_png = logo.of_team(session, series.team_id)
    return series_formats.write_series(replace(results, rows=rows), name, lang, logo_png)


def _wake_a_worker(series: Series) -> None:
    services().job_queue.enqueue(series.key, LARGE, SeriesJob)
