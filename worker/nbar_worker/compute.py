"""Compute one revision. Running this twice for the same revision changes nothing."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta

from nbar import pipeline
from nbar.archive.campaigns import stored_results
from nbar.archive.database import UNAVAILABLE, Sessions
from nbar.archive.errors import ConflictError
from nbar.archive.jobs import lifecycle
from nbar.archive.maintenance import recompute
from nbar.archive.models import Revision
from nbar.runtime import logs

_log = logging.getLogger(__name__)


def compute_revision(sessions: Sessions, revision_id: int, lease: timedelta) -> None:
    logs.request_id.set(None)
    try:
        with sessions.begin() as session:
            task = lifecycle.claim(session, revision_id, lease)
        if task is not None:
            with _renewing(sessions, task.claim, lease):
                _compute_or_fail(sessions, task)
    except ConflictError:
        _log.warning(
            "the lease passed to another worker", extra=logs.facts(revision_id=revision_id)
        )
    except UNAVAILABLE as error:
        _log.warning("the database is unavailable, so the sweep will queue this again: %s", error)


def _compute_or_fail(sessions: Sessions, task: lifecycle.Task) -> None:
    try:
        _compute(sessions, task)
    except (ConflictError, *UNAVAILABLE):
        raise
    except Exception as error:
        # The same input would fail the same way again. If another worker has stored its
        # results first, ours broke on their keys, and `fail` finds the claim gone.
        with sessions.begin() as session:
            lifecycle.fail(
                session,
                task.claim,
                f"the computation stopped with {type(error).__name__}; the worker's log has the "
                "details",
            )
        _log.exception("failed", extra=logs.facts(revision_id=task.claim.revision_id))


def _compute(sessions: Sessions, task: lifecycle.Task) -> None:
    began_s, claim = time.monotonic(), task.claim
    logs.request_id.set(task.request_id)
    facts = {"campaign": task.campaign_id, "revision": task.number, "epochs": task.epoch_count}
    _log.info("computing", extra=logs.facts(**facts, attempt=claim.attempt))
    with sessions() as session:
        warnings = []
        if task.number > 1:
            revision = session.get_one(Revision, claim.revision_id)
            warnings = recompute.software_change(session, revision)
        campaign = stored_results.load_input(session, claim.revision_id)
    computed = pipeline.compute(replace(campaign, warnings=warnings))
    del campaign
    with sessions.begin() as session:
        lifecycle.complete(session, claim, computed)
    _log.info("done", extra=logs.facts(**facts, duration_s=round(time.monotonic() - began_s, 3)))


@contextmanager
def _renewing(sessions: Sessions, claim: lifecycle.Claim, lease: timedelta) -> Iterator[None]:
    """Keep the lease for as long as this process lives and works."""
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(lease.total_seconds() / 4):
            with suppress(*UNAVAILABLE), sessions.begin() as session:
                lifecycle.renew(session, claim, lease)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
