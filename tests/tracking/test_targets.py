"""What is given for a target, against the places that the synthetic site gave it."""

import numpy as np
import polars as pl
import pytest
from pyproj import Geod

from tests.tracking.site import PRISMS, Site, at, changes, flagged, largest, monitor, said

PARTS = ("along_mm", "across_mm", "up_mm")


def test_the_corrected_distance_is_the_true_one(plain):
    for name, place_m in PRISMS.items():
        own = plain.rows.filter(target=name)
        errors_m = own["corrected_distance_m"] - np.linalg.norm(place_m)
        assert own.height == 72
        assert abs(errors_m.mean()) < 1e-6 * np.linalg.norm(place_m) + 0.0002
        assert (errors_m.abs() < 2 * own["corrected_distance_m_u"]).all()


def test_a_still_site_has_no_flag_and_no_warning(plain):
    assert plain.rows["flags"].list.len().sum() == 0
    assert plain.warnings == []
    assert set(plain.targets["state"]) == {"still", "sound"}
    for part in PARTS:
        assert (plain.rows[part].abs() < 1.96 * plain.rows[f"{part}_u"]).mean() > 0.95


def test_a_step_shows_whole_in_its_round_and_nowhere_else(plain):
    line = np.array(PRISMS["High"]) / np.linalg.norm(PRISMS["High"])
    changed = changes(monitor(Site(shifts=[("High", 30, 3 * line)]).sights()), plain)
    is_after = (pl.col("target") == "High") & (pl.col("time") > at(30))
    assert changed.filter(is_after)["along_mm"].to_numpy() == pytest.approx(3, abs=0.011)
    assert largest(changed.filter(~is_after), *PARTS) == 0


def test_a_target_that_is_never_sighted_changes_no_other(sights, plain):
    assert monitor(sights.remove(target="Near")).rows.equals(plain.rows.remove(target="Near"))


@pytest.mark.parametrize("oriented_by", ["setting", "coordinates"])
def test_east_north_and_up_are_those_of_the_movement(oriented_by):
    """The circle's zero is turned to the east, so direction 0 has the azimuth 90°."""
    sights = Site(shifts=[("Near", 30, (40, -25, -60))]).sights()
    sights = sights.with_columns((pl.col("direction_deg") - 90) % 360)
    east, north, _ = PRISMS["R1"]
    lon, lat, _ = Geod(ellps="GRS80").fwd(7, 46, np.degrees(np.arctan2(east, north)), 912)
    table = f"name,latitude_deg,longitude_deg,height_m\nPillar,46,7,900\nR1,{lat},{lon},1020"
    known = {"zero_azimuth_deg": 90} if oriented_by == "setting" else {"stations": table.encode()}
    rows = monitor(sights, **known).rows
    after = rows.filter(pl.col("time") > at(30), target="Near")
    means = after.select(pl.mean("east_mm", "north_mm", "up_mm", "displacement_mm")).row(0)
    assert means == pytest.approx((40, -25, -60, np.linalg.norm((40, -25, -60))), abs=0.7)
    assert not rows["east_mm_u"].has_nulls()
    # Near is north-north-east of the station, so east is mostly to the right.
    assert after["across_mm"].mean() == pytest.approx((40 * 380 + 25 * 150) / 408.5, abs=0.7)


def test_without_an_orientation_there_is_no_east_or_north(plain):
    assert plain.rows["east_mm"].count() == plain.rows["north_mm_u"].count() == 0


def test_the_velocity_is_that_of_the_movement():
    results = monitor(Site(days=4, mm_per_day={"Near": (0, -6, -8)}).sights())
    fastest = results.targets.row(0, named=True)
    assert (fastest["target"], fastest["state"]) == ("Near", "moving")
    assert fastest["velocity_mm_per_day"] == pytest.approx(10, abs=0.3)
    assert fastest["up_mm_per_day"] == pytest.approx(-8, abs=0.3)
    assert results.targets["state"].to_list().count("moving") == 1
    lately = results.rows.filter(target="Near")["velocity_mm_per_day"].drop_nulls()
    assert lately.mean() == pytest.approx(10, abs=0.3)


def test_a_later_baseline_counts_from_there():
    sights = Site(shifts=[("Near", 10, (0, 0, 50))]).sights()
    near = monitor(sights, baseline_from=at(12).isoformat(), baseline_hours=6).rows.filter(
        target="Near"
    )
    assert near.filter(pl.col("time") < at(12))["up_mm"].count() == 0
    assert near["up_mm"].count() == 54
    assert largest(near, "up_mm") < 4


@pytest.mark.parametrize("name", ["Near", "R2"])
@pytest.mark.parametrize("hours", [(30, 30.6), (30, 38)])
def test_a_wrong_prism_costs_those_sights_alone(sights, name, hours):
    when = pl.col("time").is_between(*map(at, hours))
    place = ("distance_m", "z_deg", "direction_deg")
    wrong = sights.filter(when, target=name).with_columns(
        sights.filter(when, target="Middle")[place]
    )
    others = sights.remove(when, target=name)
    results = monitor(pl.concat([others, wrong]))
    marked = flagged(results, "wrong_prism")
    assert marked["target"].to_list() == [name] * (wrong.height // 2)
    assert marked["corrected_distance_m"].count() == marked["along_mm"].count() == 0
    assert largest(changes(results, monitor(others)), *PARTS) < 0.02
    assert not said(results, "jumped")


def test_one_sight_with_another_prism_constant_is_marked(sights):
    when = pl.col("time").is_between(at(8), at(8.6)) & (pl.col("target") == "Near")
    results = monitor(sights.with_columns(pl.col("distance_m") + 0.0344 * when))
    assert flagged(results, "wrong_prism")["target"].to_list() == ["Near"]


def test_a_single_face_is_freed_of_the_index_error(sights):
    """The index error is 5″, or 10 mm at Near."""
    lost = (pl.col("time") > at(20)) & (pl.col("z_deg") < 180) & (pl.col("target") == "Near")
    single = flagged(monitor(sights.remove(lost)), "one_face")
    assert single.height == 42
    assert abs(single["up_mm"].mean()) < 1
    assert abs(single["across_mm"].mean()) < 1


def test_a_station_that_reads_one_face_and_no_directions(sights):
    results = monitor(sights.filter(pl.col("z_deg") < 180).drop("direction_deg"))
    assert results.rows["across_mm"].count() == 0
    assert largest(results.rows.filter(target="Near"), "along_mm") < 1
    assert results.rows["displacement_mm"].count() == results.rows.height
    assert results.warnings == []
