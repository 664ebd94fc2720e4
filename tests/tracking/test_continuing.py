"""The order of the files, the finality of results, checkpoints, and dated changes."""

import json
from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest

from nbar.intake.feed import read_rows
from nbar.model.series import LOGGED, Exclusion, Period, Plan, Replacement
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.sources import Source
from nbar.tracking.overview import stations_of, targets_of
from nbar.tracking.tracker import (
    READ_AFTER,
    READ_BEFORE,
    Tracker,
    first_day_changed_by,
    start_of,
)
from tests.tracking.site import METER, REFERENCES, Site, as_csv, at, largest, monitor, said

SETTINGS = SeriesSettings(references=REFERENCES, **METER)
PLAN = Plan((Period(SETTINGS),))
NO_LOGS = LOGGED.to_frame()


def readings_of(sights):
    return read_rows(Source("sights.csv", as_csv(sights)), SETTINGS).readings


def rows_of(sights, plan):
    return Tracker(plan).advance(readings_of(sights), NO_LOGS).rows


@pytest.fixture(scope="module")
def eventful():
    """A reference jumps and the station turns, both near midnight. Some readings are missing."""
    site = Site(days=4, shifts=[("R2", 47.2, (6, 6, 0))], turns=[(72.2, 30)], heating_k=5)
    return readings_of(site.sights().sample(fraction=0.9, seed=1))


def test_files_may_come_in_any_order_and_twice(sights, plain):
    parts = [sights[start : start + 301] for start in (701, 0, 500, 250, 0, 900)]
    assert monitor(*parts).rows.equals(plain.rows)


def test_two_values_for_one_sight_are_both_left_out(sights):
    other = sights[405:406].with_columns(pl.col("distance_m") + 0.01)
    results = monitor(sights, other)
    assert results.rows.equals(monitor(sights.remove(time=other["time"].item())).rows)
    assert said(results, "different values for the same sights")


def test_each_station_is_computed_on_its_own(sights, plain):
    other = Site(station="Roof", seed=2, turns=[(20, 50)]).sights()
    assert monitor(pl.concat([other, sights])).rows.filter(station="Pillar").equals(plain.rows)


@pytest.mark.parametrize("hour", [3.1, 26.8, 50.3])
def test_a_result_is_final_after_three_hours(eventful, hour):
    early = eventful.filter(pl.col("time") <= at(hour))
    later = eventful.filter(pl.col("time") <= at(hour + 8))
    final = pl.col("time") <= at(hour - 3)
    first, second = (
        Tracker(PLAN).advance(one, NO_LOGS).rows.filter(final) for one in (early, later)
    )
    assert first.height
    assert first.equals(second)


def test_appends_from_checkpoints_give_the_numbers_of_one_run(eventful):
    plan = replace(PLAN, replacements=(Replacement("Near", at(47)),))
    whole = Tracker(plan)
    expected = whole.advance(eventful, NO_LOGS)
    checkpoint, rows, events = None, [], []
    for hour in (13, 29, 52.5, 60, 77, 96):
        tracker = Tracker(plan, checkpoint)
        start = start_of(tracker.next_day) if checkpoint else at(0)
        stored = eventful.filter(pl.col("time").is_between(start - READ_BEFORE, at(hour)))
        final = tracker.advance(stored, NO_LOGS, first_day_changed_by(at(hour)))
        checkpoint = json.loads(json.dumps(tracker.checkpoint(), allow_nan=False, sort_keys=True))
        rows, events = [*rows, final.rows], [*events, final.events]
    open_end = tracker.advance(stored, NO_LOGS)
    assert pl.concat([*rows, open_end.rows]).equals(expected.rows)
    assert pl.concat([*events, open_end.events]).equals(expected.events)
    assert expected.events["kind"].to_list() == ["reference_moved", "station_moved"]
    assert targets_of(tracker).equals(targets_of(whole))
    assert stations_of(tracker) == stations_of(whole)
    assert timedelta(hours=3) < READ_AFTER


def test_references_may_change_at_a_date():
    """R1 leaves the references just before it moves, and Middle joins them."""
    sights = Site(shifts=[("R1", 31, (0, 30, 0))]).sights()
    later = Period(replace(SETTINGS, references=("Middle", "R2", "R3", "R4")), start=at(30))
    rows = rows_of(sights, Plan((Period(SETTINGS), later)))
    before = pl.col("time") < at(27)
    assert rows.filter(before).equals(rows_of(sights, PLAN).filter(before))
    assert set(rows["flags"]) == {""}
    assert largest(rows.filter(target="Near"), "along_mm") < 0.7


def test_excluded_sights_are_as_if_they_had_not_come(sights):
    plan = replace(PLAN, exclusions=(Exclusion(at(5), at(9), "R1"), Exclusion(at(30), at(31))))
    time = pl.col("time")
    rest = sights.remove(time.is_between(at(5), at(9)), target="R1").remove(
        time.is_between(at(30), at(31))
    )
    assert rows_of(sights, plan).equals(rows_of(rest, PLAN))


@pytest.mark.parametrize("name", ["Near", "R3"])
def test_a_replaced_prism_goes_on_without_a_step(name):
    sights = Site(shifts=[(name, 31, (200, -700, 50))]).sights()
    rows = rows_of(sights, replace(PLAN, replacements=(Replacement(name, at(31)),)))
    assert rows.filter(pl.col("flags") != "").select("target", "flags").rows() == [
        (name, "prism_replaced")
    ]
    assert largest(rows.filter(target=name), "along_mm") < 1
    assert largest(rows.filter(target=name), "across_mm", "up_mm") < 5


def test_a_target_keeps_its_speed_across_a_new_prism():
    site = Site(days=3, shifts=[("Near", 55, (0, 0, 300))], mm_per_day={"Near": (0, 0, -48)})
    rows = rows_of(site.sights(), replace(PLAN, replacements=(Replacement("Near", at(55)),)))
    up_mm = rows.filter(pl.col("time") > at(48), target="Near")["up_mm"]
    assert up_mm[-10:].mean() - up_mm[:10].mean() == pytest.approx(-2 * 26 * 2 / 3, abs=1.5)


def test_faces_with_one_time_that_do_not_pair_get_a_row_each():
    is_off = (pl.col("target") == "Near") & (pl.col("z_deg") > 180)
    sights = (
        Site(days=0.3)
        .sights()
        .with_columns(pl.col("time").dt.truncate("4m"), pl.col("distance_m") + 0.05 * is_off)
    )
    times = rows_of(sights, PLAN).filter(target="Near")["time"]
    assert times.n_unique() == times.len() == sights.filter(target="Near").height
