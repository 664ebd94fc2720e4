"""The Celery worker."""

from collections.abc import Sequence
from datetime import timedelta

from celery.signals import setup_logging

from nbar.archive import database
from nbar.archive.jobs.queue import celery_app
from nbar.archive.models import Job, SeriesJob
from nbar.runtime import logs, memory
from nbar.runtime.config import Config
from nbar_worker.compute import compute_revision, update_series

_TIME_LIMIT_S = 1800  # A task that hangs is killed, and counts as an attempt.
_RECYCLE_KIB = 400 * 1024  # After a large campaign, a fresh process gives its memory back.


def run(config: Config, queues: Sequence[str], concurrency: int) -> None:
    # The engine connects on first use, so each forked process has connections of its own.
    sessions = database.sessions(database.connect(config.database_url))
    app = celery_app(config.redis_url)
    app.conf.update(worker_max_memory_per_child=_RECYCLE_KIB, worker_redirect_stdouts=False)

    @app.task(name=Job.task, time_limit=_TIME_LIMIT_S)
    def compute(revision_id: int) -> None:
        compute_revision(sessions, revision_id, timedelta(seconds=config.lease_s))

    @app.task(name=SeriesJob.task, time_limit=_TIME_LIMIT_S)
    def update(series_key: int) -> None:
        update_series(sessions, series_key, timedelta(seconds=config.lease_s))

    logs.configure()
    memory.configure()
    # Once this signal has a receiver, Celery leaves the logging alone.
    setup_logging.connect(lambda **_: None, weak=False)
    app.worker_main(
        [
            "--quiet", "worker", f"--queues={','.join(queues)}", f"--concurrency={concurrency}",
            "--without-gossip", "--without-mingle", "--without-heartbeat",
        ]
    )  # fmt: skip
