"""Data frames to and from the bulk tables, by COPY. Binary COPY writes twice as fast as CSV."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, cast

import numpy as np
import polars as pl
import psycopg2
from sqlalchemy import Connection, Select, Table
from sqlalchemy.orm import Session

from nbar.archive import binary_rows
from nbar.model import frames

Filled = dict[Table, list[pl.Series]]

_WRITTEN_AT_ONCE, _READ_AT_ONCE = 4000, 10_000  # rows
_BUFFER_BYTES = 1 << 20
_EXACT_TEXT = (
    "SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3"
)


def write(session: Session, owner_id: int, tables: Filled) -> None:
    """The owner is a revision or a series. Its id goes in each table's first column."""
    for table, columns in tables.items():
        for statement, content in pieces(owner_id, table, columns):
            copy(session.connection(), statement, io.BytesIO(content))


def pieces(owner_id: int, table: Table, columns: list[pl.Series]) -> Iterator[tuple[str, bytes]]:
    """Statements of COPY with their content. Short ones need little memory."""
    names = quoted([table.columns[0].name, *(column.name for column in columns)])
    statement = f"COPY {table.name} ({names}) FROM STDIN (FORMAT binary)"
    for start in range(0, len(columns[0]) if columns else 0, _WRITTEN_AT_ONCE):
        rows = [column.slice(start, _WRITTEN_AT_ONCE) for column in columns]
        owner = pl.Series(np.full(len(rows[0]), owner_id, np.int64))
        yield statement, binary_rows.encoded([owner, *rows])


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
    source = f"FROM {table.name} WHERE revision_id = {revision_id:d}"
    if rows is None:
        last = session.connection().exec_driver_sql(f"SELECT max({key}) {source}").scalar()
        rows = range(1, (last or 0) + 1)
    chosen = schema if names is None else {key, *names}
    wanted = {name: dtype for name, dtype in schema.items() if name in chosen}

    def part(first: int) -> pl.DataFrame:
        last = min(first + _READ_AT_ONCE, rows.stop) - 1
        query = f"SELECT {quoted(wanted)} {source} AND {key} BETWEEN {first:d} AND {last:d}"
        found = _answer(session, f"{query} ORDER BY {key}", wanted)
        return pl.DataFrame(frames.filled_columns(found, wanted))  # Empty columns take memory.

    if not rows:
        return pl.DataFrame(schema=wanted)
    whole = pl.concat(map(part, rows[::_READ_AT_ONCE]), how="diagonal")
    for position in range(whole.width):  # One by one, so that memory holds only one column twice.
        whole.replace_column(position, whole.to_series(position).rechunk())
    return frames.with_every_column(whole, wanted)


def frame(session: Session, query: Select[Any], schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """The answer to a query whose columns are those of `schema`."""
    connection = session.connection()
    compiled, cursor = query.compile(connection), cast(Any, connection.connection.cursor())
    return _answer(session, cursor.mogrify(str(compiled), compiled.params).decode(), schema)


def use_exact_text(connection: Connection) -> None:
    """For this transaction, print times in UTC and floats with every digit."""
    connection.exec_driver_sql(_EXACT_TEXT)


def copy(connection: Connection, statement: str, stream: IO[bytes]) -> None:
    cursor: Any = connection.connection.cursor()
    try:
        cursor.copy_expert(statement, stream, _BUFFER_BYTES)
    except psycopg2.Error as error:
        if not cursor.connection.closed:
            raise
        connection.invalidate()  # SQLAlchemy has not seen this connection break.
        raise psycopg2.OperationalError("the connection was lost") from error


def quoted(names: Iterable[str]) -> str:
    return ", ".join(['"' + name.replace('"', '""') + '"' for name in names])


def _answer(session: Session, query: str, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    statement = f"{_EXACT_TEXT}; COPY ({query}) TO STDOUT (FORMAT csv, HEADER)"
    copy(session.connection(), statement, text := io.BytesIO())
    return pl.read_csv(text.getvalue(), schema=schema)
