"""The job of a revision, from its claim to its stored results."""

from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import digests
from nbar.archive.jobs import leases, webhooks
from nbar.archive.jobs.leases import Claim
from nbar.archive.models import LINES, RESULTS, VISITS, Campaign, Job, Revision, Status, Summary
from nbar.archive.search import listings
from nbar.method.campaign import METHOD_VERSION
from nbar.model.campaign import CampaignResults
from nbar.version import VERSION

# Built once, and returning what the next step needs: that spares a job about 6 ms.
_CLAIM = (
    leases.claiming(Job)
    .where(Job.revision_id == Revision.id)
    .returning(Revision.campaign_id, Revision.number, Revision.epoch_count, Revision.request_id)
)
_LOCK_CAMPAIGN = (
    select(Campaign.position, webhooks.any_of(Campaign.team_id))
    .join(Revision)
    .where(Revision.id == bindparam("id"))
    .with_for_update(key_share=True, of=Campaign)
)


@dataclass(frozen=True)
class Task:
    """A claim, and what the worker's log says of its revision."""

    claim: Claim
    campaign_id: UUID
    number: int
    epoch_count: int
    request_id: str | None


def claim(session: Session, revision_id: int, lease: timedelta) -> Task | None:
    found = session.connection().execute(_CLAIM, {"id": revision_id, "lease": lease}).first()
    if found is None:
        return None
    claimed = Claim(Job, revision_id, found.attempts)
    return Task(claimed, found.campaign_id, found.number, found.epoch_count, found.request_id)


def complete(session: Session, claimed: Claim, computed: CampaignResults) -> None:
    """Raises ConflictError, so that the caller rolls back, if the claim is no longer held."""
    leases.limit_idle_time(session)
    summary = Summary(
        revision_id=claimed.subject_id,
        figures=computed.summary,
        settings=computed.settings,
        warnings=computed.warnings or None,
        loops=computed.loops,
        known_heights=computed.known_heights,
        adjusted_heights=computed.adjusted_heights,
        software_version=VERSION,
        method_version=METHOD_VERSION,
    )
    tables = bulk_copy.filled(
        {RESULTS: computed.epochs, LINES: computed.lines, VISITS: computed.visits}
    )
    bulk_copy.write(session, claimed.subject_id, tables)
    session.add_all([summary, digests.of_results(summary, tables)])
    session.flush()
    position = _finish(session, claimed, Status.DONE, None)
    listings.add_results(session, position, claimed.subject_id, computed)


def fail(session: Session, claimed: Claim, reason: str) -> None:
    _finish(session, claimed, Status.FAILED, reason)


def oldest_wait_s(session: Session) -> float:
    oldest = (
        select(func.now() - func.min(Revision.created_at)).join(Job).filter_by(status=Status.QUEUED)
    )
    waited = session.scalar(oldest)
    return waited.total_seconds() if isinstance(waited, timedelta) else 0.0


def _finish(session: Session, claimed: Claim, status: Status, error: str | None) -> int:
    """End the job, and tell those who wait. Returns the position of the campaign, now locked."""
    leases.end(session, claimed, status, error)
    locked = session.connection().execute(_LOCK_CAMPAIGN, {"id": claimed.subject_id})
    position, has_webhooks = locked.one()
    if has_webhooks:
        webhooks.announce_revision(session, session.get_one(Revision, claimed.subject_id))
    return position
