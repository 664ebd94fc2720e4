"""Publishing a revision, and withdrawing a campaign."""

from datetime import UTC, datetime
from typing import Unpack
from uuid import UUID

from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.campaigns.lookup import lock, own_revision
from nbar.archive.errors import ConflictError, ForbiddenError
from nbar.archive.models import Publication, Revision, Status, Token
from nbar.archive.records import states
from nbar.archive.search import listings


def publish(
    session: Session,
    editor: Token,
    campaign_id: UUID,
    number: int,
    may_be_public: bool,
    *,
    public: bool | None = None,
    reason: str | None = None,
    **terms: Unpack[states.Terms],
) -> None:
    """Open a revision to every team.

    `public` opens its record on these `terms`, or withdraws it with this `reason`; None leaves it
    as it is. `may_be_public` is the operator's consent.
    """
    revision = _locked(session, editor, campaign_id, number)
    if revision.job.status != Status.DONE:
        raise ConflictError("only a revision that is done can be published")
    if public and not may_be_public:
        raise ForbiddenError("the operator has not allowed public records (NBAR_PUBLIC_RECORDS)")
    if public and revision.campaign.withdrawn_at:
        raise ConflictError("the campaign is withdrawn; reinstate it first")
    _set_published(session, editor, revision, published=True)
    if public:
        states.open_to_all(session, editor, revision, terms)
    elif public is not None:
        states.withdraw(session, editor, revision, reason)


def unpublish(
    session: Session, editor: Token, campaign_id: UUID, number: int, reason: str | None
) -> None:
    """This also withdraws the revision's public record, with this `reason`."""
    revision = _locked(session, editor, campaign_id, number)
    states.withdraw(session, editor, revision, reason)
    _set_published(session, editor, revision, published=False)


def withdraw_record(
    session: Session,
    editor: Token,
    campaign_id: UUID,
    number: int,
    reason: str | None,
    stays_published: bool | None,
) -> None:
    """By default, the revision returns to the readers that it had before its record.

    A record that is withdrawn already only takes the new `reason`.
    """
    revision = _locked(session, editor, campaign_id, number)
    record = states.find(session, campaign_id, number)
    if stays_published is None:
        stays_published = states.was_published_before(record)
    if record.withdrawn_at is None and not stays_published:
        _set_published(session, editor, revision, published=False)
    states.withdraw(session, editor, revision, reason)


def set_withdrawn(
    session: Session,
    editor: Token,
    campaign_id: UUID,
    *,
    withdrawn: bool,
    reason: str | None = None,
) -> None:
    """A campaign that is withdrawn already takes the new `reason`."""
    campaign = own_revision(session, editor, campaign_id).campaign
    lock(session, campaign)
    if withdrawn and campaign.withdrawn_at and reason not in (None, campaign.withdrawal_reason):
        campaign.withdrawal_reason, action = reason, "campaign.reason_corrected"
        audit.record(session, editor, editor.team_id, action, campaign=campaign_id, reason=reason)
    elif withdrawn != (campaign.withdrawn_at is not None):
        campaign.withdrawn_at = datetime.now(UTC) if withdrawn else None
        campaign.withdrawal_reason = reason if withdrawn else None
        action = "campaign.withdrawn" if withdrawn else "campaign.reinstated"
        audit.record(session, editor, editor.team_id, action, campaign=campaign_id, reason=reason)
        listings.refresh(session, campaign)


def _locked(session: Session, editor: Token, campaign_id: UUID, number: int) -> Revision:
    revision = own_revision(session, editor, campaign_id, number)
    lock(session, revision.campaign)
    session.refresh(revision, ["publication"])
    return revision


def _set_published(session: Session, editor: Token, revision: Revision, *, published: bool) -> None:
    if published != (revision.publication is not None):
        revision.publication = Publication() if published else None
        action = "revision.published" if published else "revision.unpublished"
        place = {"campaign": revision.campaign_id, "revision": revision.number}
        audit.record(session, editor, editor.team_id, action, **place)
        listings.refresh(session, revision.campaign)
