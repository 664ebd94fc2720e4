"""Alarms of a series that is fed as a station would feed it."""

import json
from datetime import datetime

import polars as pl
import pytest
from standardwebhooks import Webhook

from tests.archive.series.support import Feed, hours
from tests.support.files import PAPER
from tests.support.receiver import receiving
from tests.support.stack import eventually
from tests.tracking.site import Site, as_csv, at, monitor

OUTWARD = (4.4, 11.1, -0.9)  # 12 mm along the line to Near
BACK = tuple(-mm for mm in OUTWARD)


@pytest.fixture
def receiver(team):
    with receiving(team, events=["alarm.raised", "alarm.cleared"]) as server:
        yield server


def sent(receiver):
    events = [json.loads(delivery["body"]) for delivery in receiver.log()[::-1]]
    return [(event["type"], event["data"]["kind"], event["data"]["target"]) for event in events]


def subjects(alarms):
    return [(alarm["kind"], alarm["target"]) for alarm in alarms]


def test_a_step_raises_one_alarm_and_a_wild_sight_none(team, receiver):
    shifts = [
        ("Near", hour, mm) for hour, mm in ((26, OUTWARD), (26.6, BACK), (30, OUTWARD), (36, BACK))
    ]
    sights = Site(shifts=shifts).sights()
    feed = Feed(team, {"first.csv": as_csv(hours(sights, 0, 26))}, alarm_displacement_mm=8)
    # The wild sight's two faces come one by one, and it is the latest for a while.
    for first, last in ((26, 26.141), (26.141, 26.6), (26.6, 31.3)):
        feed.add_hours(sights, first, last)
        assert feed.alarms() == []
    feed.add_hours(sights, 31.3, 32)
    (alarm,) = feed.alarms()
    assert (alarm["target"], alarm["limit"], alarm["unit"]) == ("Near", 8, "mm")
    assert at(31.3) < datetime.fromisoformat(alarm["time"]) < at(32)
    assert alarm["value"] == pytest.approx(12, abs=2)
    assert {t["target"]: t["alarm"] for t in feed.state()["targets"] if t["alarm"]} == {
        "Near": alarm
    }

    seen = team.post(
        f"{feed.path}/alarms/{alarm['id']}/acknowledgement", json={"note": "went there"}
    )
    assert (seen.json()["acknowledged_by"], seen.json()["cleared_at"]) == ("admin", None)
    feed.add_hours(sights, 32, 35)
    feed.change("settings", settings={"baseline_hours": 12})  # All is computed again.
    assert sent(receiver) == [("alarm.raised", "displacement", "Near")]
    feed.add_hours(sights, 35, 48)
    feed.change("settings", settings={"baseline_hours": 20})
    everything = feed.change("exclusions", **{"from": "2025-06-03", "to": "2025-06-03"})
    feed.delete(f"changes/{everything['version']}")
    assert [event[0] for event in sent(receiver)] == ["alarm.raised", "alarm.cleared"]
    (cleared,) = feed.alarms()
    assert (cleared["id"], cleared["note"], feed.alarms(open=True)) == (
        alarm["id"],
        "went there",
        [],
    )

    eventually(lambda: len(receiver.received) == 2)
    _, headers, body = receiver.received[0]
    event = Webhook(receiver.webhook["secret"]).verify(body, headers)
    assert event["data"] == alarm | {"series": feed.id, "name": "first"}


def test_each_webhook_gets_only_what_it_asks_for(team, receiver):
    with receiving(team) as of_revisions:
        team.computed(PAPER)
        sights = Site(days=1.5, shifts=[("Near", 26, OUTWARD), ("Near", 30, BACK)]).sights()
        Feed(team, {"sights.csv": as_csv(sights)}, alarm_displacement_mm_by_target="Near=8")
        assert [json.loads(one["body"])["type"] for one in of_revisions.log()] == ["revision.done"]
    assert [event[0] for event in sent(receiver)] == ["alarm.raised", "alarm.cleared"]


def test_a_target_may_have_its_own_limit_and_a_new_limit_acts_at_once(team):
    sights = Site(days=3, mm_per_day={"Near": OUTWARD, "Middle": OUTWARD}).sights()
    feed = Feed(team, {"sights.csv": as_csv(sights)}, alarm_velocity_mm_per_day=20)
    assert feed.alarms() == []
    own = {"alarm_velocity_mm_per_day_by_target": {"Middle": 0}}
    feed.change("settings", settings={"alarm_velocity_mm_per_day": 8} | own)
    (alarm,) = feed.alarms()
    assert (alarm["kind"], alarm["target"]) == ("velocity", "Near")
    assert alarm["value"] == pytest.approx(12, abs=1.5)
    feed.change("settings", settings={"alarm_velocity_mm_per_day": None})
    assert feed.alarms(open=True) == []


def test_a_dated_limit_holds_from_its_date(team):
    sights = Site(shifts=[("Near", 26, OUTWARD)]).sights()
    feed = Feed(team, {"first.csv": as_csv(hours(sights, 0, 25))})
    feed.change("settings", settings={"alarm_displacement_mm": 8}, **{"from": at(40).isoformat()})
    feed.add_hours(sights, 25, 48)
    (alarm,) = feed.alarms(target="Near")
    assert at(41.3) < datetime.fromisoformat(alarm["time"]) < at(42)
    assert feed.csv() == monitor(sights).render("csv")


def test_lost_targets_and_too_few_references_raise_alarms_but_a_pause_does_not(team, receiver):
    hidden = pl.col("target").is_in(["High", "R1", "R2"]) & pl.col("time").is_between(at(5), at(40))
    sights = Site(days=6).sights().remove(hidden)
    feed = Feed(team, {"first.csv": as_csv(hours(sights, 0, 28))})
    assert feed.alarms() == []
    feed.add_hours(sights, 28, 36)
    lost = [("target_lost", name) for name in ("R1", "R2", "High")]
    assert sorted(subjects(feed.alarms()), key=str) == sorted(
        [*lost, ("few_references", None)], key=str
    )
    assert (feed.alarms()[-1]["value"], feed.alarms()[-1]["limit"]) == (2, 3)
    feed.add_hours(sights, 36, 42)
    assert feed.alarms(open=True) == []
    feed.add_hours(sights, 140, 140.1)  # After four days, a round has just begun.
    assert len(sent(receiver)) == 8


def test_a_silent_station_raises_an_alarm_until_a_newer_sight_comes(team, receiver):
    sights = Site(days=0.3).sights()
    feed = Feed(team, {"first.csv": as_csv(hours(sights, 2, 4))}, alarm_silence_h=1 / 3600)
    eventually(feed.alarms)
    feed.add_hours(sights, 0, 2)  # These are older.
    assert subjects(feed.alarms(open=True)) == [("no_data", None)]
    feed.add_hours(sights, 4, 6)
    kinds = [event[0] for event in sent(receiver)]
    assert kinds[:2] == ["alarm.raised", "alarm.cleared"]
