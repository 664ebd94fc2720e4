"""However the files come, the service gives what one run of `nbar monitor` gives."""

import hashlib
import json
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import polars as pl
import pytest

from tests.archive.series.support import SETTINGS, Feed, daily_files, hours, parts
from tests.support.files import PAPER
from tests.support.stack import eventually
from tests.tracking.site import Site, as_csv, as_gka, at, monitor

SIGHTS = Site(days=10, shifts=[("R2", 100, (8, 4, 0))], mm_per_day={"Near": (1, 2, 0)}).sights()
FILES = daily_files(SIGHTS)
TWO_DAYS = hours(SIGHTS, 0, 48)
WEATHER = ("t_c", "p_hpa")


@cache
def one_run():
    return monitor(*FILES.values())


def assert_equal(feed, expected):
    assert feed.csv() == expected.render("csv")
    served, local = feed.results().json(), json.loads(expected.render("json"))
    for name in ("results", "targets", "events", "stations", "settings"):
        assert served[name] == local[name], name
    assert feed.state()["sight_count"] == expected.rows.height


def test_one_upload_equals_one_run(team):
    feed = Feed(team, FILES, name="Dam")
    assert_equal(feed, one_run())
    assert feed.results().json()["warnings"] == one_run().warnings
    assert "R2 jumped" in feed.results(format="text").text
    assert hashlib.sha256(FILES["2025-06-02.csv"]).hexdigest() in feed.results(format="html").text
    state = feed.state()
    assert (state["name"], state["targets"][0]["target"]) == ("Dam", "Near")
    assert state["last_round"].startswith("2025-06-11T23:44")
    assert [one["id"] for one in team.read("/series")["series"]] == [feed.id]


@pytest.mark.parametrize("order", ["forward", "shuffled"])
def test_the_order_of_the_files_does_not_matter(team, order):
    names = list(FILES) if order == "forward" else random.Random(4).sample(list(FILES), len(FILES))
    feed = Feed(team, {names[0]: FILES[names[0]]})
    for name in names[1:]:
        assert feed.add({name: FILES[name]}) == ["new"]
    assert_equal(feed, one_run())


def test_files_may_come_at_once(team):
    first, *others = FILES
    feed = Feed(team, {first: FILES[first]}, waits=False)
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda name: feed.send({name: FILES[name]}), [*others, *others[:3]])
        assert {answer.status_code for answer in answers} == {202}
    assert feed.state()["version"] == len(FILES)
    assert_equal(feed, one_run())


def test_an_append_computes_only_the_end(stack, team):
    *earlier, last = FILES
    feed = Feed(team, {name: FILES[name] for name in earlier})
    feed.add({last: FILES[last]})
    eventually(lambda: stack.logged(series=feed.id, version=2))
    assert [entry["days"] for entry in stack.logged(series=feed.id)] == [9, 2]


def test_a_file_that_grows_adds_only_what_is_new(stack, team):
    whole = as_csv(Site(days=3, seed=77).sights())
    # The first cut is within a line's last number, as when the station is still writing.
    cuts = whole.index(b"\n", 30_000) - 1, whole.index(b"\n", 70_000) + 1
    stored = "SELECT coalesce(sum(size_bytes), 0) FROM originals"
    before = stack.value(stored)
    feed = Feed(team, {"all.csv": whole[: cuts[0]]})
    assert feed.add({"all.csv": whole[: cuts[1]]}) == ["grown"]
    assert feed.add({"all.csv": whole}) == ["grown"]
    again = [feed.add({name: one}) for name, one in (("copy.csv", whole), ("all.csv", whole[:500]))]
    assert again == [["known"], ["known"]]
    assert (feed.state()["version"], stack.value(stored) - before) == (3, len(whole))
    assert_equal(feed, monitor(whole))
    (file,) = team.read(f"{feed.path}/files")["files"]
    assert file["sha256"] == hashlib.sha256(whole).hexdigest()
    assert team.get(f"{feed.path}/files/{file['number']}").content == whole


def test_files_that_overlap_or_share_a_name_all_count(team):
    files = [as_gka(hours(SIGHTS, first, last)) for first, last in ((20, 48), (0, 30))]
    feed = Feed(team, {"latest.gka": files[0]})
    assert feed.add({"latest.gka": files[1]}) == ["new"]
    assert_equal(feed, monitor(*files))


def test_two_faces_that_share_a_time_but_not_a_prism_are_both_stored(team):
    sights = hours(SIGHTS, 0, 6).with_columns(pl.col("time").dt.truncate("4m"))
    is_wrong = (pl.col("target") == "Near") & (pl.col("z_deg") > 180) & (pl.col("time") > at(5))
    sights = sights.with_columns(pl.col("distance_m") + 0.05 * is_wrong)
    assert_equal(Feed(team, {"sights.csv": as_csv(sights)}), monitor(sights))


def test_logs_tables_and_a_second_station_may_come_later(team):
    other = Site(station="Roof", seed=2).sights()
    log = hours(SIGHTS, 0, 60).filter(target="R1").select("station", "time", *WEATHER)
    logs = [as_csv(hours(log, first, first + 30)) for first in (0, 30)]
    stations = b"station,lat_deg,lon_deg,height_m\nPillar,46,7,100\nR1,46.0081,6.99806,220\n"
    feed = Feed(team, {"pillar.csv": as_csv(TWO_DAYS.drop(WEATHER))})
    feed.add({"second.csv": logs[1]}, "weather")
    feed.add({"roof.csv": as_csv(other)})
    feed.add({"first.csv": logs[0]}, "weather")
    feed.add({"stations.csv": stations}, "stations")
    assert_equal(feed, monitor(TWO_DAYS.drop(WEATHER), other, weather=logs, stations=stations))
    assert feed.rows().filter(station="Pillar")["north_mm"].count() > 400


def test_a_bad_file_is_refused_with_its_cause_and_harms_nothing(team):
    feed = Feed(team, {"first.csv": as_csv(TWO_DAYS)})
    before, good = feed.csv(), as_csv(hours(SIGHTS, 48, 50))
    header, row, *_ = good.splitlines()
    for content, cause in (
        (b"\n".join([header, row.replace(b"2025-06-04", b"2025-13-45")]), "row 2"),
        (PAPER.read_bytes(), "a series needs sights"),
        (b"\x00\x01\x02", "bad.csv"),
    ):
        answer = feed.send({"good.csv": good, "bad.csv": content})
        assert (answer.status_code, answer.json()["errors"][0]["file"]) == (422, "bad.csv")
        assert cause in answer.json()["detail"]
    assert "another value" in feed.send({"good.csv": good}, timezone="+02:00").json()["detail"]
    assert (feed.state()["version"], feed.csv()) == (1, before)
    assert feed.send({"good.csv": good}, **SETTINGS).status_code == 202


def test_what_would_fail_the_job_is_refused_at_once(team):
    files = parts({"sights.csv": as_csv(TWO_DAYS)})
    for settings, cause in (({}, "distance meter"), (SETTINGS | {"references": "R9"}, "no target")):
        answer = team.post("/series", files=files, data=settings)
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True)
    assert team.read("/series")["series"] == []


def test_a_log_that_contradicts_another_is_refused_before_any_sight_needs_it(team):
    feed = Feed(team, {"first.csv": as_csv(hours(SIGHTS, 0, 2))})
    log = hours(SIGHTS, 100, 104).filter(target="R1").select("time", *WEATHER)
    feed.add({"one.csv": as_csv(log), "same.csv": as_csv(log[2:])}, "weather")
    answer = feed.send({"other.csv": as_csv(log.with_columns(pl.col("t_c") + 5))}, "weather")
    assert (answer.status_code, "other.csv" in answer.text) == (422, True)
    feed.add_hours(SIGHTS, 100, 104)


def test_a_new_series_may_be_sent_again_with_its_key(team):
    query = SETTINGS | {"filename": "sights.csv"}
    sent = {
        "params": query,
        "data": as_csv(hours(SIGHTS, 0, 2)),
        "headers": {"Idempotency-Key": "1"},
    }
    assert len({team.post("/series", **sent).json()["id"] for _ in range(2)}) == 1
    assert (
        team.post("/campaigns", **sent | {"params": {}, "data": PAPER.read_bytes()}).status_code
        == 422
    )


def test_results_by_target_and_period(team):
    feed = Feed(team, {"sights.csv": as_csv(TWO_DAYS)})
    every = feed.rows()
    chosen = feed.rows(target="High", **{"from": "2025-06-02T14:00+02:00", "to": "2025-06-02"})
    wanted = every.filter(pl.col("time").is_between(at(12), at(24)), target="High")
    assert (chosen.height, chosen["along_mm"].to_list()) == (18, wanted["along_mm"].to_list())
    assert feed.results(**{"from": "2031-01-01"}).json()["results"] == []
    assert feed.results(to="2001-01-01", format="text").text
    for query, status in (
        ({"target": "Hihg"}, 404),
        ({"from": "2025-06-03", "to": "2025-06-02"}, 422),
        ({"to": "soon"}, 422),
    ):
        assert team.get(f"{feed.path}/results", **query).status_code == status
