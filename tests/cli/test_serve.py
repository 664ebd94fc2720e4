import os
import signal
import stat
import subprocess
import time

import psutil
import pytest
from sqlalchemy import text

from nbar.archive import database
from nbar_cli import processes
from nbar_cli.embedded.folder import DataFolder
from tests.support.client import Client, Visitor
from tests.support.commands import run_nbar, serving, survivors
from tests.support.files import PAPER, assert_is_the_papers
from tests.support.stack import CLEAN_ENVIRONMENT, NBAR, eventually


@pytest.fixture
def data_dir(tmp_path):
    """Under a private folder, and too long for a socket's path."""
    (home := tmp_path / "a private home").mkdir(0o700)
    return home / ("довгий шлях " * 9).strip() / "nbar"


def test_the_demo_prints_the_tables_and_leaves_no_process():
    family = set()
    with subprocess.Popen(
        [*NBAR, "demo"], env=CLEAN_ENVIRONMENT, stdout=subprocess.PIPE, text=True
    ) as demo:
        while demo.poll() is None:
            family |= set(psutil.Process(demo.pid).children(recursive=True))
            time.sleep(0.25)
        printed = demo.stdout.read()
    assert demo.returncode == 0
    assert all(part in printed for part in ("Table 1.", "Table 2.", "Table 3.", "m_N = 0.29"))
    assert len(printed.splitlines()) <= 110
    assert len(family) > 6
    assert survivors(family) == []


def test_serve_is_private_ends_whole_and_keeps_its_data(data_dir):
    with serving(data_dir) as serve:
        link = serve.process.stdout.readline().split()[-1].removeprefix(serve.url)
        visitor = Visitor(serve.url)
        assert visitor.open(link).status_code == 303
        assert "Synthetic braced network" in visitor.open("/").text
        assert Visitor(serve.url).open(link).status_code == 403

        (token,) = run_nbar("team", "create", "Lviv", "--data-dir", data_dir).stdout.splitlines()
        campaign = Client(serve.url, token).computed(PAPER)
        assert (
            "another nbar" in run_nbar("serve", "--port=0", "--data-dir", data_dir, status=1).stderr
        )

        family = serve.family()
        sockets = DataFolder(data_dir).shared_database_url().split("host=")[1].split("&")[0]
        for folder in (data_dir.parents[1], data_dir / "embedded", sockets, f"{sockets}/../broker"):
            assert stat.S_IMODE(os.stat(folder).st_mode) == 0o700  # noqa: PTH116
        listening = {
            "http://{}:{}".format(*connection.laddr)
            for process in family
            if processes.is_alive(process) and process.uids().real == os.getuid()
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }
        assert listening == {serve.url}
    assert (serve.process.returncode, survivors(family)) == (0, [])

    with serving(data_dir) as serve:
        assert_is_the_papers(Client(serve.url, token).results(campaign))
        family = serve.family()
        serve.process.kill()  # the parent alone
        eventually(lambda: not survivors(family))
    assert "Lviv" in run_nbar("team", "list", "--data-dir", data_dir).stdout


def test_after_sigkill_of_everything_unfinished_work_is_done_within_30_seconds(data_dir):
    with serving(data_dir) as serve:
        team = Client(
            serve.url, run_nbar("team", "create", "A", "--data-dir", data_dir).stdout.strip()
        )
        engine = database.connect(DataFolder(data_dir).shared_database_url())
        blocker = engine.connect()
        blocker.execute(text("LOCK results"))
        campaigns = [team.upload(PAPER) for _ in range(4)]
        eventually(lambda: team.read(campaigns[0])["status"] == "running")
        family = serve.family()
        for process in family:
            process.send_signal(signal.SIGSTOP)  # so that none can act on another's death
        processes.kill(family)
        blocker.invalidate()

    began_s = time.monotonic()
    with serving(data_dir) as serve:
        team.url = serve.url
        for campaign in campaigns:
            assert_is_the_papers(team.results(campaign))
        assert time.monotonic() - began_s < 30
