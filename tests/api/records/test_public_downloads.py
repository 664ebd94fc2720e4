"""Anonymous readers share one build of each download, and give way to the teams."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from nbar import limits
from nbar.output import formats
from nbar.runtime.config import Config
from nbar_api.app import create_app
from nbar_api.http import capacity, kept_downloads
from tests.api.records.test_records import PUBLIC, publish, record_of
from tests.support.files import PAPER
from tests.support.stack import eventually


@pytest.fixture
def app(stack):
    config = Config(stack.postgres.url, stack.broker.url, 0)
    return create_app(
        Config(**vars(config) | {"public_records": True, "public_rate_limit_per_min": 0})
    )


def test_twelve_readers_cause_one_build_and_a_team_does_not_wait_for_them(app, team, monkeypatch):
    def slow_for_the_first(*arguments, **options):
        builds.append(None)
        if len(builds) == 1:
            assert may_end.wait(60)
        return [b"%PDF"]

    def get(path, **headers):
        return app.test_client().get(f"/api/v1{path}/results?format=pdf", headers=headers)

    builds, may_end = [], threading.Event()
    monkeypatch.setattr(formats, "report", slow_for_the_first)
    campaign = team.computed(PAPER)
    publish(team, campaign, **PUBLIC)
    with ThreadPoolExecutor(12) as pool:
        answers = [pool.submit(get, record_of(campaign)) for _ in range(12)]
        eventually(lambda: builds)
        own = get(campaign, Authorization=f"Bearer {team.token}")
        may_end.set()
    assert {answer.result().data for answer in answers} == {own.data} == {b"%PDF"}
    assert len(builds) == 2

    publish(team, campaign, public=False)
    assert get(record_of(campaign)).status_code == 410


def test_a_request_that_gives_way_takes_no_room_while_another_waits():
    room, order = capacity.Room(100), []
    room.take(90)

    def work(name, epochs, **options):
        room.take(epochs, **options)
        order.append(name)
        room.give_back(epochs)

    with ThreadPoolExecutor(2) as pool:
        pool.submit(work, "team", 100)
        eventually(lambda: room._waiting.total())
        anonymous = pool.submit(work, "anonymous", 10, gives_way=True)
        with pytest.raises(TimeoutError):
            anonymous.result(0.2)
        room.give_back(90)
    assert order == ["team", "anonymous"]


def test_the_download_that_was_used_longest_ago_makes_room_and_can_still_be_read():
    kept = kept_downloads.KeptDownloads(most_bytes=10 * limits.MIB)
    contents = {key: key.encode() * 4 * limits.MIB for key in "abc"}
    first = {key: kept.add(key, [contents[key]]) for key in "ab"}
    kept.get("a")
    kept.add("c", [contents["c"]])
    assert [key for key in "abc" if kept.get(key)] == ["a", "c"]
    assert b"".join(first["b"].chunks()) == contents["b"]
