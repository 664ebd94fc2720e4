"""Visits to a line, and their changes since the first."""

import json
import math

import pytest

import nbar
from tests.method.ground import tower
from tests.method.ground.tower import LENGTH_M, RISE_M, compute, day, epoch, line
from tests.support.files import DATA, as_csv

S, DH = "corrected_distance_m", "height_difference_m"
MOVED = DATA / "faults" / "method" / "moved_on_day_two.csv"


def visit(number, **moved):
    return day(range(24 * number, 24 * number + 3), **moved)


def flagged(results, flag):
    return [n for n, codes in enumerate(results.epochs["flags"]) if flag in codes]


def test_a_second_day_that_is_60_mm_longer_is_said_and_not_averaged_away():
    results = nbar.compute(MOVED, settings={"instrument": "leica"})
    first, second = results.visits.rows(named=True)
    assert (first[S], second[S]) == pytest.approx((13857.003, 13857.063), abs=0.005)
    assert (first["distance_change_m"], second["distance_change_m"]) == (
        None,
        pytest.approx(0.06, abs=1e-4),
    )
    assert (first["flags"], second["flags"]) == ([], ["marks_moved"])
    assert flagged(results, "marks_moved") == [3, 4, 5]
    assert results.lines[f"{S}_u"][0] >= 0.03
    assert json.loads(results.render("json"))["visits"] == results.to_dict()["visits"]
    for layout in ("full", "summary"):
        text = results.render(layout=layout).decode()
        assert "No check failed" not in text
        assert all(part in text for part in (f"{first[S]:.4f}", f"{second[S]:.4f}", "+60.0"))


def test_each_visit_has_the_result_that_it_would_have_alone():
    days = [visit(0), visit(1, longer_m=0.02, higher_m=0.3)]
    found = compute(days[0] + days[1]).visits
    for n, rows in enumerate(days):
        for name in (S, f"{S}_u", DH, f"{DH}_u"):
            assert found[name][n] == pytest.approx(line(rows)[name], abs=2e-5)
    assert found["height_change_m"][1] == pytest.approx(0.3, abs=1e-3)


@pytest.mark.parametrize(
    ("setting", "name", "change"),
    [
        ("sigma_distance_ppm", S, "distance_change_m"),
        ("sigma_deflection_arcsec", DH, "height_change_m"),
    ],
)
def test_the_errors_that_both_visits_share_cancel_in_the_change(setting, name, change):
    found = compute(visit(0) + visit(1), **{setting: 60}).visits.row(1, named=True)
    assert found[f"{name}_u"] > 0.1
    assert found[f"{change}_u"] < 0.1 * found[f"{name}_u"]


@pytest.mark.parametrize("second", ["another meter", "another certificate"])
def test_nothing_cancels_if_the_equipment_or_its_calibration_differs(second):
    meter = {
        "kind": "meter",
        "serial": "M1",
        "valid_from": "2025-01-01",
        "scale_ppm": 0,
        "scale_u_ppm": 20,
    }
    other = (
        {"serial": "M2"}
        if second == "another meter"
        else {"valid_from": "2025-06-02", "scale_ppm": 1}
    )
    rows = [row | {"equipment1": "M1"} for row in visit(0)]
    rows += [row | {"equipment1": (meter | other)["serial"]} for row in visit(1, longer_m=0.03)]
    results = nbar.compute(
        as_csv(rows), equipment=as_csv([meter, meter | other]), settings=tower.SETTINGS
    )
    first, later = results.visits.rows(named=True)
    assert later["distance_change_m_u"] == pytest.approx(
        math.hypot(first[f"{S}_u"], later[f"{S}_u"])
    )
    assert later["flags"] == []
    assert (later["equipment"], later["calibration"]) in (("M2", None), ("M1", "scale_ppm=1"))


@pytest.mark.parametrize(("pause_h", "visits"), [(7.9, 1), (8.1, 2)])
def test_a_pause_of_more_than_eight_hours_ends_a_visit(pause_h, visits):
    assert compute([epoch(0, 0), epoch(0, pause_h)]).visits.height == visits


@pytest.mark.parametrize("odd", [0, 2])
def test_the_line_rests_on_the_visits_that_agree(odd):
    results = compute([row for n in range(3) for row in visit(n, higher_m=0.5 * (n == odd))])
    assert flagged(results, "not_pooled") == [3 * odd, 3 * odd + 1, 3 * odd + 2]
    assert flagged(results, "marks_moved") == list(range(6 if odd else 3, 9))
    assert results.lines[DH][0] == pytest.approx(RISE_M, abs=0.03)


def test_a_long_series_is_cut_into_windows_and_a_moved_one_is_flagged():
    results = compute(day(range(72)) + day(range(72, 96), longer_m=0.005), pool_window_h=24)
    assert flagged(results, "marks_moved") == flagged(results, "not_pooled") == list(range(72, 96))
    assert flagged(results, "distance_drift") == []
    found, one_day = results.lines.row(0, named=True), line(day())
    assert (found["windows"], found["pooled_epochs"]) == (3, 72)
    assert found[S] == pytest.approx(LENGTH_M, abs=0.1e-6 * LENGTH_M)
    assert found[f"{S}_u"] == pytest.approx(one_day[f"{S}_u"], rel=0.03)


def test_the_layered_model_has_no_visits():
    assert compute(visit(0) + visit(1), path_model="layered").to_dict()["visits"] == []
