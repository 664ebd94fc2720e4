"""The one job of a series. However many changes wait, they take one worker and one run."""

from datetime import timedelta

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from nbar.archive.jobs import leases
from nbar.archive.models import Series, SeriesJob, SeriesState, Status
from nbar.version import VERSION

_HAS_ENDED = SeriesJob.status.in_((Status.DONE, Status.FAILED))


def queue(session: Session, series_key: int) -> None:
    """After a change. A job that is running is queued again when it ends."""
    _queue(session, (SeriesJob.series_key == series_key) & _HAS_ENDED, func.now())


def claim(session: Session, series_key: int, lease: timedelta) -> leases.Claim | None:
    values = {"id": series_key, "lease": lease}
    attempt = session.connection().scalar(leases.claiming(SeriesJob), values)
    return None if attempt is None else leases.Claim(SeriesJob, series_key, attempt)


def complete(session: Session, claimed: leases.Claim, version: int) -> None:
    """`version` was computed. Raises ConflictError if the claim is no longer held."""
    # With this lock, a request has either changed the series already, or will find the job ended.
    latest = select(Series.version).filter_by(key=claimed.subject_id)
    has_changed = version != session.scalar(latest.with_for_update(key_share=True))
    leases.end(session, claimed, Status.DONE, None)
    if has_changed:
        _queue(session, SeriesJob.series_key == claimed.subject_id, leases.LONG_AGO)


def fail(session: Session, claimed: leases.Claim, reason: str) -> None:
    """The results stay as they were. The next change of the series tries again."""
    leases.end(session, claimed, Status.FAILED, reason)


def queue_outdated(session: Session) -> None:
    """A release cannot go on from the checkpoints of another, so it computes each series anew."""
    outdated = select(SeriesState.series_key).where(SeriesState.software_version != VERSION)
    is_done = SeriesJob.status == Status.DONE
    _queue(session, SeriesJob.series_key.in_(outdated) & is_done, leases.LONG_AGO)


def _queue(session: Session, which: ColumnElement[bool], enqueued_at: object) -> None:
    values = {"status": Status.QUEUED, "attempts": 0, "error": None, "enqueued_at": enqueued_at}
    session.execute(update(SeriesJob).where(which).values(**values))
