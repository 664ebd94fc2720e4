"""The life of any job: queued, claimed with a lease, and finished exactly once."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cache

from sqlalchemy import Interval, Update, and_, bindparam, func, select, text, update
from sqlalchemy.orm import Session

from nbar.archive.errors import ConflictError
from nbar.archive.jobs import finished
from nbar.archive.models import AnyJob, Status

MOST_ATTEMPTS = 5
LONG_AGO = func.now() - timedelta(days=1)
"""As `enqueued_at`, this makes the sweep send a message at once."""

_MESSAGES_A_SWEEP = 200
_LEASE_END = func.now() + bindparam("lease", type_=Interval)
_LIMIT_IDLE_TIME = text("SELECT set_config('idle_in_transaction_session_timeout', :limit, true)")


@dataclass(frozen=True)
class Claim:
    """A worker's right to a job. It ends when another attempt at the job begins."""

    kind: type[AnyJob]
    subject_id: int
    attempt: int


def claiming(kind: type[AnyJob]) -> Update:
    """A statement that takes `id` and `lease`, and returns `attempts` if the job was queued."""
    return (
        update(kind)
        .where(kind.subject_id == bindparam("id"), kind.status == Status.QUEUED)
        .values(status=Status.RUNNING, attempts=kind.attempts + 1, lease_until=_LEASE_END)
        .returning(kind.attempts)
    )


def renew(session: Session, claim: Claim, lease: timedelta) -> None:
    _change(session, claim, _held(claim.kind).values(lease_until=_LEASE_END), lease=lease)


def end(session: Session, claim: Claim, status: Status, error: str | None) -> None:
    """Tell those who wait. Raises ConflictError if the claim is no longer held."""
    if not _change(session, claim, _ending(claim.kind), status=status, error=error):
        raise ConflictError("the job has passed to another worker")


def limit_idle_time(session: Session, limit: str = "1min") -> None:
    """A worker that freezes must not keep the next one waiting on its rows for ever."""
    session.connection().execute(_LIMIT_IDLE_TIME, {"limit": limit})


def release_expired(session: Session, kind: type[AnyJob]) -> list[Claim]:
    """Queue again the jobs whose worker went silent. Returns those that are out of attempts."""
    expired = and_(kind.status == Status.RUNNING, kind.lease_until < func.now())
    session.execute(
        update(kind)
        .where(expired, kind.attempts < MOST_ATTEMPTS)
        .values(status=Status.QUEUED, lease_until=None, enqueued_at=LONG_AGO)
    )
    spent = select(kind.subject_id, kind.attempts).where(expired, kind.attempts >= MOST_ATTEMPTS)
    return [Claim(kind, *row) for row in session.execute(spent)]


def due_for_a_message(
    session: Session, kind: type[AnyJob], queue: str, age: timedelta
) -> list[int]:
    """Queued jobs whose last message is older than `age`. The caller sends each a new one."""
    due = (
        select(kind.subject_id)
        .filter_by(status=Status.QUEUED, queue=queue)
        .where(kind.enqueued_at < func.now() - age)
        .order_by(kind.enqueued_at)
        .limit(_MESSAGES_A_SWEEP)
        .with_for_update(skip_locked=True)
    )
    marked = update(kind).where(kind.subject_id.in_(due)).values(enqueued_at=func.now())
    return sorted(session.scalars(marked.returning(kind.subject_id)))


def unfinished(session: Session, kind: type[AnyJob]) -> dict[str, int]:
    """How many jobs are queued, running and failed."""
    counts = select(kind.status, func.count()).where(kind.status != Status.DONE)
    return dict.fromkeys((Status.QUEUED, Status.RUNNING, Status.FAILED), 0) | dict(
        session.execute(counts.group_by(kind.status)).all()
    )


def _held(kind: type[AnyJob]) -> Update:
    return update(kind).where(
        kind.subject_id == bindparam("id"),
        kind.attempts == bindparam("attempt"),
        kind.status == Status.RUNNING,
    )


@cache
def _ending(kind: type[AnyJob]) -> Update:
    ended = _held(kind).values(lease_until=None, finished_at=func.now())
    return ended.returning(finished.notice(kind))


def _change(session: Session, claim: Claim, statement: Update, **values: object) -> bool:
    """False if the claim has ended."""
    values |= {"id": claim.subject_id, "attempt": claim.attempt}
    return session.connection().execute(statement, values).rowcount > 0
