"""Backup and restore, as a zip of CSV tables and the original files. See docs/operations.md."""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, MetaData, Table, exists, func, select, text

from nbar.archive import bulk_copy, database
from nbar.archive.campaigns import originals
from nbar.archive.errors import ArchiveError, ConflictError
from nbar.archive.models import Base, Original
from nbar.version import VERSION

FORMAT = 1

_MANIFEST = "manifest.json"
# A restore must not bring back a session that has ended, or a link that was used.
_SHORT_LIVED = {"browser_sessions", "invitations", "reset_links", "sign_in_attempts"}
_NOT_AS_CSV = {"original_chunks", "draft_files", "draft_chunks", *_SHORT_LIVED}


def backup(engine: Engine, path: Path) -> dict[str, Any]:
    """Write one consistent snapshot, readable by its owner alone. Returns the manifest."""
    if path.exists():
        raise ConflictError(f"{path} exists; a backup never overwrites")
    descriptor, partial = tempfile.mkstemp(prefix=f".{path.name}.", dir=path.parent)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            with (
                database.snapshot(engine) as connection,
                zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            ):
                manifest = _write(connection, archive)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).rename(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return manifest


def restore(engine: Engine, path: Path) -> dict[str, Any]:
    """Fill an empty archive, then migrate it; all of it or nothing. Returns the manifest."""
    try:
        with zipfile.ZipFile(path) as archive, engine.begin() as connection:
            manifest: dict[str, Any] = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != FORMAT:
                raise ArchiveError(f"{path} was written by a newer nbar; upgrade first")
            for name, sha256 in manifest["sha256"].items():
                if _sha256(archive, name) != sha256:
                    raise ArchiveError(f"{path} is damaged: {name} does not match its SHA-256")
            _clear_if_empty(connection)
            database.migrate(connection, manifest["schema"])
            _load(connection, archive)
            database.migrate(connection)
    except (zipfile.BadZipFile, zlib.error, KeyError, json.JSONDecodeError) as error:
        raise ArchiveError(f"{path} is not a whole nbar backup: {error}") from None
    return manifest


def _write(connection: Connection, archive: zipfile.ZipFile) -> dict[str, Any]:
    schema = database.schema_version(connection)
    bulk_copy.use_exact_text(connection)
    rows = {}
    for table in _tables(connection):
        if table.name not in _NOT_AS_CSV:
            rows[table.name] = connection.scalar(select(func.count()).select_from(table))
            with archive.open(f"tables/{table.name}.csv", "w", force_zip64=True) as member:
                bulk_copy.copy(
                    connection, f"COPY {table.name} TO STDOUT (FORMAT csv, HEADER)", member
                )
    hashes = {name: _sha256(archive, name) for name in archive.namelist()}
    for sha256 in connection.scalars(select(Original.sha256)).all():
        content = b"".join(originals.chunks(connection, sha256))
        archive.writestr(f"originals/{sha256}", content)
        hashes[f"originals/{sha256}"] = hashlib.sha256(content).hexdigest()
    manifest = {
        "format": FORMAT,
        "schema": schema,
        "software_version": VERSION,
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "rows": rows,
        "sha256": hashes,
    }
    archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
    return manifest


def _load(connection: Connection, archive: zipfile.ZipFile) -> None:
    for table in _tables(connection):
        if table.name in _NOT_AS_CSV:
            continue
        with archive.open(f"tables/{table.name}.csv") as member:
            columns = bulk_copy.quoted(member.readline().decode().strip().split(","))
            bulk_copy.copy(
                connection, f"COPY {table.name} ({columns}) FROM STDIN (FORMAT csv)", member
            )
        for column in table.columns:
            if column.identity:
                sequence = func.pg_get_serial_sequence(table.name, column.name)
                connection.execute(select(func.setval(sequence, func.max(column))))
        connection.execute(text(f"ANALYZE {table.name}"))
    for sha256 in connection.scalars(select(Original.sha256)).all():
        originals.store_chunks(connection, sha256, archive.read(f"originals/{sha256}"))


def _clear_if_empty(connection: Connection) -> None:
    """Take a migrated but unused archive back to nothing, ready for the backup's own schema."""
    from alembic import command

    for table in _tables(connection):
        connection.execute(text(f"LOCK {table.name}"))
        if connection.scalar(select(exists().select_from(table))):
            raise ConflictError(
                f"the archive is not empty: it has {table.name}. Restore into a new one"
            )
    command.downgrade(database.alembic_config(connection), "base")


def _tables(connection: Connection) -> list[Table]:
    """Ours as the database has them, each after those that it refers to."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in Base.metadata.tables)
    return found.sorted_tables


def _sha256(archive: zipfile.ZipFile, name: str) -> str:
    with archive.open(name) as member:
        return hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[arg-type]
