"""The commands and variables of docker-compose.yml, without Docker.

They run against the system's own Redis and PostgreSQL. Only hosts and ports are replaced.
"""

import os
import pwd
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from nbar_cli import processes
from tests.support.client import Client
from tests.support.commands import run_nbar
from tests.support.files import PAPER, ROOT, assert_is_the_papers
from tests.support.stack import CLEAN_ENVIRONMENT, NBAR, eventually

COMPOSE = (ROOT / "docker-compose.yml").read_text()
MANUAL = (ROOT / "docs" / "operations.md").read_text()


def free_port():
    """The system does not offer it again for a minute, as it has a connection in TIME_WAIT."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(address := listener.getsockname()),
    ):
        listener.accept()[0].close()
    return str(address[1])


def services_here(ports):
    text = re.sub(r"\$\{\w+:-(.*?)\}", lambda match: match[1] or '""', COMPOSE)
    for name in ("POSTGRES_PASSWORD", "REDIS_PASSWORD"):
        text = re.sub(rf"\$\{{{name}:\?.*?\}}", f"p{secrets.token_hex(8)}", text)
    text = re.sub(r"(?<=@)(postgres|redis)(?=:)|0\.0\.0\.0", "127.0.0.1", text)
    return yaml.safe_load(re.sub(rf"\b({'|'.join(ports)})\b", lambda m: ports[m[1]], text))[
        "services"
    ]


class Compose:
    def __init__(self, exits, programs):
        self.exits, self.programs = exits, programs
        self.ports = {port: free_port() for port in ("5432", "6379", "8000")}
        self.services = services_here(self.ports)
        self.folder = Path(exits.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))

    def environment(self, name):
        path = os.pathsep.join((str(Path(sys.executable).parent), str(self.programs), os.defpath))
        return (
            CLEAN_ENVIRONMENT | {"PATH": path, "no_proxy": "*"} | self.services[name]["environment"]
        )

    def start(self, name, command, **options):
        child = processes.Child(name, command, {"env": self.environment(name), **options})
        self.exits.callback(processes.stop, child)
        child.start()
        if check := self.services[name].get("healthcheck"):
            run = {"env": self.environment(name), "capture_output": True}
            eventually(
                lambda: subprocess.run(check["test"][1:], check=False, **run).returncode == 0
            )

    def start_postgres(self):
        """As the official image does."""
        wanted = self.services["postgres"]["environment"]
        user = pwd.getpwnam("nobody").pw_uid if os.geteuid() == 0 else os.geteuid()
        (self.folder / "password").write_text(wanted["POSTGRES_PASSWORD"])
        for path in (self.folder, self.folder / "password"):
            os.chown(path, user, -1)
        options = {"cwd": self.folder, "user": user}
        create = ["--auth=scram-sha-256", "--pwfile=password", "-EUTF8", "--no-sync", "--locale=C"]
        subprocess.run(
            [self.programs / "initdb", "-U", wanted["POSTGRES_USER"], *create, "data"],
            check=True,
            **options,
        )
        server = [self.programs / "postgres", "-Ddata"]
        statement = f"CREATE DATABASE {wanted['POSTGRES_DB']}".encode()
        subprocess.run(
            [server[0], "--single", "-Ddata", "postgres"], input=statement, check=True, **options
        )
        self.start(
            "postgres", [*server, "-h127.0.0.1", "-k", "", "-p", self.ports["5432"]], **options
        )

    def run(self, *arguments):
        return run_nbar(*arguments, **self.services["migrate"]["environment"]).stdout.strip()


@pytest.fixture
def compose():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not (installed and shutil.which("redis-server")):
        pytest.skip("needs the system packages postgresql and redis-server")
    with ExitStack() as exits:
        yield Compose(exits, installed[-1].parent)


def test_its_services_take_over_an_embedded_archive_and_compute(compose, team, stack, tmp_path):
    moved = team.computed(PAPER)
    run_nbar("backup", tmp_path / "backup.zip", NBAR_DATABASE_URL=stack.postgres.url)

    compose.start_postgres()
    compose.start("redis", [*compose.services["redis"]["command"], "--bind", "127.0.0.1"])
    compose.run(*compose.services["migrate"]["command"])
    compose.run("restore", tmp_path / "backup.zip")
    for name in ("worker", "worker-large", "sweep", "api"):
        compose.start(name, [*NBAR, *compose.services[name]["command"]])

    url = f"http://127.0.0.1:{compose.ports['8000']}"
    assert Client(url, team.token).results(moved) == team.results(moved)
    newcomer = Client(url, compose.run("team", "create", "Newcomers"))
    assert_is_the_papers(newcomer.results(newcomer.upload(PAPER)))

    # The manual's backup command, with the folder that the service mounts.
    service, folder = re.search(r"compose run --rm (\S+) backup (/\S+)/", MANUAL).groups()
    assert compose.services[service]["volumes"] == [f"./backups:{folder}"]
    run_nbar("backup", tmp_path / "again.zip", **compose.services[service]["environment"])
    assert "tables/results.csv" in zipfile.ZipFile(tmp_path / "again.zip").namelist()


def test_the_manual_builds_the_image_and_gives_its_user_the_backups():
    starts = re.findall(r"docker compose up .*", MANUAL)
    assert starts
    assert all("--build" in command for command in starts)
    user = re.search(r"--uid (\d+)", (ROOT / "Dockerfile").read_text())[1]
    assert f"--owner={user} --mode=700 backups" in MANUAL


def test_there_is_no_default_password():
    assert set(re.findall(r"\$\{\w*PASSWORD(..)", COMPOSE)) == {":?"}
