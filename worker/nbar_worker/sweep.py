"""The sweep: queues again whatever is unfinished and unclaimed, and sends due webhooks.

It also drops the upload page's expired drafts. Any number of sweeps may run at once.
"""

import logging
import signal
import threading
from contextlib import suppress
from datetime import timedelta

from nbar.archive import database
from nbar.archive.database import UNAVAILABLE, Sessions
from nbar.archive.drafts import files as drafts
from nbar.archive.errors import ConflictError
from nbar.archive.jobs import lifecycle
from nbar.archive.jobs.queue import QUEUES, JobQueue
from nbar.runtime import logs
from nbar.runtime.config import Config
from nbar_worker.webhooks.delivery import WebhookSender

_PERIOD_S = 1.0
_SILENCE_IF_EMPTY = timedelta(seconds=2)
_SILENCE_IF_BUSY = timedelta(minutes=5)  # The message is probably just waiting its turn.
_log = logging.getLogger(__name__)


def run(config: Config) -> None:
    logs.configure()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    sessions = database.sessions(database.connect(config.database_url))
    job_queue, sender = JobQueue(config.redis_url), WebhookSender(sessions, config)
    while not stopping.is_set():
        try:
            sweep(sessions, job_queue)
            sender.send_due()
        except UNAVAILABLE as error:
            _log.warning("the database is unavailable: %s", error)
        stopping.wait(_PERIOD_S)


def sweep(sessions: Sessions, job_queue: JobQueue) -> None:
    with sessions.begin() as session:
        spent = lifecycle.release_expired(session)
        drafts.drop_expired(session)
    for claim in spent:
        reason = (
            f"its worker was lost in each of {claim.attempt} attempts, most likely for lack of "
            "memory; once that is mended, make a new revision"
        )
        with suppress(ConflictError), sessions.begin() as session:
            lifecycle.fail(session, claim, reason)
            _log.error("failed: %s", reason, extra=logs.facts(revision_id=claim.revision_id))

    for queue in QUEUES:
        if (waiting := job_queue.waiting(queue)) is not None:
            with sessions.begin() as session:
                due = lifecycle.due_for_a_message(
                    session, queue, _SILENCE_IF_BUSY if waiting else _SILENCE_IF_EMPTY
                )
            for revision_id in due:
                job_queue.enqueue(revision_id, queue)
