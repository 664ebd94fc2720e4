"""The files of a series, byte for byte. Of a file that has grown, only the new end is stored."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.campaigns import originals
from nbar.archive.errors import NotFoundError
from nbar.archive.models import Series, SeriesFile
from nbar.i18n.language import translatable
from nbar.model.sources import EQUIPMENT, OBSERVATIONS, STATIONS, WEATHER, Source

CURRENT, REPLACED, WITHDRAWN = STATUSES = ("current", "replaced", "withdrawn")
"""Only a current file counts. A file is replaced when it comes again with more in it."""
WITH_ROWS, TABLES = (OBSERVATIONS, WEATHER), (STATIONS, EQUIPMENT)


def current(session: Session, series_key: int, roles: Collection[str]) -> Sequence[SeriesFile]:
    return session.scalars(
        of_series(series_key).filter_by(status=CURRENT).where(SeriesFile.role.in_(roles))
    ).all()


def of_series(series_key: int) -> Select[SeriesFile]:
    return select(SeriesFile).filter_by(series_key=series_key).order_by(SeriesFile.number)


def listed(
    session: Session,
    series_key: int,
    limit: int,
    cursor: int | None = None,
    replaced: bool = False,
    *,
    rising: bool = True,
) -> tuple[Sequence[SeriesFile], int | None]:
    """A page of them, oldest first if `rising`; and the next cursor."""
    query = of_series(series_key)
    if not replaced:
        query = query.where(SeriesFile.status != REPLACED)
    return paging.page(session, query, SeriesFile.number, limit, cursor, rising=rising)


def largest_bytes(session: Session, series_key: int) -> int:
    return (
        session.scalar(select(func.max(SeriesFile.size_bytes)).filter_by(series_key=series_key))
        or 0
    )


def find(session: Session, series_key: int, number: int) -> SeriesFile:
    if (file := session.get(SeriesFile, (series_key, number))) is None:
        raise NotFoundError(translatable("there is no such file"))
    return file


def holding(session: Session, series_key: int, source: Source) -> SeriesFile | None:
    """The file that has all of `source` already: the same one, or a longer form of it."""
    same = of_series(series_key).filter_by(sha256=source.sha256, role=source.role)
    for file in session.scalars(same):
        if file.status != REPLACED or source.role in WITH_ROWS:  # An old table may come back.
            return file
    named = _namesake(session, series_key, source)
    if source.role in WITH_ROWS and named and named.size_bytes > len(source.content):
        return named if source_of(session, named).content.startswith(source.content) else None
    return None


def add(session: Session, series: Series, source: Source) -> tuple[SeriesFile, SeriesFile | None]:
    """The new file, and the one that it replaces. It belongs to the next version of the series."""
    named, kept_bytes = _namesake(session, series.key, source), 0
    if named and hashlib.sha256(source.content[: named.size_bytes]).hexdigest() == named.sha256:
        kept_bytes = named.size_bytes
    elif source.role in WITH_ROWS:
        named = None  # Some stations write each day's sights under one name.
    if named and named.status == CURRENT:
        named.status, named.ended_version = REPLACED, series.version + 1
    original = Source(source.name, source.content[kept_bytes:])
    originals.store(session, [original])
    last = session.scalar(select(func.max(SeriesFile.number)).filter_by(series_key=series.key))
    file = SeriesFile(
        series_key=series.key,
        number=(last or 0) + 1,
        version=series.version + 1,
        role=source.role,
        name=source.name,
        sha256=source.sha256,
        size_bytes=len(source.content),
        grown_from=named.number if named and kept_bytes else None,
        original_sha256=original.sha256,
        status=CURRENT,
        contents={},
    )
    return file, named


def parts_of(session: Session, file: SeriesFile) -> list[str]:
    """The SHA-256 of the originals that make up the file, in order."""
    namesakes = select(SeriesFile.number, SeriesFile.grown_from, SeriesFile.original_sha256)
    found = session.execute(namesakes.filter_by(series_key=file.series_key, name=file.name))
    links = {number: (earlier, sha256) for number, earlier, sha256 in found}
    parts, number = [file.original_sha256], file.grown_from
    while number is not None:
        number, sha256 = links.pop(number)
        parts.append(sha256)
    return parts[::-1]


def chunks(session: Session, file: SeriesFile) -> Iterator[bytes]:
    for sha256 in parts_of(session, file):
        yield from originals.chunks(session.connection(), sha256)


def source_of(session: Session, file: SeriesFile) -> Source:
    return Source(file.name, b"".join(chunks(session, file)), file.role)


def described(file: SeriesFile) -> dict[str, Any]:
    """As results name the files that they come from."""
    return {
        name: getattr(file, name) for name in ("number", "role", "name", "size_bytes", "sha256")
    }


def _namesake(session: Session, series_key: int, source: Source) -> SeriesFile | None:
    named = select(SeriesFile).filter_by(series_key=series_key, name=source.name, role=source.role)
    return session.scalar(named.order_by(SeriesFile.number.desc()).limit(1))
