"""The Celery app. A message only says that a job may need work; PostgreSQL decides."""

import logging
import time
from urllib.parse import quote

from celery import Celery
from kombu.exceptions import KombuError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from nbar.archive.models import AnyJob, Job
from nbar.runtime.redis_url import RedisServer, parse_redis_url

SMALL, LARGE = QUEUES = ("small", "large")
LARGE_EPOCHS = 5000

_TIMEOUT_S = 1.0
_PAUSE_S = 2.0  # after a failure, so that a broker that is down does not slow every upload
_log = logging.getLogger(__name__)


def queue_for(epochs: int) -> str:
    """Field campaigns have their own queue, so that they never wait behind a monitoring year."""
    return LARGE if epochs > LARGE_EPOCHS else SMALL


def celery_app(redis_url: str) -> Celery:
    server = parse_redis_url(redis_url)
    app = Celery("nbar", set_as_current=False)
    app.conf.update(
        # Unlike broker_url, these two do not give way to another program's CELERY_BROKER_URL.
        broker_read_url=_broker_url(server),
        broker_write_url=_broker_url(server),
        broker_use_ssl=server.tls or False,
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        task_default_queue=SMALL,
        # Late acknowledgement only keeps a busy worker from taking more; the sweep retries.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "global_keyprefix": "nbar:",
            # Otherwise an acknowledgement goes to Redis. If Redis is down just then, the worker
            # takes the task for unfinished, and it may never ask for another.
            "ack_emulation": False,
            **server.options,
        },
    )
    return app


class JobQueue:
    """It never raises and never waits long: the sweep sends again any message that is lost."""

    def __init__(self, redis_url: str) -> None:
        server = parse_redis_url(redis_url)
        timeouts = {"socket_timeout": _TIMEOUT_S, "socket_connect_timeout": _TIMEOUT_S}
        options = timeouts | server.options
        self._app = celery_app(redis_url)
        self._app.conf.broker_transport_options |= {"max_retries": 0, **options}
        self.redis = Redis(
            host=server.host or "",
            port=server.port,
            unix_socket_path=server.socket_path,
            db=server.database,
            username=server.username,
            password=server.password,
            retry=Retry(NoBackoff(), 1),
            ssl=server.tls is not None,
            **options | (server.tls or {}),
        )
        self._paused_until_s = 0.0

    def enqueue(self, subject_id: int, queue: str, kind: type[AnyJob] = Job) -> None:
        if time.monotonic() < self._paused_until_s:
            return
        try:
            self._app.send_task(kind.task, (subject_id,), queue=queue, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            self._paused_until_s = time.monotonic() + _PAUSE_S
            _log.warning("the broker is unavailable, so the sweep will queue this later: %s", error)

    def waiting(self, queue: str) -> int | None:
        """How many messages the queue holds; None if the broker is unavailable."""
        try:
            return int(self.redis.llen(f"nbar:{queue}"))
        except (RedisError, OSError):
            return None


def _broker_url(server: RedisServer) -> str:
    """The server's address alone, as Kombu reads it."""
    user, password = (quote(text or "", safe="") for text in (server.username, server.password))
    login = f"{user}:{password}@" if user or password else ""
    if server.socket_path:
        return f"redis+socket://{login}{quote(server.socket_path)}?virtual_host={server.database}"
    host = f"[{server.host}]" if ":" in str(server.host) else server.host
    return f"redis://{login}{host}:{server.port}/{server.database}"
