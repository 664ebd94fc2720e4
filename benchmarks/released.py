"""The service of release 0.1.0, out of git, run by this environment's Python."""

import io
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from nbar_cli.processes import Child
from tests.support.client import Client
from tests.support.stack import Stack

COMMIT = "ac07165"

_TODAYS_TUNING = ("_RJEM_MALLOC_CONF", "POLARS_MAX_THREADS")  # Importing nbar_cli has set these.
_CREATE_TEAMS = """
import sys
from nbar_cli.main import main

main(["migrate"], standalone_mode=False)
for number in range(int(sys.argv[1])):
    main(["team", "create", f"team {number}"], standalone_mode=False)
"""


@contextmanager
def service(teams: int, *parts: str) -> Iterator[tuple[Stack, list[Client]]]:
    """Today's PostgreSQL and broker, with the release's schema, API and `parts`."""
    with tempfile.TemporaryDirectory(prefix="nbar-bench-") as folder, ExitStack() as exits:
        stack = Stack(Path(folder), exits, {"PYTHONPATH": str(_packages(Path(folder)))}, Child)
        stack.environment["NBAR_DATABASE_URL"] = stack.empty_database()
        for name in _TODAYS_TUNING:
            del stack.environment[name]
        printed = subprocess.check_output(
            [sys.executable, "-c", _CREATE_TEAMS, str(teams)], env=stack.environment, text=True
        )
        stack.url = stack.start_api()
        for part in parts:
            stack.start(*part.split())
        yield stack, [Client(stack.url, token) for token in printed.split()[-teams:]]


def _packages(folder: Path) -> Path:
    """A folder that holds each package of the release under its name."""
    checkout, packages = folder / "checkout", folder / "packages"
    content = subprocess.check_output(["git", "archive", COMMIT], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        archive.extractall(checkout, filter="data")
    project = tomllib.loads((checkout / "pyproject.toml").read_text())
    packages.mkdir()
    for name, path in project["tool"]["setuptools"]["package-dir"].items():
        (packages / name).symlink_to(checkout / path)
    return packages
