"""The life of a job: queued, claimed with a lease, and finished exactly once."""

from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from sqlalchemy import Interval, Update, and_, bindparam, func, select, text, update
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import digests
from nbar.archive.errors import ConflictError
from nbar.archive.jobs import finished, webhooks
from nbar.archive.models import LINES, RESULTS, Campaign, Job, Revision, Status, Summary
from nbar.archive.search import listings
from nbar.method.campaign import METHOD_VERSION
from nbar.model.campaign import CampaignResults
from nbar.version import VERSION

MOST_ATTEMPTS = 5

_MESSAGES_A_SWEEP = 200

# Built once, and returning what the next step needs: that spares a job about 6 ms.
_OF_THE_REVISION = Job.revision_id == bindparam("id")
_LEASE_END = func.now() + bindparam("lease", type_=Interval)
_CLAIM = (
    update(Job)
    .where(_OF_THE_REVISION, Job.status == Status.QUEUED, Job.revision_id == Revision.id)
    .values(status=Status.RUNNING, attempts=Job.attempts + 1, lease_until=_LEASE_END)
    .returning(
        Job.attempts,
        Revision.campaign_id,
        Revision.number,
        Revision.epoch_count,
        Revision.request_id,
    )
)
_HELD = update(Job).where(
    _OF_THE_REVISION, Job.attempts == bindparam("attempt"), Job.status == Status.RUNNING
)
_END = _HELD.values(lease_until=None, finished_at=func.now()).returning(
    finished.notice(Job.revision_id)
)
_LOCK_CAMPAIGN = (
    select(Campaign.position, webhooks.any_of(Campaign.team_id))
    .join(Revision)
    .where(Revision.id == bindparam("id"))
    .with_for_update(key_share=True, of=Campaign)
)
# A worker that freezes must not keep the next one waiting on its rows for ever.
_LIMIT_IDLE_TIME = text("SET LOCAL idle_in_transaction_session_timeout = '1min'")


@dataclass(frozen=True)
class Claim:
    """A worker's right to a job. It ends when another attempt at the job begins."""

    revision_id: int
    attempt: int

    def change(self, session: Session, statement: Update, **values: object) -> bool:
        """Run a statement that begins with _HELD. False if the claim has ended."""
        values |= {"id": self.revision_id, "attempt": self.attempt}
        return session.connection().execute(statement, values).rowcount > 0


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
    return None if found is None else Task(Claim(revision_id, found.attempts), *found[1:])


def renew(session: Session, claimed: Claim, lease: timedelta) -> None:
    claimed.change(session, _HELD.values(lease_until=_LEASE_END), lease=lease)


def complete(session: Session, claimed: Claim, computed: CampaignResults) -> None:
    """Raises ConflictError, so that the caller rolls back, if the claim is no longer held."""
    session.connection().execute(_LIMIT_IDLE_TIME)
    summary = Summary(
        revision_id=claimed.revision_id,
        figures=computed.summary,
        settings=computed.settings,
        warnings=computed.warnings or None,
        loops=computed.loops,
        known_heights=computed.known_heights,
        adjusted_heights=computed.adjusted_heights,
        software_version=VERSION,
        method_version=METHOD_VERSION,
    )
    tables = bulk_copy.filled({RESULTS: computed.epochs, LINES: computed.lines})
    bulk_copy.write(session, claimed.revision_id, tables)
    session.add_all([summary, digests.of_results(summary, tables)])
    session.flush()
    position = _finish(session, claimed, Status.DONE, None)
    listings.add_results(session, position, claimed.revision_id, computed)


def fail(session: Session, claimed: Claim, reason: str) -> None:
    _finish(session, claimed, Status.FAILED, reason)


def release_expired(session: Session) -> list[Claim]:
    """Queue again the jobs whose worker went silent. Returns those that are out of attempts."""
    expired = and_(Job.status == Status.RUNNING, Job.lease_until < func.now())
    session.execute(
        update(Job)
        .where(expired, Job.attempts < MOST_ATTEMPTS)
        .values(status=Status.QUEUED, lease_until=None, enqueued_at=func.now() - timedelta(days=1))
    )
    spent = select(Job.revision_id, Job.attempts).where(expired, Job.attempts >= MOST_ATTEMPTS)
    return [Claim(*row) for row in session.execute(spent)]


def due_for_a_message(session: Session, queue: str, age: timedelta) -> list[int]:
    """Queued jobs whose last message is older than `age`. The caller sends each a new one."""
    due = (
        select(Job.revision_id)
        .filter_by(status=Status.QUEUED, queue=queue)
        .where(Job.enqueued_at < func.now() - age)
        .order_by(Job.enqueued_at)
        .limit(_MESSAGES_A_SWEEP)
        .with_for_update(skip_locked=True)
    )
    marked = update(Job).where(Job.revision_id.in_(due)).values(enqueued_at=func.now())
    return sorted(session.scalars(marked.returning(Job.revision_id)))


def unfinished(session: Session) -> dict[str, int]:
    """How many jobs are queued, running and failed."""
    counts = select(Job.status, func.count()).where(Job.status != Status.DONE).group_by(Job.status)
    return dict.fromkeys((Status.QUEUED, Status.RUNNING, Status.FAILED), 0) | dict(
        session.execute(counts).all()
    )


def oldest_wait_s(session: Session) -> float:
    oldest = (
        select(func.now() - func.min(Revision.created_at)).join(Job).filter_by(status=Status.QUEUED)
    )
    waited = session.scalar(oldest)
    return waited.total_seconds() if isinstance(waited, timedelta) else 0.0


def _finish(session: Session, claimed: Claim, status: Status, error: str | None) -> int:
    """End the job, and tell those who wait. Returns the position of the campaign, now locked."""
    if not claimed.change(session, _END, status=status, error=error):
        raise ConflictError("the job has passed to another worker")
    locked = session.connection().execute(_LOCK_CAMPAIGN, {"id": claimed.revision_id})
    position, has_webhooks = locked.one()
    if has_webhooks:
        webhooks.announce(session, session.get_one(Revision, claimed.revision_id))
    return position
