"""The numbered changes of a series. Each has an author, and makes the series compute again."""

from collections.abc import Sequence
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.access import audit
from nbar.archive.campaigns import digests
from nbar.archive.models import Series, SeriesChange, Token
from nbar.archive.series import queueing


class Kind(StrEnum):
    """Each with its details. Times are ISO 8601 text, and a `from` of null is the very start."""

    CREATED = "created"  # settings, files
    FILES = "files"  # files
    SETTINGS = "settings"  # settings, from; files if it took certificates from the register
    PRISM = "prism_replaced"  # target, time
    EXCLUSION = "exclusion"  # from, to, target, station
    UNDOING = "undoing"  # version, of a replaced prism, an exclusion or a withdrawn file
    FILE_WITHDRAWN = "file_withdrawn"  # number, name


def record(
    session: Session,
    editor: Token,
    series: Series,
    kind: Kind,
    details: dict[str, Any],
    reason: str | None = None,
    acts_from: datetime | None = None,
) -> SeriesChange:
    """The caller holds the lock of the series."""
    series.version += 1
    change = SeriesChange(
        series_key=series.key,
        version=series.version,
        kind=kind,
        details=details,
        reason=reason,
        token_id=editor.id,
        author=editor.name,
        created_at=datetime.now(UTC),
        acts_from=acts_from,
    )
    change.sha256 = digest_of(change)
    session.add(change)
    told = {name: _in_brief(value) for name, value in details.items() if value not in (None, [])}
    if kind == Kind.CREATED:
        del told["settings"]  # There are many, and most are the defaults.
    place = {"series": series.id, "change": change.version}
    audit.record(session, editor, editor.team_id, f"series.{kind}", **place, **told, reason=reason)
    queueing.queue(session, series.key)
    return change


def digest_of(change: SeriesChange) -> str:
    names = ("version", "kind", "details", "reason", "author")
    facts = {name: getattr(change, name) for name in names}
    return digests.sha256_of(facts | {"created_at": as_text(change.created_at)})


def of_the_plan(session: Session, series_key: int) -> Sequence[SeriesChange]:
    """All but the arrivals of files, which are many; the oldest first."""
    query = select(SeriesChange).filter_by(series_key=series_key)
    query = query.where(SeriesChange.kind != Kind.FILES)
    return session.scalars(query.order_by(SeriesChange.version)).all()


def listed(
    session: Session, series_key: int, limit: int, cursor: int | None = None
) -> tuple[Sequence[SeriesChange], int | None]:
    """A page of them, newest first; and the next cursor."""
    query = select(SeriesChange).filter_by(series_key=series_key)
    return paging.page(session, query, SeriesChange.version, limit, cursor)


def between(session: Session, series_key: int, after: int, last: int) -> Sequence[SeriesChange]:
    """By their versions; the oldest first."""
    query = select(SeriesChange).filter_by(series_key=series_key)
    query = query.where(SeriesChange.version.between(after + 1, last))
    return session.scalars(query.order_by(SeriesChange.version)).all()


def as_text(time: datetime | None) -> str | None:
    return None if time is None else time.astimezone(UTC).isoformat()


def _in_brief(value: Any) -> Any:
    if isinstance(value, dict):
        return "; ".join(f"{name}={_in_brief(one)}" for name, one in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(one["name"] if isinstance(one, dict) else one for one in value)
    return value
