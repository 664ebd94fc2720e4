"""Dated changes of a series, and what a period's report says of them."""

import hashlib
from datetime import timedelta

import polars as pl
import pytest

from tests.archive.series.support import Feed, daily_files, hours
from tests.support.stack import eventually
from tests.tracking.site import Site, as_csv, at, monitor

SIGHTS = Site(days=4).sights()
FILES = daily_files(SIGHTS)
TWO_DAYS = hours(SIGHTS, 0, 48)
SECOND_DAY = {"from": "2025-06-03", "to": "2025-06-03"}


def logged(team):
    return [(e["action"], e["details"].get("reason")) for e in team.read("/audit")["events"]]


def said(report, words):
    return [warning for warning in report["warnings"] if words in warning]


def test_new_settings_without_a_date_act_on_the_whole_series(team):
    local = TWO_DAYS.with_columns(pl.col("time").dt.to_string("%Y-%m-%d %H:%M:%S"))
    feed = Feed(team, {"local.csv": as_csv(local)})
    settings = {"references": ["R1", "R2", "R3"], "timezone": "+02:00"}
    feed.change("settings", "the clock shows local time", settings=settings)
    assert feed.csv() == monitor(local, **settings).render("csv")
    assert feed.rows()["time"][0] < at(-1.9)
    assert logged(team)[0] == ("series.settings", "the clock shows local time")


def test_a_dated_change_of_references_leaves_the_past_alone(team):
    creeping = Site(days=4, mm_per_day={"R2": (3, 1.5, 0)}).sights()
    feed = Feed(team, {"sights.csv": as_csv(creeping)})
    before = feed.rows()
    feed.change(
        "settings", "R2 creeps", settings={"references": "R1,R3,R4"}, **{"from": "2025-06-04"}
    )
    after, is_early = feed.rows(), pl.col("time") < at(44)
    assert after.filter(is_early).equals(before.filter(is_early))
    assert not after.filter(~is_early).equals(before.filter(~is_early))
    assert [t["is_reference"] for t in feed.state()["targets"] if t["target"] == "R2"] == [False]
    assert said(feed.results().json(), "references changed at 2025-06-04 00:00 UTC: R2 creeps")


def test_a_file_is_read_with_the_clock_of_its_own_time(team):
    late = pl.col("time") + pl.when(pl.col("time") >= at(24)).then(timedelta(hours=1)).otherwise(
        timedelta()
    )
    first, second = (as_csv(hours(TWO_DAYS, h, h + 24).with_columns(late)) for h in (0, 24))
    feed = Feed(team, {"second.csv": second})
    feed.change("settings", settings={"clock_offsets_s": "Pillar=-3600"}, **{"from": "2025-06-03"})
    feed.add({"first.csv": first})
    assert feed.csv() == monitor(TWO_DAYS).render("csv")


def test_a_replaced_prism_goes_on_without_a_step(team):
    # 34 mm along the line, as between two makes of prism
    sights = Site(days=3, shifts=[("Near", 50, (12.5, 31.6, -2.5))]).sights()
    feed = Feed(team, {"sights.csv": as_csv(sights)})

    def last_day_mm():
        return feed.rows(target="Near").filter(pl.col("time") > at(50))["along_mm"]

    assert last_day_mm().mean() == pytest.approx(34, abs=1)
    change = feed.change("prisms", "a rock hit it", target="Near", time=at(50).isoformat())
    assert last_day_mm().abs().max() < 1
    assert said(feed.results().json(), "prism of Near was replaced at 2025-06-04 02:00")
    assert feed.delete(f"changes/{change['version']}", "it did move").status_code == 202
    assert last_day_mm().mean() == pytest.approx(34, abs=1)
    assert logged(team)[:2] == [
        ("series.undoing", "it did move"),
        ("series.prism_replaced", "a rock hit it"),
    ]


def test_excluded_sights_are_as_if_never_measured(team):
    feed = Feed(team, {"sights.csv": as_csv(TWO_DAYS)})
    whole, shown = feed.csv(), feed.rows(target="High")["time"][5]
    fog = {"from": at(30).isoformat(), "to": at(35.9).isoformat()}
    changes = [
        feed.change("exclusions", "fog", target="R1", **fog),
        feed.change("exclusions", "a bird", target="High", **{"from": shown.isoformat()}),
    ]
    left = TWO_DAYS.remove(pl.col("time").is_between(at(30), at(35.9)), target="R1")
    left = left.remove((pl.col("time") - shown).abs() < timedelta(minutes=1), target="High")
    assert TWO_DAYS.height - left.height == 2 * (9 + 1)
    assert feed.csv() == monitor(left).render("csv")
    assert said(feed.results().json(), "are excluded (R1): fog")
    assert not said(feed.results(target="High").json(), "fog")
    assert [feed.delete(f"changes/{one['version']}").status_code for one in changes * 2] == [
        202,
        202,
        409,
        409,
    ]
    assert feed.csv() == whole


def test_a_withdrawn_file_no_longer_counts_even_if_it_comes_again(team):
    first, second = (as_csv(hours(SIGHTS, h, h + 24)) for h in (0, 24))
    feed = Feed(team, {"first.csv": first, "second.csv": second})
    assert feed.delete("files/2", "of another site").status_code == 202
    assert feed.add({"second.csv": second}) == ["known"]
    assert feed.csv() == monitor(first).render("csv")
    assert team.get(f"{feed.path}/files/2").content == second
    feed.delete("files/1")
    assert (feed.state()["sight_count"], feed.state()["targets"], feed.rows().height) == (0, [], 0)
    feed.delete("changes/2", "it was ours")
    assert feed.csv() == monitor(second).render("csv")


def test_a_change_that_cannot_be_right_is_refused(team):
    feed = Feed(team, {"sights.csv": as_csv(hours(SIGHTS, 0, 3))})
    for what, body, cause in (
        ("settings", {"settings": {"references": "R1,R22"}}, "did you mean R2?"),
        ("settings", {"settings": {"alarm_displacement_mm_by_target": {"Naer": 3}}}, "Near?"),
        ("settings", {"settings": {"baseline_hour": 3}}, "baseline_hours?"),
        ("settings", {"settings": {"wavelength_nm": None}}, "distance meter"),
        ("settings", {"settings": {"columns": {"time": "ignore"}}}, "needs a time"),
        ("settings", {}, "change nothing"),
        ("prisms", {"target": "Near", "time": "2025-06-02", "reason": " "}, "reason"),
        ("exclusions", {"from": "2025-06-03", "to": "2025-06-02"}, "ends before"),
        ("exclusions", {"from": "2025-06-03", "station": "Pilar"}, "Pillar?"),
    ):
        answer = team.post(f"{feed.path}/{what}", json={"reason": "a test"} | body)
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
    assert [change["kind"] for change in team.read(f"{feed.path}/changes")["changes"]] == [
        "created"
    ]


def test_a_withdrawn_series_is_kept_but_takes_nothing(team):
    feed = Feed(team, {"sights.csv": as_csv(hours(SIGHTS, 0, 3))})
    before = feed.csv()
    assert team.request("DELETE", feed.path, params={"reason": "site closed"}).status_code == 204
    assert team.read("/series")["series"] == []
    assert team.read("/series", withdrawn=True)["series"][0]["withdrawal_reason"] == "site closed"
    assert feed.send({"more.csv": as_csv(hours(SIGHTS, 3, 4))}).status_code == 409
    assert team.get(f"{feed.path}/results").status_code == 410
    team.post(f"{feed.path}/reinstatement")
    assert feed.csv() == before
    assert logged(team)[:2] == [("series.reinstated", None), ("series.withdrawn", "site closed")]


def test_certificates_come_from_the_register_and_stay_until_a_change(team):
    prism = {"kind": "reflector", "serial": "P-1", "additive_constant_mm": 30}
    entry = team.post("/equipment", json=prism).json()
    sights = hours(SIGHTS, 0, 3)
    feed = Feed(team, {"sights.csv": as_csv(sights)}, equipment_at="Near=P-1")
    plain_m = monitor(sights).rows.filter(target="Near")["corrected_distance_m"][0]

    def added_mm():
        return 1000 * (feed.rows(target="Near")["corrected_distance_m"][0] - plain_m)

    corrected = prism | {"additive_constant_mm": -30, "reason": "the sign"}
    team.post(f"/equipment/{entry['id']}/corrections", json=corrected).raise_for_status()
    feed.add_hours(SIGHTS, 24, 25)
    feed.change("settings", settings={"baseline_hours": 12})
    assert added_mm() == pytest.approx(30, abs=0.01)
    feed.change("settings", "the register was corrected")
    assert added_mm() == pytest.approx(-30, abs=0.01)


def test_a_report_stays_the_same_or_says_what_has_changed(team):
    first, second, third, fourth = ({name: FILES[name]} for name in FILES)
    feed = Feed(team, second)
    assert said(feed.results(**SECOND_DAY).json(), "after 2025-06-03 20:44 UTC are not final")
    feed.add(third)
    report = feed.results(**SECOND_DAY)
    named = {file["name"]: file["sha256"] for file in report.json()["origin"]["files"]}
    assert named == {name: hashlib.sha256(FILES[name]).hexdigest() for name in second | third}
    assert not said(report.json(), "final") + said(report.json(), "revised")
    # Its summary is that of the period's end, and not of today.
    last_rows = {row["target"]: row for row in report.json()["results"]}
    for target in report.json()["targets"]:
        assert target["along_mm"] == last_rows[target["target"]]["along_mm"]

    printed = feed.results(format="html", **SECOND_DAY).content
    feed.add(fourth)
    assert feed.results(**SECOND_DAY).content == report.content
    assert feed.results(format="html", **SECOND_DAY).content == printed

    before = feed.rows(**SECOND_DAY)
    feed.add(first)  # It comes late, and moves the baseline.
    after = feed.rows(**SECOND_DAY)
    parts = ("along_mm", "across_mm", "up_mm")
    most_mm = max((after[part] - before[part]).abs().max() for part in parts)
    (note,) = said(feed.results(**SECOND_DAY).json(), "revised")
    assert "version 4 revised this period (2025-06-02.csv)" in note
    assert note.endswith(f"changed: {36 * 7}, by up to {most_mm:.2f} mm.")


def test_a_new_release_computes_again_and_says_what_that_changed(stack, team):
    feed = Feed(team, dict(list(FILES.items())[:3]))
    report, key = (
        feed.results(**SECOND_DAY).json(),
        f"(SELECT key FROM series WHERE id = '{feed.id}')",
    )
    # As an earlier release might have left it: other numbers, and checkpoints of another form.
    stack.value(
        "UPDATE series_results SET up_mm = up_mm + 0.25 "
        f"WHERE series_key = {key} AND target = 'High';"
        f"UPDATE series_checkpoints SET content = 'other' WHERE series_key = {key};"
        f"UPDATE series_states SET software_version = '0.0.1' WHERE series_key = {key} RETURNING 1"
    )
    eventually(lambda: team.get(f"{feed.path}/results").status_code != 409)
    later = feed.results(**SECOND_DAY).json()
    assert later["results"] == report["results"]
    assert said(later, "computed this period again. Results that changed: 36, by up to 0.25 mm")
