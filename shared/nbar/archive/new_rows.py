"""Several new rows in one statement.

A session's own flush sends each row apart, and takes three times as long. That matters only for
the rows that every campaign makes.
"""

from functools import lru_cache
from typing import Any

from sqlalchemy import Column, Select, bindparam, insert, select, true
from sqlalchemy.orm import Session, object_mapper

from nbar.archive.models import Base


def insert_together(session: Session, *records: Base) -> None:
    """The records stay outside the session, and get the values that the database fills in.

    Only columns are stored, so each foreign key must be set. They are checked at the end.
    """
    rows = [_values(record) for record in records]
    statement, filled_in = _statement(tuple(tuple(row) for row in rows))
    values = {f"{c.key}_{n}": value for n, row in enumerate(rows) for c, value in row.items()}
    answer = session.connection().execute(statement, values).one()
    for (n, column), value in zip(filled_in, answer, strict=False):
        setattr(records[n], object_mapper(records[n]).get_property_by_column(column).key, value)


def _values(record: Base) -> dict[Column[Any], Any]:
    given = vars(record)
    return {c: given[name] for name, c in object_mapper(record).columns.items() if name in given}


@lru_cache(maxsize=32)
def _statement(
    rows: tuple[tuple[Column[Any], ...], ...],
) -> tuple[Select[Any], list[tuple[int, Column[Any]]]]:
    """With it comes the row and the column of each value that it returns."""
    inserts, filled_in = [], []
    for n, given in enumerate(rows):
        one = insert(given[0].table).values({c: bindparam(f"{c.key}_{n}") for c in given})
        defaults = [column for column in given[0].table.columns if column.server_default]
        inserts.append((one.returning(*defaults) if defaults else one).cte())
        filled_in += [(n, column) for column in defaults]
    returned = [select(inserts[n].c[column.key]).scalar_subquery() for n, column in filled_in]
    return select(*returned, true()).add_cte(*inserts), filled_in
