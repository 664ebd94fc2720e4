"""Several new rows in one statement.

A session's own flush sends each row apart, and takes three times as long. That matters only for
the rows that every campaign makes.
"""

from functools import lru_cache
from typing import Any

from sqlalchemy import Column, Insert, Table, bindparam, insert
from sqlalchemy.orm import Session, object_mapper

from nbar.archive.models import Base


def insert_together(session: Session, *records: Base) -> None:
    """The records stay outside the session. The first gets the values that the database fills in.

    Only columns are stored, so each foreign key must be set. They are checked at the end.
    """
    values = [_values(record) for record in records]
    statement = _statement(tuple(tuple(row) for row in values))
    parameters = {
        f"{column.key}_{n}": v for n, row in enumerate(values) for column, v in row.items()
    }
    filled = session.connection().execute(statement, parameters).one()
    mapper = object_mapper(records[0])
    for column, value in zip(_filled_in(mapper.local_table), filled, strict=True):
        setattr(records[0], mapper.get_property_by_column(column).key, value)


def _values(record: Base) -> dict[Column[Any], Any]:
    given = vars(record)
    return {c: given[name] for name, c in object_mapper(record).columns.items() if name in given}


@lru_cache(maxsize=32)
def _statement(rows: tuple[tuple[Column[Any], ...], ...]) -> Insert:
    first, *others = (
        insert(columns[0].table).values({c: bindparam(f"{c.key}_{n}") for c in columns})
        for n, columns in enumerate(rows)
    )
    return first.returning(*_filled_in(first.table)).add_cte(*(other.cte() for other in others))


def _filled_in(table: Table) -> list[Column[Any]]:
    return [column for column in table.columns if column.primary_key or column.server_default]
