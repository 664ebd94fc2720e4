"""Waiting for a job to finish, without holding a connection for each one who waits."""

import logging
import select
import threading
import time
from collections import deque
from contextlib import closing
from typing import Any

from sqlalchemy import Engine, Function, SQLColumnExpression, Text, cast, func

from nbar.archive.database import UNAVAILABLE

_CHANNEL = "nbar_finished"
_RETRY_S = 2.0
_REMEMBERED = 100  # notices, for those who begin to wait just after theirs has come
_log = logging.getLogger(__name__)


def notice(revision_id: SQLColumnExpression[int]) -> Function[None]:
    """For the statement that ends a job. Those who wait hear it when the transaction commits."""
    return func.pg_notify(_CHANNEL, cast(revision_id, Text))


class FinishedJobs:
    """One thread listens for the whole process. It starts when somebody first waits."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._lock = threading.Lock()
        self._listener: threading.Thread | None = None
        self._waiting: dict[threading.Event, str] = {}
        self._heard: deque[str] = deque(maxlen=_REMEMBERED)

    def wait(self, revision_id: int, seconds: float) -> bool:
        """Whether the notice that the job has finished came in time. A notice can be lost."""
        event, wanted = threading.Event(), str(revision_id)
        with self._lock:
            if wanted in self._heard:
                return True
            self._waiting[event] = wanted
            if self._listener is None:
                self._listener = threading.Thread(target=self._keep_listening, daemon=True)
                self._listener.start()
        event.wait(seconds)
        with self._lock:
            del self._waiting[event]
            return wanted in self._heard

    def _keep_listening(self) -> None:
        while True:
            try:
                self._listen()
            except UNAVAILABLE as error:
                _log.warning("cannot listen for finished jobs: %s", error)
            time.sleep(_RETRY_S)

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
            self._heard.extend(finished or ())
            for event, wanted in self._waiting.items():
                if finished is None or wanted in finished:
                    event.set()
