"""The sweep: queues again whatever is unfinished and unclaimed, and sends due webhooks.

It also drops the upload page's expired drafts, and raises the alarms of silent stations.
Any number of sweeps may run at once.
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
from nbar.archive.jobs import leases, lifecycle
from nbar.archive.jobs.queue import QUEUES, JobQueue
from nbar.archive.models import Job, SeriesJob
from nbar.archive.series import queueing, watching
from nbar.runtime import logs
from nbar.runtime.config import Config
from nbar_worker.webhooks.delivery import WebhookSender

_PERIOD_S = 1.0
_SILENCE_IF_EMPTY = timedelta(seconds=2)
_SILENCE_IF_BUSY = timedelta(minutes=5)  # The message is probably just waiting its turn.
_KINDS = {  # For each kind of job: how it fails, its name in the log, and how to try it again
    Job: (lifecycle.fail, "revision_id", "make a new revision"),
    SeriesJob: (queueing.fail, "series_key", "send the next file"),
}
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
        spent = [claim for kind in _KINDS for claim in leases.release_expired(session, kind)]
        drafts.drop_expired(session)
        queueing.queue_outdated(session)
    for claim in spent:
        fail, name, remedy = _KINDS[claim.kind]
        reason = (
            f"its worker was lost in each of {claim.attempt} attempts, most likely for lack of "
            f"memory; once that is mended, {remedy}"
        )
        with suppress(ConflictError), sessions.begin() as session:
            fail(session, claim, reason)
            _log.error("failed: %s", reason, extra=logs.facts(**{name: claim.subject_id}))
    with sessions.begin() as session:
        watching.raise_for_silence(session)

    for queue in QUEUES:
        if (waiting := job_queue.waiting(queue)) is not None:
            silence = _SILENCE_IF_BUSY if waiting else _SILENCE_IF_EMPTY
            with sessions.begin() as session:
                due = {
                    kind: leases.due_for_a_message(session, kind, queue, silence) for kind in _KINDS
                }
            for kind, subject_ids in due.items():
                for subject_id in subject_ids:
                    job_queue.enqueue(subject_id, queue, kind)
