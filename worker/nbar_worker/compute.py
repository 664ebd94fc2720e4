"""Compute one revision, or update one series. Running either twice changes nothing."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta

from sqlalchemy.orm import Session

from nbar import pipeline
from nbar.archive.campaigns import stored_results
from nbar.archive.database import UNAVAILABLE, Sessions, snapshot_session
from nbar.archive.errors import ConflictError
from nbar.archive.jobs import leases, lifecycle
from nbar.archive.maintenance import recompute
from nbar.archive.models import Revision
from nbar.archive.series import queueing, updating
from nbar.errors import InputError
from nbar.runtime import logs

_LONGEST_WEEK = "5min"  # to compute. The transactions of a series are idle meanwhile.
_log = logging.getLogger(__name__)


def compute_revision(sessions: Sessions, revision_id: int, lease: timedelta) -> None:
    with _attempting(revision_id=revision_id):
        with sessions.begin() as session:
            task = lifecycle.claim(session, revision_id, lease)
        if task is not None:
            with _holding(sessions, task.claim, lease, lifecycle.fail, revision_id=revision_id):
                _compute(sessions, task)


def update_series(sessions: Sessions, series_key: int, lease: timedelta) -> None:
    with _attempting(series_key=series_key):
        with sessions.begin() as session:
            claim = queueing.claim(session, series_key, lease)
        if claim is not None:
            with _holding(sessions, claim, lease, queueing.fail, series_key=series_key):
                _update(sessions, claim)


def _compute(sessions: Sessions, task: lifecycle.Task) -> None:
    began_s, claim = time.monotonic(), task.claim
    logs.request_id.set(task.request_id)
    facts = {"campaign": task.campaign_id, "revision": task.number, "epochs": task.epoch_count}
    _log.info("computing", extra=logs.facts(**facts, attempt=claim.attempt))
    with sessions() as session:
        warnings = []
        if task.number > 1:
            revision = session.get_one(Revision, claim.subject_id)
            warnings = recompute.software_change(session, revision)
        campaign = stored_results.load_input(session, claim.subject_id)
    computed = pipeline.compute(replace(campaign, warnings=warnings))
    del campaign
    with sessions.begin() as session:
        lifecycle.complete(session, claim, computed)
    _log.info("done", extra=logs.facts(**facts, duration_s=round(time.monotonic() - began_s, 3)))


def _update(sessions: Sessions, claim: leases.Claim) -> None:
    began_s = time.monotonic()
    _log.info("computing", extra=logs.facts(series_key=claim.subject_id, attempt=claim.attempt))
    with sessions.begin() as session:
        leases.limit_idle_time(session, _LONGEST_WEEK)
        state = updating.locked_state(session, claim.subject_id)
        with snapshot_session(sessions) as snapshot:
            leases.limit_idle_time(snapshot, _LONGEST_WEEK)
            series, days = updating.update(session, snapshot, state)
        queueing.complete(session, claim, state.version)
    facts = {"series": series.id, "version": series.version, "days": days}
    _log.info("done", extra=logs.facts(**facts, duration_s=round(time.monotonic() - began_s, 3)))


@contextmanager
def _attempting(**facts: int) -> Iterator[None]:
    """These two errors leave the job to another attempt."""
    logs.request_id.set(None)
    try:
        yield
    except ConflictError:
        _log.warning("the lease passed to another worker", extra=logs.facts(**facts))
    except UNAVAILABLE as error:
        _log.warning("the database is unavailable, so the sweep will queue this again: %s", error)


@contextmanager
def _holding(
    sessions: Sessions,
    claim: leases.Claim,
    lease: timedelta,
    fail: Callable[[Session, leases.Claim, str], None],
    **facts: int,
) -> Iterator[None]:
    """Keep the lease for as long as this process lives and works. An error fails the job."""
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(lease.total_seconds() / 4):
            with suppress(*UNAVAILABLE), sessions.begin() as session:
                leases.renew(session, claim, lease)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    except (ConflictError, *UNAVAILABLE):
        raise
    except Exception as error:
        # The same input would fail the same way again. If another worker has stored its
        # results first, ours broke on their keys, and `fail` finds the claim gone.
        reason = (
            f"the computation stopped with {type(error).__name__}; the worker's log has the details"
        )
        with sessions.begin() as session:
            fail(session, claim, str(error) if isinstance(error, InputError) else reason)
        _log.exception("failed", extra=logs.facts(**facts))
    finally:
        ended.set()
