"""Data frames to and from the bulk tables, by COPY."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import IO, Any, TypeVar

import numpy as np
import polars as pl
import psycopg2
from sqlalchemy import Connection, Table, func, select
from sqlalchemy.orm import Session

from nbar.archive import binary_rows
from nbar.model import frames

Filled = dict[Table, list[pl.Series]]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_WRITTEN_AT_ONCE, _READ_AT_ONCE = 4000, 10_000  # rows
_BUFFER_BYTES = 1 << 20
_TIME_FORMAT = "%Y-%m-%d %H:%M:%S%.f%#z"
_EXACT_FLOATS = "SET LOCAL extra_float_digits = 3"
_EXACT_TEXT = f"SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; {_EXACT_FLOATS}"


def write(session: Session, revision_id: int, tables: Filled) -> None:
    for table, columns in tables.items():
        for statement, content in pieces(revision_id, table, columns):
            copy(session.connection(), statement, io.BytesIO(content))


def pieces(revision_id: int, table: Table, columns: list[pl.Series]) -> Iterator[tuple[str, bytes]]:
    """Statements of COPY with their content. PostgreSQL takes these sooner than one long one."""
    names = quoted(column.name for column in columns)
    statement = f"COPY {table.name} (revision_id, {names}) FROM STDIN (FORMAT binary)"
    starts = range(0, len(columns[0]) if columns else 0, _WRITTEN_AT_ONCE)

    def piece(rows: list[pl.Series]) -> tuple[str, bytes]:
        revision = pl.Series(np.full(len(rows[0]), revision_id, np.int64))
        return statement, binary_rows.encoded([revision, *rows])

    if len(starts) == 1:
        return iter([piece(columns)])
    slices = ([column.slice(start, _WRITTEN_AT_ONCE) for column in columns] for start in starts)
    return _map_ahead(piece, slices)


def filled(tables: Mapping[Table, pl.DataFrame]) -> Filled:
    """Of each table, the columns that have any value, with the table's types."""
    return {
        table: frames.filled_columns(rows, table.info["schema"]) for table, rows in tables.items()
    }


def read(
    session: Session,
    table: Table,
    revision_id: int,
    rows: range | None = None,
    names: Iterable[str] | None = None,
) -> pl.DataFrame:
    """The rows with these numbers, which count from 1, and these columns; by default, all."""
    schema = table.info["schema"]
    key = next(iter(schema))
    if rows is None:
        last = session.scalar(select(func.max(table.c[key])).filter_by(revision_id=revision_id))
        rows = range(1, (last or 0) + 1)
    chosen = schema if names is None else {key, *names}
    wanted = {name: dtype for name, dtype in schema.items() if name in chosen}

    def query(first: int) -> str:
        return (
            f"SELECT {quoted(wanted)} FROM {table.name} WHERE revision_id = {revision_id:d} "
            f"AND {key} >= {first:d} AND {key} < {min(first + _READ_AT_ONCE, rows.stop):d}"
        )

    def fetched(first: int) -> bytes:
        text = io.BytesIO()
        statement = f"COPY ({query(first)}) TO STDOUT (FORMAT csv, HEADER)"
        copy(connection, f"{_EXACT_TEXT}; {statement}", text)
        return text.getvalue()

    if not rows:
        return frames.empty(wanted)
    connection = session.connection()
    if frames.is_short(rows):
        with _cursor(connection) as cursor:
            cursor.execute(f"{_EXACT_FLOATS}; {query(rows.start)} ORDER BY {key}")
            return pl.DataFrame(cursor.fetchall(), wanted, orient="row")
    texts = map(fetched, rows[::_READ_AT_ONCE])
    return _joined(_map_ahead(lambda text: _parsed(text, wanted), texts), wanted)


def _parsed(text: bytes, schema: dict[str, pl.DataType]) -> pl.DataFrame:
    """In the order of the first column. Most columns are empty; those are left out."""
    times = [name for name, dtype in schema.items() if dtype.is_temporal()]
    frame = (
        pl.scan_csv(text, schema=schema | dict.fromkeys(times, pl.String()))
        .with_columns(pl.col(times).str.to_datetime(_TIME_FORMAT, time_unit="us", time_zone="UTC"))
        .collect()
    )
    key = frame.to_series(0)
    frame = pl.DataFrame([key, *(column for column in frame.get_columns()[1:] if column.count())])
    return frame if key.is_sorted() else frame.sort(key.name)


def _joined(parts: Iterable[pl.DataFrame], schema: dict[str, pl.DataType]) -> pl.DataFrame:
    whole = pl.concat(parts, how="diagonal")
    for position in range(whole.width):  # Polars would later copy all of them at once.
        whole.replace_column(position, whole.to_series(position).rechunk())
    return frames.with_every_column(whole, schema)


def _map_ahead(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """As `map`, but a thread works on one item while the caller waits for the server."""
    with ThreadPoolExecutor(1) as pool:
        begun: deque[Future[_Result]] = deque()
        for item in items:
            begun.append(pool.submit(work, item))
            if len(begun) > 1:
                yield begun.popleft().result()
        yield from (last.result() for last in begun)


def use_exact_text(connection: Connection) -> None:
    """For this transaction, print times in UTC and floats with every digit."""
    connection.exec_driver_sql(_EXACT_TEXT)


def copy(connection: Connection, statement: str, stream: IO[bytes]) -> None:
    with _cursor(connection) as cursor:
        cursor.copy_expert(statement, stream, _BUFFER_BYTES)


@contextmanager
def _cursor(connection: Connection) -> Iterator[Any]:
    cursor: Any = connection.connection.cursor()
    try:
        yield cursor
    except psycopg2.Error as error:
        if not cursor.connection.closed:
            raise
        connection.invalidate()  # SQLAlchemy has not seen this connection break.
        raise psycopg2.OperationalError("the connection was lost") from error


def quoted(names: Iterable[str]) -> str:
    return ", ".join(['"' + name.replace('"', '""') + '"' for name in names])
