"""The application under gunicorn."""

import logging
import os
import shutil
import tempfile
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from nbar.runtime import logs, memory
from nbar.runtime.config import Config

_WORKING_THREADS = 8


class _OurLog(Logger):  # type: ignore[misc]
    """Gunicorn's warnings join our log. It writes no line for a request, as `telemetry` does."""

    def setup(self, cfg: Any) -> None:
        self.error_log.setLevel(logging.WARNING)
        self.error_log.propagate = True


def run(config: Config, bind: str, workers: int) -> None:
    logs.configure()
    # The processes pool their metrics in this folder, which must be named before any is made.
    metrics = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="nbar-metrics-")
    from nbar_api.app import create_app
    from nbar_api.http import capacity, waiting

    options = {
        "bind": bind,
        "workers": workers,
        "worker_class": "gthread",
        "threads": _WORKING_THREADS + capacity.THREADS + waiting.MOST_WAITING,
        "graceful_timeout": 5,
        "timeout": 120,
        "limit_request_line": 8190,
        "control_socket_disable": True,
        "logger_class": _OurLog,
        "on_exit": lambda _: shutil.rmtree(metrics, ignore_errors=True),
    }
    app = create_app(config)
    memory.configure()

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return app

    Server().run()
