"""Uploaded files, byte for byte, in chunks so that none is ever held twice in memory."""

import hashlib
import io
from collections.abc import Iterable, Iterator
from itertools import count

from sqlalchemy import Connection, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive import binary_rows, bulk_copy
from nbar.archive.models import Original, OriginalChunk, RevisionFile
from nbar.model.sources import Source

_CHUNK_BYTES = limits.MIB
# An INSERT takes twice as long: 0.5 s more for a file of 30 MB.
_COPY = "COPY original_chunks (sha256, position, content) FROM STDIN (FORMAT binary)"


def store(session: Session, sources: list[Source]) -> None:
    """A file that the archive has already is not stored again."""
    # In one order for everybody, so that two uploads of the same files cannot deadlock.
    for source in sorted(sources, key=lambda source: source.sha256):
        new = insert(Original).values(sha256=source.sha256, size_bytes=len(source.content))
        if session.scalar(new.on_conflict_do_nothing().returning(Original.sha256)):
            store_chunks(session.connection(), source.sha256, source.content)


def store_chunks(connection: Connection, sha256: str, content: bytes) -> None:
    for position, start in enumerate(range(0, len(content), _CHUNK_BYTES)):
        part = content[start : start + _CHUNK_BYTES]
        row = binary_rows.one_row(sha256.encode(), position.to_bytes(8), part)
        bulk_copy.copy(connection, _COPY, io.BytesIO(row))


def chunk(connection: Connection, sha256: str, position: int) -> bytes | None:
    return connection.scalar(
        select(OriginalChunk.content).filter_by(sha256=sha256, position=position)
    )


def chunks(connection: Connection, sha256: str) -> Iterator[bytes]:
    for position in count():
        if (content := chunk(connection, sha256, position)) is None:
            return
        yield content


def is_intact(connection: Connection, sha256: str) -> bool:
    digest = hashlib.sha256()
    for content in chunks(connection, sha256):
        digest.update(content)
    return digest.hexdigest() == sha256


def sources_of(session: Session, files: Iterable[RevisionFile]) -> list[Source]:
    def content(sha256: str) -> bytes:
        whole = io.BytesIO()
        whole.writelines(chunks(session.connection(), sha256))
        return whole.getvalue()

    return [Source(file.name, content(file.sha256), file.role) for file in files]
