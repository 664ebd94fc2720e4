"""Waiting for a job to finish, without holding a connection for each one who waits."""

import logging
import select
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from sqlalchemy import Engine, Function, func

from nbar.archive.database import UNAVAILABLE
from nbar.archive.models import AnyJob

_CHANNEL = "nbar_finished"
_RETRY_S = 2.0
_log = logging.getLogger(__name__)


def notice(kind: type[AnyJob]) -> Function[None]:
    """For the statement that ends a job. Those who wait hear it when the transaction commits."""
    return func.pg_notify(_CHANNEL, func.concat(f"{kind.task} ", kind.subject_id))


class FinishedJobs:
    """One thread listens for the whole process. It starts when somebody first waits."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._lock = threading.Lock()
        self._listener: threading.Thread | None = None
        self._waiting: dict[threading.Event, str] = {}

    @contextmanager
    def watching(self, job: AnyJob) -> Iterator[threading.Event]:
        """An event that is set when the job may have finished. A notice can be lost."""
        event = threading.Event()
        with self._lock:
            self._waiting[event] = f"{job.task} {job.subject_id}"
            if self._listener is None:
                self._listener = threading.Thread(target=self._keep_listening, daemon=True)
                self._listener.start()
        try:
            yield event
        finally:
            with self._lock:
                del self._waiting[event]

    def _keep_listening(self) -> None:
        while True:
            try:
                self._listen()
            except UNAVAILABLE as error:
                _log.warning("cannot listen for finished jobs: %s", error)
            time.sleep(_RETRY_S)
            with self._lock:
                if not self._waiting:  # The next one who waits starts a new listener.
                    self._listener = None
                    return

    def _listen(self) -> None:
        pooled = self._engine.raw_connection()
        connection: Any = pooled.driver_connection
        pooled.detach()
        with closing(connection):
            connection.rollback()
            connection.autocommit = True
            connection.cursor().execute(f"LISTEN {_CHANNEL}")
            self._wake(None)  # for what finished while nobody listened
            while True:
                select.select([connection], [], [])
                connection.poll()
                self._wake({heard.payload for heard in connection.notifies})
                connection.notifies.clear()

    def _wake(self, finished: set[str] | None) -> None:
        with self._lock:
            for event, name in self._waiting.items():
                if finished is None or name in finished:
                    event.set()
