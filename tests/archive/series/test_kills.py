"""A series ends with the results of one run, whichever part of the service is killed."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import requests

from nbar.archive.jobs.queue import JobQueue
from nbar_cli import processes
from tests.archive.series.support import Feed, hours, parts
from tests.support.client import Client
from tests.support.files import PAPER
from tests.support.stack import eventually, running_stack
from tests.tracking.site import Site, as_csv, monitor
from tests.worker.test_faults import await_held, writers_held

SIGHTS = Site(shifts=[("Near", 29, (5, 14, 0))]).sights()
FIRST, SECOND, THIRD = ({f"{h}.csv": as_csv(hours(SIGHTS, h, h + 16))} for h in (0, 16, 32))


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    lines = ("worker --queue=small --concurrency=1", "worker --queue=large", "sweep")
    with running_stack(tmp_path_factory.mktemp("kills"), *lines, NBAR_LEASE_S="2") as running:
        yield running


@pytest.fixture
def feed(team):
    """Afterwards, it must have the whole series, and the step's alarm just once."""
    feed = Feed(team, FIRST, alarm_displacement_mm_by_target="Near=10")
    yield feed
    eventually(lambda: team.get(feed.path).ok)
    feed.add(SECOND | THIRD)
    assert feed.csv() == monitor(SIGHTS).render("csv")
    assert [(alarm["target"], alarm["cleared_at"]) for alarm in feed.alarms()] == [("Near", None)]


def job_held_at_its_alarm(stack):
    """By then it has written all its rows."""
    return writers_held(stack.engine, "alarms")


def busy_worker(stack):
    await_held(stack, 1)
    return psutil.Process(stack.logged(message="computing")[-1]["pid"])


def test_a_worker_is_killed(stack, team, feed):
    with job_held_at_its_alarm(stack):
        feed.send(SECOND)
        busy = busy_worker(stack)
        # Meanwhile, readers see the last whole computation, and field campaigns go on.
        assert team.read(feed.path)["sight_count"] == 24 * 7
        assert team.get(f"{feed.path}/results").headers["Retry-After"]
        assert team.wait(team.upload(PAPER))["status"] == "done"
        processes.kill([busy.parent(), *busy.parent().children()])
    stack.start("worker", "--queue=large")


def test_a_frozen_worker_wakes_after_a_later_file_has_come(stack, feed):
    with job_held_at_its_alarm(stack):
        feed.send(SECOND)
        frozen = busy_worker(stack)
        frozen.suspend()
        try:
            feed.send(THIRD)
            await_held(stack, 2)  # The next attempt waits for the first one's lock.
        finally:
            frozen.resume()


def test_the_database_restarts_and_the_broker_is_flushed(stack, feed):
    with job_held_at_its_alarm(stack):
        feed.send(SECOND)
        await_held(stack, 1)
        stack.postgres.stop()
    JobQueue(stack.broker.url).redis.flushall()
    stack.postgres.start()


def test_the_api_is_killed_within_an_upload(stack, team, feed):
    other = Client(stack.start_api("--workers=1"), team.token)
    api = psutil.Process(stack.children[-1].process.pid)
    with ThreadPoolExecutor() as pool, writers_held(stack.engine, "series_changes"):
        sending = pool.submit(other.post, f"{feed.path}/files", files=parts(SECOND))
        await_held(stack, 1)  # It has written the file and its readings.
        processes.kill([api, *api.children()])
        assert isinstance(sending.exception(), requests.ConnectionError)
    assert [file["name"] for file in team.read(f"{feed.path}/files")["files"]] == list(FIRST)
