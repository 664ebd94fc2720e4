"""The service as separate real processes, any of which a test or a benchmark may stop."""

import json
import os
import socket
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import text

from nbar.archive import database
from nbar.archive.access import tokens
from nbar.archive.models import Role
from nbar_cli import processes
from nbar_cli.embedded.broker import Broker
from nbar_cli.embedded.folder import runtime_folder
from nbar_cli.embedded.postgres import Postgres
from tests.support.client import Client
from tests.support.forking import ForkedChild

NBAR = (sys.executable, "-m", "nbar_cli")
CLEAN_ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("NBAR_")}


def eventually(condition: Callable[[], object], seconds: float = 60) -> None:
    if not processes.wait_until(condition, seconds):
        raise TimeoutError(f"it did not happen within {seconds} s")


class Stack:
    def __init__(
        self,
        folder: Path,
        exits: ExitStack,
        settings: dict[str, str],
        child: type[processes.Child] = ForkedChild,
    ) -> None:
        self._child = child
        runtime = exits.enter_context(runtime_folder())
        self.postgres, self.broker = Postgres(folder, runtime), Broker(runtime)
        for server in (self.broker, self.postgres):
            exits.callback(server.stop)
            server.start()
        self.environment = CLEAN_ENVIRONMENT | {
            "NBAR_DATABASE_URL": self.postgres.url,
            "NBAR_REDIS_URL": self.broker.url,
            "NBAR_RATE_LIMIT": "0",
            **settings,
        }
        self.engine = database.connect(self.postgres.url)
        exits.callback(self.engine.dispose)
        self.sessions = database.sessions(self.engine)
        with self.engine.begin() as connection:
            database.migrate(connection)
        self.log = folder / "log"
        self.url = ""
        self.children: list[processes.Child] = []
        exits.callback(lambda: processes.stop(*self.children))

    def start(self, *arguments: str, pass_fds: tuple[int, ...] = (), **env: str) -> processes.Child:
        """One `nbar` command, in the background."""
        with self.log.open("ab") as log:
            options = {
                "env": self.environment | env,
                "stdout": log,
                "stderr": log,
                "pass_fds": pass_fds,
            }
            child = self._child(arguments[0], [*NBAR, *arguments], options)
            child.start()
        self.children.append(child)
        return child

    def start_api(self, *arguments: str, **env: str) -> str:
        """Its URL. Requests wait in the socket's queue until it is up."""
        with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
            descriptor = listener.fileno()
            self.start(
                "api", f"--listen-fd={descriptor}", *arguments, pass_fds=(descriptor,), **env
            )
            return f"http://127.0.0.1:{listener.getsockname()[1]}"

    def team(self, name: str | None = None) -> Client:
        """The admin of a new team."""
        with self.sessions.begin() as session:
            _, secret = tokens.create_team(session, name or f"team {uuid.uuid4().hex[:8]}")
        return Client(self.url, secret)

    def member(self, admin: Client, role: str) -> Client:
        with self.sessions.begin() as session:
            team = tokens.find_team(session, admin.read("/me")["team"])
            _, secret = tokens.issue(session, None, team.id, f"the {role}", Role(role), None)
        return Client(self.url, secret)

    def empty_database(self) -> str:
        """The URL of another database in the same server."""
        name = f"other_{uuid.uuid4().hex}"
        with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.execute(text(f"CREATE DATABASE {name}"))
        return self.postgres.url.replace("@/postgres", f"@/{name}")

    def value(self, query: str, **parameters: object) -> Any:
        with self.engine.begin() as connection:
            return connection.scalar(text(query), parameters)

    def logged(self, **wanted: object) -> list[dict[str, Any]]:
        lines = self.log.read_text().split("\n")[:-1]
        entries = (json.loads(line) for line in lines if line.startswith("{"))
        return [entry for entry in entries if wanted.items() <= entry.items()]


@contextmanager
def running_stack(
    folder: Path,
    *parts: str,
    api_processes: int = 2,
    child: type[processes.Child] = ForkedChild,
    **settings: str,
) -> Iterator[Stack]:
    """PostgreSQL, the broker and the API; and these `parts`, each an `nbar` command line."""
    with ExitStack() as exits:
        stack = Stack(folder, exits, settings, child)
        stack.url = stack.start_api(f"--workers={api_processes}")
        for part in parts:
            stack.start(*part.split())
        yield stack
