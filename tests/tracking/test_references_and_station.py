import numpy as np
import polars as pl
import pytest

from tests.tracking.site import (
    PRISMS,
    REFERENCES,
    Site,
    at,
    changes,
    flagged,
    largest,
    monitor,
    said,
)


def along(name, mm):
    return mm * np.array(PRISMS[name]) / np.linalg.norm(PRISMS[name])


def of_targets(table):
    return table.remove(pl.col("target").is_in(REFERENCES))


@pytest.mark.parametrize(("name", "hour"), [("R1", 30), ("R2", 31.3), ("R3", 23.9), ("R4", 7)])
def test_a_reference_that_jumps_moves_no_other_target(plain, name, hour):
    results = monitor(Site(shifts=[(name, hour, along(name, 8))]).sights())
    moved = flagged(results, "reference_moved")
    assert set(moved["target"]) == {name}
    assert at(hour) <= moved["time"].min() < at(hour + 0.7)
    assert moved["time"].max() < at(hour + 6)
    assert largest(changes(results, plain).remove(target=name), "ppm") < 0.5
    assert said(results, f"{name} jumped at")
    assert results.targets.filter(target=name)["state"].item() == "jumped"


def test_a_reference_counts_again_only_when_it_is_steady(plain):
    steps = [("R1", 26 + 2 * n / 3, along("R1", 4)) for n in range(15)]
    results = monitor(Site(shifts=steps).sights())
    moved = flagged(results, "reference_moved")["time"]
    assert at(36) < moved.max() < at(42)
    assert (
        moved.len()
        == plain.rows.filter(pl.col("time").is_between(at(26), moved.max()), target="R1").height
    )
    assert largest(of_targets(changes(results, plain)), "ppm") < 0.5


def test_a_reference_that_sinks_is_found_when_the_air_cannot_explain_it(plain):
    results = monitor(Site(shifts=[("R2", 26, (0, 0, -25))]).sights())
    assert set(flagged(results, "reference_moved")["target"]) == {"R2"}
    assert largest(changes(results, plain).filter(target="Near"), "up_mm") < 1


def test_creep_is_reported():
    results = monitor(Site(days=6, mm_per_day={"R3": along("R3", 0.6)}).sights())
    assert results.targets.filter(state="creeping")["target"].to_list() == ["R3"]
    assert said(results, "R3 creeps")


@pytest.mark.parametrize(
    ("change", "size"),
    [
        ({"shifts": [("station", 29.9, (4, 3, 0))]}, "shifted by 5 mm"),
        ({"shifts": [("station", 29.9, (-300, 0, 400))]}, "shifted by 500 mm"),
        ({"turns": [(29.9, 20)]}, "by 20″"),
        ({"turns": [(29.9, 100 * 3600)]}, "by 360000″"),
    ],
    ids=("shift", "new pillar", "turn", "new set-up"),
)
def test_a_station_that_moves_is_told_from_the_air(plain, change, size):
    results = monitor(Site(**change).sights())
    assert size in said(results, "Pillar moved at 2025-06-03 06:00")[0]
    assert flagged(results, "station_moved").height
    assert not flagged(results, "reference_moved").height
    near = changes(results, plain).filter(target="Near")
    assert largest(near, "along_mm") < 0.6
    assert largest(near, "across_mm", "up_mm") < 2.5


def test_an_exchanged_instrument_is_taken_as_a_change_of_the_station(sights, plain):
    """It has another additive constant. An hour later, its zenith angles jump too."""
    exchanged = sights.with_columns(
        pl.col("distance_m") - 0.02 * (pl.col("time") > at(29.9)),
        pl.col("z_deg") + (180 - pl.col("z_deg")).sign() / 60 * (pl.col("time") > at(31.2)),
    )
    results = monitor(exchanged)
    assert not flagged(results, "reference_moved").height
    near = changes(results, plain).filter(target="Near")
    assert largest(near, "along_mm") < 0.6
    assert largest(near, "up_mm") < 2.5


def test_sights_that_may_be_from_either_side_of_a_turn_say_so():
    """The station turns after R2 and before Near, and R3 is the first to show it."""
    unsure = flagged(monitor(Site(turns=[(30.1, 60)]).sights()), "station_uncertain")
    assert unsure["target"].to_list() == ["Near", "High", "Middle"]
    assert (unsure["across_mm"].abs() < 1.1 * unsure["across_mm_u"]).all()


def test_a_front_is_not_taken_for_a_movement(sights):
    """The air turns 6 K colder between two rounds."""
    after = pl.col("time") > at(29.9)
    colder = sights.with_columns(
        pl.col("distance_m") * (1 + 5.4e-6 * after), pl.col("t_c") - 6 * after
    )
    results = monitor(colder)
    assert results.warnings == []
    assert largest(results.rows.filter(target="Near"), "along_mm") < 0.8


def test_with_one_reference_nbar_says_that_it_cannot_tell():
    results = monitor(Site(shifts=[("station", 30, along("R1", 10))]).sights(), references=["R1"])
    assert said(results, "cannot tell whether they moved, the station moved")
    assert flagged(results, "station_uncertain").height
