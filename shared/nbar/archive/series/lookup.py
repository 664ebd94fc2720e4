"""Finding a series. Its own team reads it, and so does an archivist; nobody else does."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.errors import ConflictError, NotFoundError
from nbar.archive.models import Role, Series, Token
from nbar.i18n.language import translatable

_NO_SERIES = translatable("there is no such series")


def series(session: Session, reader: Token, series_id: UUID) -> Series:
    found = session.scalar(_visible(reader).filter_by(id=series_id))
    if found is None:
        raise NotFoundError(_NO_SERIES)
    return found


def listed(
    session: Session, reader: Token, limit: int, cursor: int | None = None, withdrawn: bool = False
) -> tuple[Sequence[Series], int | None]:
    """A page of them, newest first; and the next cursor."""
    query = _visible(reader).where(Series.withdrawn_at.is_not(None) == withdrawn)
    return paging.page(session, query, Series.key, limit, cursor)


def locked(session: Session, editor: Token, series_id: UUID, *, withdrawn: bool = False) -> Series:
    """Changes to one series take turns. `withdrawn` says that a withdrawn series will do."""
    own = select(Series.key).filter_by(id=series_id, team_id=editor.team_id)
    if session.scalar(own.with_for_update(key_share=True)) is None:
        raise NotFoundError(_NO_SERIES)
    found = session.get_one(Series, series_id, populate_existing=True)
    if found.withdrawn_at and not withdrawn:
        raise ConflictError("the series is withdrawn; reinstate it first")
    return found


def _visible(reader: Token) -> Select[Series]:
    every = select(Series)
    return every if reader.role == Role.ARCHIVIST else every.filter_by(team_id=reader.team_id)
