"""Opening, finding and withdrawing a record. Whoever changes one holds its campaign's lock."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypedDict
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.errors import NotFoundError
from nbar.archive.models import Record, Revision, Token
from nbar.i18n.language import translatable

NO_RECORD = translatable("There is no such record.")


class Terms(TypedDict, total=False):
    """What a team states about its record. A member that is left out stays as it was."""

    licence: str
    creators: list[str]
    doi: str | None


@dataclass(frozen=True)
class Withdrawal:
    time: datetime
    reason: str | None


def open_to_all(session: Session, editor: Token, revision: Revision, terms: Terms) -> None:
    record = session.get(Record, revision.id) or Record(revision_id=revision.id, creators=[])
    was_open = record in session and record.withdrawn_at is None
    stated = {**terms, "team": revision.campaign.team.name}
    if was_open and all(getattr(record, name) == value for name, value in stated.items()):
        return
    for name, value in stated.items():
        setattr(record, name, value)
    record.withdrawn_at = record.withdrawal_reason = None
    session.add(record)
    action = "record.changed" if was_open else "record.opened"
    creators = "; ".join(record.creators) or None
    _log(
        session, editor, revision, action, licence=record.licence, creators=creators, doi=record.doi
    )


def withdraw(session: Session, editor: Token, revision: Revision, reason: str | None) -> None:
    """A record that is withdrawn already takes the new `reason`."""
    record = session.get(Record, revision.id)
    if record and record.withdrawn_at is None:
        record.withdrawn_at, record.withdrawal_reason = datetime.now(UTC), reason
        _log(session, editor, revision, "record.withdrawn", reason=reason)
    elif record and reason not in (None, record.withdrawal_reason):
        record.withdrawal_reason = reason
        _log(session, editor, revision, "record.reason_corrected", reason=reason)


def was_published_before(record: Record) -> bool:
    """Whether the revision has been open to every team since before the record first opened."""
    publication = record.revision.publication
    return publication is not None and publication.published_at < record.published_at


def find(session: Session, campaign_id: UUID, number: int) -> Record:
    """Open or withdrawn. A revision that never had a record looks as if it did not exist."""
    revision = select(Revision.id).filter_by(campaign_id=campaign_id, number=number)
    record = session.scalar(select(Record).filter_by(revision_id=revision.scalar_subquery()))
    if record is None:
        raise NotFoundError(NO_RECORD)
    return record


def withdrawal_of(record: Record) -> Withdrawal | None:
    """A record is also withdrawn for as long as its campaign is."""
    if record.withdrawn_at:
        return Withdrawal(record.withdrawn_at, record.withdrawal_reason)
    campaign = record.revision.campaign
    if campaign.withdrawn_at is None:
        return None
    return Withdrawal(campaign.withdrawn_at, campaign.withdrawal_reason)


def _log(session: Session, editor: Token, revision: Revision, action: str, **more: object) -> None:
    place = {"campaign": revision.campaign_id, "revision": revision.number}
    audit.record(session, editor, editor.team_id, action, **place, **more)
