"""Requests that wait: for results, or for their turn. Neither kind keeps the others out."""

import io
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from datetime import timedelta

import pytest
from werkzeug.exceptions import ServiceUnavailable

from nbar import limits
from nbar.archive.jobs.queue import JobQueue
from nbar.runtime.config import Config
from nbar_api.app import create_app
from nbar_api.http import capacity, waiting
from nbar_worker.compute import compute_revision
from tests.api.test_access import APP
from tests.support.client import Client
from tests.support.files import PAPER, as_csv, assert_is_the_papers
from tests.support.populate import SIGHTS
from tests.support.stack import eventually

WAIT = {"Prefer": "respond-async, wait=60"}


def test_an_upload_that_prefers_to_wait_is_answered_when_it_is_done(team):
    answer = team.post("/campaigns", data=PAPER.read_bytes(), headers=WAIT)
    assert (answer.json()["status"], answer.headers["Preference-Applied"]) == ("done", "wait=60")
    assert answer.json()["summary"]["epochs"] == 11


def test_waiting_clients_leave_room_for_others_and_all_get_their_results(stack, team):
    one_process = Client(stack.start_api("--workers=1"), team.token)
    campaign = team.computed(PAPER)
    revision = "(SELECT id FROM revisions WHERE campaign_id = :id)"

    def set_status(status):  # No worker or sweep touches a running job that has no lease.
        change = f"UPDATE jobs SET status = :status WHERE revision_id = {revision} RETURNING 1"
        stack.value(change, status=status, id=campaign.split("/")[-1])

    set_status("running")
    assert one_process.request("GET", campaign, headers={"Prefer": "wait=1"}).ok
    too_many = 10
    with ThreadPoolExecutor(waiting.MOST_WAITING + too_many) as pool:
        answers = as_completed(
            pool.submit(one_process.request, "GET", campaign, headers=WAIT)
            for _ in range(waiting.MOST_WAITING + too_many)
        )
        assert {next(answers).result().json()["status"] for _ in range(too_many)} == {"running"}
        other = one_process.upload(PAPER)
        assert_is_the_papers(one_process.results(other))
        set_status("done")
        assert [a.result().json()["status"] for a in answers] == ["done"] * waiting.MOST_WAITING


def test_large_requests_take_turns_and_those_beyond_the_queue_are_told_to_return():
    room, inside, most_inside = capacity.Room(100), [], []
    room.take(90)

    def work():
        room.take(60)
        inside.append(threading.get_ident())
        most_inside.append(len(inside))
        inside.pop()
        room.give_back(60)

    with ThreadPoolExecutor(capacity.MOST_WAITING) as pool:
        works = [pool.submit(work) for _ in range(capacity.MOST_WAITING)]
        eventually(lambda: room._waiting.total() == capacity.MOST_WAITING)
        room.take(10)  # What fits goes on.
        with pytest.raises(ServiceUnavailable) as refused:
            room.take(60)
        assert dict(refused.value.get_headers())["Retry-After"]
        assert most_inside == []
        room.give_back(100)
    assert [work.result() for work in works] == [None] * len(works)
    assert most_inside == [1] * len(works)


def test_a_small_workbook_that_unpacks_to_much_counts_as_large_until_the_request_ends(monkeypatch):
    monkeypatch.setattr(capacity, "_room", capacity.Room(limits.EPOCHS, patience_s=0))
    with zipfile.ZipFile(workbook := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr("sheet.xml", bytes(200 * limits.MIB))
    for _ in range(2):  # The second time needs the room that the first gave back.
        with APP.test_request_context():
            capacity.reserve_for_files([io.BytesIO(PAPER.read_bytes())])
            assert not capacity.is_reserved()
            capacity.reserve_for_files([workbook])
            assert capacity.is_reserved()


def test_results_list_the_first_unpaired_sights_and_lead_to_the_others(team):
    lonely = [SIGHTS[2] | {"target": f"T{n % 500}"} for n in range(limits.LISTED_SIGHTS + 7)]
    sights = team.results(team.upload(as_csv([*SIGHTS[:2], *lonely])))["sights"]
    assert (len(sights["unpaired"]), sights["unpaired_count"]) == (10_000, 10_007)
    rest = team.read(sights["unpaired_next"])
    rows = [sight["row"] for sight in sights["unpaired"] + rest["unpaired"]]
    assert (rows, rest["next"]) == (list(range(4, 10_011)), None)


def test_an_upload_that_waits_is_answered_as_done_if_the_worker_was_first(stack, team, monkeypatch):
    def compute_at_once(_, revision_id, _queue):
        compute_revision(stack.sessions, revision_id, timedelta(minutes=1))
        eventually(lambda: stack.value(done, id=revision_id))  # The sweep may have been quicker.

    done = "SELECT status = 'done' FROM jobs WHERE revision_id = :id"
    monkeypatch.setattr(JobQueue, "enqueue", compute_at_once)
    service = create_app(Config(stack.postgres.url, stack.broker.url)).test_client()
    headers = {"Authorization": f"Bearer {team.token}"} | WAIT
    made = service.post("/api/v1/campaigns", data=PAPER.read_bytes(), headers=headers).json
    revisions = f"/api/v1/campaigns/{made['id']}/revisions"
    revised = service.post(revisions, json={"reason": "again"}, headers=headers).json
    assert [(a["status"], a["summary"]["epochs"]) for a in (made, revised)] == [("done", 11)] * 2
