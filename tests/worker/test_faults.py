"""Whatever breaks, every accepted campaign ends done exactly once, with the right numbers."""

import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import psutil
import pytest
import requests
from sqlalchemy import inspect, select, text
from sqlalchemy.orm import Session

from nbar.archive import database
from nbar.archive.jobs.queue import SMALL, JobQueue
from nbar.archive.maintenance import verify
from nbar.archive.models import Revision
from nbar_cli import processes
from tests.support.client import Client, Visitor
from tests.support.files import DATA, PAPER, assert_is_the_papers
from tests.support.stack import eventually, running_stack

OF_CAMPAIGN = "FROM jobs JOIN revisions ON id = revision_id WHERE campaign_id = :id"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    settings = {"NBAR_LEASE_S": "1", "NBAR_RATE_LIMIT": "1000000"}
    with running_stack(tmp_path_factory.mktemp("faults"), "worker", "sweep", **settings) as running:
        yield running


def job(stack, campaign, column):
    return stack.value(f"SELECT {column} {OF_CAMPAIGN}", id=campaign.split("/")[-1])


def logged(stack, campaign, message, **facts):
    return stack.logged(campaign=campaign.split("/")[-1], message=message, **facts)


def assert_done_once(stack, team, *campaigns):
    for campaign in campaigns:
        assert_is_the_papers(team.results(campaign))
        rows = f"SELECT count(*) FROM results WHERE revision_id = {job(stack, campaign, 'id')}"
        assert stack.value(rows) == 11
        assert len(logged(stack, campaign, "done")) <= 1
    assert len(team.read("/campaigns", limit=200)["campaigns"]) == len(campaigns)


@contextmanager
def writers_held(engine, table):
    """Whoever writes to the table waits. This lock's own connection may be killed."""
    with engine.connect() as connection:
        connection.execute(text(f"LOCK {table} IN SHARE MODE"))
        try:
            yield
        finally:
            connection.invalidate()


def await_held(stack, count):
    eventually(lambda: stack.value("SELECT count(*) FROM pg_locks WHERE NOT granted") >= count)


def tasks_held_halfway(stack):
    """Workers can write their results, but then wait before they write the lines."""
    return writers_held(stack.engine, "lines")


def worker_of(stack, campaign, attempt):
    eventually(lambda: logged(stack, campaign, "computing", attempt=attempt))
    return psutil.Process(logged(stack, campaign, "computing", attempt=attempt)[0]["pid"])


def readiness(stack):
    answer = Visitor(stack.url).open("/readyz")
    return answer.status_code, answer.json()["database"], answer.json()["broker"]


def test_a_worker_is_killed_in_the_middle_of_a_task(stack, team):
    with tasks_held_halfway(stack):
        campaign = team.upload(PAPER)
        busy = worker_of(stack, campaign, 1)
        await_held(stack, 1)
        processes.kill([busy.parent(), *busy.parent().children()])
    stack.start("worker")
    assert_done_once(stack, team, campaign)
    assert job(stack, campaign, "attempts") == 2


def test_a_worker_that_wakes_after_its_lease_has_passed_changes_nothing(stack, team):
    with tasks_held_halfway(stack):
        campaign = team.upload(PAPER)
        frozen = worker_of(stack, campaign, 1)
        frozen.suspend()
        try:
            worker_of(stack, campaign, 2)
        finally:
            frozen.resume()
    assert_done_once(stack, team, campaign)


def test_a_campaign_that_keeps_killing_its_worker_fails_with_a_reason(stack, team):
    with tasks_held_halfway(stack):
        campaign = team.upload(PAPER)
        for attempt in range(1, 6):
            worker_of(stack, campaign, attempt).kill()
        failed = team.wait(campaign)
    assert (failed["status"], "5 attempts" in failed["error"]) == ("failed", True)
    assert "Retry-After" not in team.get(f"{campaign}/results").headers
    team.revise(campaign, reason="try again")
    assert_is_the_papers(team.results(campaign))


def test_one_task_is_delivered_twice_at_once(stack, team):
    job_queue = JobQueue(stack.broker.url)
    with stack.engine.begin() as connection:
        connection.execute(text("SELECT pg_advisory_xact_lock(1)"))
        stack.value(
            "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NULL; END'; "
            "CREATE TRIGGER pause AFTER UPDATE ON jobs FOR EACH ROW "
            "WHEN (NEW.status = 'running') EXECUTE FUNCTION pause(); SELECT 1"
        )
        campaign = team.upload(PAPER)
        job_queue.enqueue(job(stack, campaign, "id"), SMALL)
        await_held(stack, 2)  # Both are claiming it.
    assert_done_once(stack, team, campaign)
    assert job(stack, campaign, "attempts") == 1
    stack.value("DROP FUNCTION pause CASCADE; SELECT 1")


def test_the_broker_is_flushed(stack, team):
    job_queue = JobQueue(stack.broker.url)
    with tasks_held_halfway(stack):
        campaigns = [team.upload(PAPER) for _ in range(8)]
        assert job_queue.waiting(SMALL) >= 4
        job_queue.redis.flushall()
    assert_done_once(stack, team, *campaigns)


def test_the_broker_is_down_during_uploads(stack, team):
    stack.broker.stop()
    try:
        campaigns = [team.upload(PAPER) for _ in range(3)]
        assert readiness(stack) == (200, "up", "down")
        assert team.read(campaigns[0])["status"] == "queued"
        limited = Client(stack.start_api("--workers=1", NBAR_RATE_LIMIT="2"), team.token)
        assert [limited.get("/me").status_code for _ in range(3)] == [200, 200, 429]
    finally:
        stack.broker.start()
    assert_done_once(stack, team, *campaigns)


def test_the_broker_is_down_just_while_every_worker_ends_its_task(stack, team):
    with tasks_held_halfway(stack):
        campaigns = [team.upload(PAPER) for _ in range(2)]
        await_held(stack, 2)
        stack.broker.stop()
    try:
        eventually(lambda: all(logged(stack, campaign, "done") for campaign in campaigns))
        time.sleep(0.3)  # for the worker to acknowledge both messages
    finally:
        stack.broker.start()
    later = team.upload(PAPER)
    eventually(lambda: job(stack, later, "status") == "done", 20)
    assert_done_once(stack, team, *campaigns, later)


def test_the_broker_restarts_several_times_within_seconds(stack, team):
    campaigns = []
    for pause_s in (0.05, 0.4, 0.1, 1.2, 0.05, 0.3):
        campaigns.append(team.upload(PAPER))
        os.kill(stack.broker.child.process.pid, signal.SIGKILL)
        stack.broker.stop()
        campaigns.append(team.upload(PAPER))
        stack.broker.start()
        time.sleep(pause_s)
    assert_done_once(stack, team, *campaigns)


def test_postgres_restarts_under_load(stack, team):
    def upload(key):
        for _ in range(600):
            answer = team.post(
                "/campaigns", data=PAPER.read_bytes(), headers={"Idempotency-Key": key}
            )
            if answer.status_code == 202:
                return f"/campaigns/{answer.json()['id']}"
            assert (answer.status_code, answer.headers.get("Retry-After")) == (503, "2")
            time.sleep(0.1)
        raise TimeoutError

    with ThreadPoolExecutor(4) as pool:
        uploads = [pool.submit(upload, f"key {n}") for n in range(40)]
        uploads[8].result()
        stack.postgres.stop()
        try:
            assert readiness(stack) == (503, "down", "up")
            assert team.get("/campaigns").status_code == 503
            assert Visitor(stack.url).open("/healthz").ok
            time.sleep(1.5)  # so that the sweep meets it too
        finally:
            stack.postgres.start()
        assert_done_once(stack, team, *(upload.result() for upload in uploads))


@pytest.mark.parametrize("framing", ["length", "chunks", "multipart"])
def test_a_client_drops_in_the_middle_of_an_upload(stack, team, framing):
    rows = b"".join(PAPER.read_bytes().splitlines(keepends=True)[:5])  # sound, as far as they go
    rest = {
        "length": b"Content-Length: 9999\r\n\r\n",
        "chunks": b"Transfer-Encoding: chunked\r\n\r\n%x\r\n" % len(rows),
        "multipart": b"Content-Length: 9999\r\n"
        b"Content-Type: multipart/form-data; boundary=x\r\n\r\n"
        b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n',
    }
    head = f"POST /api/v1/campaigns HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {team.token}\r\n"
    with socket.create_connection(("127.0.0.1", urlsplit(stack.url).port)) as connection:
        connection.sendall(head.encode() + rest[framing] + rows + b"\r\n")
        connection.shutdown(socket.SHUT_WR)
        assert connection.recv(12) in (b"HTTP/1.1 400", b"HTTP/1.1 422")
    assert_done_once(stack, team, team.upload(PAPER))


def kill(child):
    parent = psutil.Process(child.process.pid)
    processes.kill([parent, *parent.children(recursive=True)])


def kill_and_start_again(stack, part):
    if server := {"postgres": stack.postgres, "broker": stack.broker}.get(part):
        kill(server.child)
        server.stop()
        server.start()
        return
    for child in [child for child in stack.children if child.name == part and child.running]:
        kill(child)
    if part == "api":
        stack.url = stack.start_api("--workers=1")
    else:
        stack.start(part)


def changes_that_give_the_paper(team):
    """An append and an edit, each as its campaign and its request."""
    header, *rows = PAPER.read_bytes().splitlines(keepends=True)
    half, misread = header + b"".join(rows[:5]), PAPER.read_bytes().replace(b"287.8", b"278.8")
    append = {
        "files": {"file": ("more.csv", header + b"".join(rows[5:]))},
        "data": {"reason": "the next day", "append": "true"},
    }
    edit = {"json": {"reason": "misread", "edits": [{"epoch": 1, "column": "N1", "value": 287.8}]}}
    return [(team.computed(half), append), (team.computed(misread), edit)]


@pytest.mark.parametrize("part", ["api", "worker", "sweep", "broker", "postgres"])
def test_a_part_is_killed_during_appends_and_edits(stack, team, part):
    def send(campaign, request):
        with suppress(requests.ConnectionError):
            return Client(stack.url, team.token).post(
                f"{campaign}/revisions", headers={"Idempotency-Key": campaign}, **request
            )

    in_workers, in_the_api = changes_that_give_the_paper(team), changes_that_give_the_paper(team)
    firsts = {campaign: team.results(campaign) for campaign, _ in in_workers + in_the_api}
    with ThreadPoolExecutor(2) as pool, writers_held(stack.engine, "lines"):
        assert [send(*change).status_code for change in in_workers] == [202, 202]
        await_held(stack, 2)
        with writers_held(stack.engine, "audit_events"):  # The new epochs are written by then.
            for change in in_the_api:
                pool.submit(send, *change)
            await_held(stack, 4)
            kill_and_start_again(stack, part)

    team = Client(stack.url, team.token)
    assert [send(*change).status_code for change in in_the_api] == [202, 202]
    for campaign, first in firsts.items():
        assert_is_the_papers(team.results(campaign))
        assert [made["revision"] for made in team.read(campaign)["revisions"]] == [2, 1]
        assert team.results(campaign, revision=1) == first


def test_nothing_in_the_archive_is_damaged_after_all_these_faults(stack, team):
    team.computed(PAPER)
    with stack.sessions() as session:
        assert verify.damaged_originals(session) == []
        revisions = session.scalars(select(Revision)).all()
        assert revisions
        assert [found for one in revisions for found in verify.damage(session, one, ())] == []


def every_row(engine):
    with engine.connect() as connection:
        return {
            table: connection.scalars(text(f"SELECT to_jsonb(t) FROM {table} t ORDER BY 1")).all()
            for table in inspect(connection).get_table_names()
        }


def test_a_migration_is_killed_and_then_its_server(stack):
    engine = database.connect(url := stack.empty_database())
    with engine.begin() as connection:
        connection.connection.cursor().execute((DATA / "archives" / "0001.sql").read_text())
    engine.dispose()
    released = every_row(engine)

    for part in ("migrate", "postgres"):
        with writers_held(engine, "alembic_version"):  # The first migration has run by then.
            migration = stack.start("migrate", NBAR_DATABASE_URL=url)
            await_held(stack, 1)
            if part == "postgres":
                kill_and_start_again(stack, part)
                assert migration.process.wait(60) == 1
            else:
                kill(migration)
        assert every_row(engine) == released

    assert stack.start("migrate", NBAR_DATABASE_URL=url).process.wait(60) == 0
    migrated = every_row(engine)
    for table in released.keys() - {"alembic_version"}:
        for row in released[table]:
            assert any(row.items() <= found.items() for found in migrated[table]), table
    with Session(engine) as session:
        verdicts = list(verify.verdicts(session, ()))
    assert [(v.damage, v.differences) for v in verdicts] == [([], [])] * len(released["revisions"])
    engine.dispose()
