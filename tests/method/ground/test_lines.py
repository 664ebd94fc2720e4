import numpy as np
import pytest
from polars.testing import assert_frame_equal

import nbar
from tests.method.ground import tower
from tests.method.ground.tower import LENGTH_M, LEVEL_GROUND_M, RISE_M, compute, day, epoch, line
from tests.support.files import as_csv

STEEP = epoch(0) | {"z1_deg": 80.008, "z2_deg": 100.008, "N1": 280, "N2": 270.7}
S, DH = "corrected_distance_m", "height_difference_m"


def flagged(results, flag):
    return [n for n, codes in enumerate(results.epochs["flags"]) if flag in codes]


@pytest.mark.parametrize("changes", [{}, {"time": None}, {"N2": None}, {"known_dh_m": RISE_M}])
def test_a_day_of_epochs_finds_the_length_and_the_height(changes):
    rows = [row | changes for row in day()]
    pooled, layered = line(rows), line(rows, path_model="layered")
    for name, truth in ((S, LENGTH_M), (DH, RISE_M)):
        assert abs(pooled[name] - truth) < 1.96 * pooled[f"{name}_u"]
    assert abs(pooled[DH] - RISE_M) < 0.5 * abs(layered[DH] - RISE_M)
    assert pooled[S] == pytest.approx(LENGTH_M, abs=0.1e-6 * LENGTH_M)
    assert (pooled["pooled_epochs"], pooled["windows"]) == (24, 1)
    assert layered["pooled_epochs"] is layered["best_help"] is None


def test_the_order_and_the_direction_of_the_epochs_do_not_matter():
    rows = day()
    mixed = [tower.turned(row) if n % 2 else row for n, row in enumerate(rows)]
    plain, found = line(rows), line(mixed[:1] + mixed[:0:-1])
    for name in (S, f"{S}_u", DH, f"{DH}_u"):
        assert found[name] == pytest.approx(plain[name], abs=1e-6)


def test_a_line_does_not_depend_on_the_other_lines():
    others = [row | {"to": f"C{n}"} for n in range(150) for row in day((n % 24, 30), longer_m=n)]
    among = compute(others + day()).lines.row(-1, named=True)
    for name, value in line(day()).items():
        if name.startswith((S, DH)):
            assert among[name] == pytest.approx(value, abs=1e-8)


def test_many_rounds_in_one_hour_count_as_one_sample_of_weather():
    single, rounds = (line([epoch(1, n / 200) for n in range(count)]) for count in (1, 90))
    assert rounds[f"{S}_u"] > 0.8 * single[f"{S}_u"]


def test_one_night_is_hardly_surer_than_its_epochs():
    results = compute([epoch(0.8, hour) for hour in range(12)])
    for name, part in ((S, f"{S}_u_air"), (DH, f"{DH}_u_asymmetry")):
        assert results.lines[f"{name}_u"][0] > 0.9 * results.epochs[part][0]


def test_a_known_height_difference_bears_on_the_pooled_length():
    """In horizontal layers, N̄ changes by −a·cot z̄, so S changes by cot z̄ times Δh's error."""
    rows = [STEEP | {"time": row["time"]} for row in day(range(3))]
    options = {"sigma_k": 10, "sigma_dh_m": 0.0001}
    rise_m = line(rows, **options)[DH]
    low, high = (
        line([row | {"known_dh_m": rise_m + change_m} for row in rows], **options)
        for change_m in (-0.01, 0.01)
    )
    assert high[S] - low[S] == pytest.approx(-0.02 * np.tan(np.radians(10)), rel=0.1)
    assert high[DH] == pytest.approx(low[DH] * high[S] / low[S], abs=1e-4)


def test_the_meter_the_sensors_and_the_deflections_never_average_out():
    large = {
        "sigma_N": 2,
        "sigma_distance_mm": 3,
        "sigma_distance_ppm": 2,
        "sigma_deflection_arcsec": 20,
    }
    found = line(day(), **large)
    assert found[f"{S}_u"] == pytest.approx(
        np.linalg.norm([0.004 / 2**0.5, 0.003, 0.004]), rel=0.03
    )
    assert found[f"{DH}_u"] == pytest.approx(LENGTH_M * np.radians(20 / 3600) / 2**0.5, rel=0.03)


def test_a_scatter_beyond_the_settings_widens_the_uncertainty():
    """Every other z̄ is 10″ up or down, so the mean of 24 is good to 2″."""
    rows = [epoch(0, hour, higher_m=0.097 * (-1) ** hour) for hour in range(24)]
    assert line(rows)[f"{DH}_u"] >= 0.097 / 24**0.5


@pytest.mark.parametrize("place", [0, 15, 23])
@pytest.mark.parametrize(
    ("column", "blunder", "flag"),
    [
        ("z1_deg", 1 / 60, "zenith_outlier"),
        ("N2", 5, "closure_outlier"),
        ("distance_m", 0.01, "distance_drift"),
    ],
)
def test_a_blunder_is_flagged_and_does_not_drag_the_line(column, blunder, flag, place):
    rows = day()
    without = line(rows[:place] + rows[place + 1 :])
    rows[place][column] += blunder
    results = compute(rows)
    assert flagged(results, flag) == flagged(results, "not_pooled") == [place]
    found = results.lines.row(0, named=True)
    assert (found[S], found[DH]) == pytest.approx((without[S], without[DH]), abs=1e-5)
    assert found["pooled_epochs"] == 23


@pytest.mark.parametrize(
    ("moved", "flag"),
    [({"longer_m": 0.005}, "distance_drift"), ({"higher_m": 0.1}, "zenith_outlier")],
)
def test_the_epochs_after_a_movement_are_flagged_and_left_out(moved, flag):
    results = compute(day(range(16)) + day(range(16, 24), **moved))
    assert flagged(results, flag) == flagged(results, "not_pooled") == list(range(16, 24))


@pytest.mark.parametrize("count", [2, 24])
def test_where_half_of_the_epochs_moved_no_side_is_chosen(count):
    rows = [epoch(0, hour, longer_m=0.02 * (hour >= count / 2)) for hour in range(count)]
    results = compute(rows)
    assert flagged(results, "distance_drift") == list(range(count))
    found = results.lines.row(0, named=True)
    assert found["pooled_epochs"] == count
    assert all(abs(found[S] - LENGTH_M - moved_m) < 1.96 * found[f"{S}_u"] for moved_m in (0, 0.02))


@pytest.mark.parametrize("hours", [2, 30], ids=["one visit", "two visits"])
def test_epochs_are_weighted_by_the_inverse_of_their_variance(hours):
    """One thermometer makes an epoch three times less sure than the other. The air is alike."""
    sensors = "kind,serial,t_correction_k,t_u_k\nsensor,sure,0,3\nsensor,unsure,0,9\n"
    weather = {"N1": None, "t1_c": 15, "p1_hpa": 1000, "rh1_pct": 50, "N2": None}
    rows = [
        epoch(0, 0) | weather | {"equipment1": "sure"},
        epoch(0, hours, longer_m=0.01) | weather | {"equipment1": "unsure"},
    ]
    settings = tower.SETTINGS | {"sigma_N": None, "instrument": "leica", "reference_N": None}
    results = nbar.compute(as_csv(rows), equipment=sensors.encode(), settings=settings)
    sure_m, unsure_m = results.epochs[S]
    assert (results.lines[S][0] - sure_m) / (unsure_m - sure_m) == pytest.approx(0.1, abs=0.005)


def test_an_excluded_row_changes_nothing_at_all():
    rows = day(range(3, 20))
    wild = {"excluded": "wrong target", "distance_m": 9000.0, "above_ground1_m": 30.0, "N2": None}
    excluded = [epoch(3, hour) | wild for hour in (-200.5, -1.5, *np.arange(3, 23, 0.5), 27)]
    plain, among = compute(rows), compute(rows + excluded)
    assert_frame_equal(among.epochs.head(len(rows)), plain.epochs, rel_tol=1e-12, abs_tol=1e-12)
    counts = ("epochs", "excluded_epochs", "first_time", "last_time")
    assert_frame_equal(
        among.lines.drop(counts), plain.lines.drop(counts), rel_tol=1e-12, abs_tol=1e-12
    )
    assert_frame_equal(among.visits, plain.visits, rel_tol=1e-12, abs_tol=1e-12)


def test_a_row_without_one_temperature_is_no_outlier_and_no_visit_of_its_own():
    rows = day()
    rows[14]["N2"] = None
    results = compute(rows)
    assert results.summary["flags"] == {"one_end_only": 1}
    assert results.visits["epochs"].to_list() == [24]


def test_an_excluded_epoch_is_not_pooled_and_a_line_of_them_has_no_result():
    rows = day()
    rows[3] |= {"excluded": "wrong prism", "distance_m": LENGTH_M + 0.034}
    other = [row | {"to": "C", "excluded": "test"} for row in day(range(2))]
    first, second = compute(rows + other).lines.rows(named=True)
    assert first[S] == pytest.approx(line(rows[:3] + rows[4:])[S], abs=1e-6)
    assert (second[S], second["pooled_epochs"], second["best_help"]) == (None, 0, None)


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        (day(), {"sigma_distance_ppm": 2}, ("meter", "calibration")),
        (day(), {"sigma_N": 1}, ("sensors", "calibration")),
        (day(), {"sigma_height_m": 0.1}, ("heights", "none")),
        ([epoch(0) | {"N2": None}], {"sigma_N": 1}, ("sensors", "second_end_weather")),
        ([STEEP], {"sigma_k": 0.5}, ("air_along_beam", "levelled_height")),
        ([epoch(1.5) | {"known_dh_m": RISE_M}], {}, ("air_along_beam", "terrain")),
        (
            [epoch(1.5) | {"known_dh_m": RISE_M}],
            {"ground_m": LEVEL_GROUND_M},
            ("air_along_beam", "evening_epochs"),
        ),
    ],
)
def test_a_line_says_what_limits_it_and_what_would_help(rows, options, expected):
    found = line(rows, **options)
    assert (found["limited_by"], found["best_help"]) == expected
