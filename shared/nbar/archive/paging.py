"""A long list as pages. A cursor is the key of the last record of the page before."""

from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

_Record = TypeVar("_Record")


def page(
    session: Session,
    query: Select[_Record],
    key: InstrumentedAttribute[int],
    limit: int,
    cursor: int | None,
    *,
    rising: bool = False,
) -> tuple[Sequence[_Record], int | None]:
    """The records after `cursor`, and the next cursor if more follow."""
    if cursor is not None:
        query = query.where(key > cursor if rising else key < cursor)
    ordered = query.order_by(None).order_by(key if rising else key.desc())
    found = session.scalars(ordered.limit(limit + 1)).all()
    return found[:limit], getattr(found[limit - 1], key.key) if found[limit:] else None
