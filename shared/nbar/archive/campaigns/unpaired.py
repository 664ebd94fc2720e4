"""The sights that made no epoch. There can be very many, so the first are stored apart."""

from typing import Any

from sqlalchemy import JSON, func, select
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive.models import Revision

Sight = dict[str, Any]


def split(sights: dict[str, Any] | None) -> tuple[dict[str, Any] | None, list[Sight] | None]:
    """The account of the sights with only the first unpaired ones, and then the others."""
    if sights is None:
        return None, None
    every, most = sights["unpaired"], limits.LISTED_SIGHTS
    return sights | {"unpaired": every[:most], "unpaired_count": len(every)}, every[most:] or None


def account(sights: dict[str, Any] | None) -> dict[str, Any] | None:
    """With `unpaired_count`, which 0.1.0 did not store."""
    return sights and {"unpaired_count": len(sights["unpaired"])} | sights


def page(session: Session, revision: Revision, after: int) -> list[Sight]:
    """The unpaired sights that follow the first `after`."""
    first: list[Sight] = revision.sights["unpaired"] if revision.sights else []
    if after < len(first):
        return first[after:]
    others = select(Revision.more_unpaired).filter_by(id=revision.id).scalar_subquery()
    query = select(func.json_array_elements(others, type_=JSON))
    return list(session.scalars(query.offset(after - len(first)).limit(limits.LISTED_SIGHTS)))
