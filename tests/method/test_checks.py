import numpy as np
import pytest

from nbar.model.method_texts import version1, version2
from tests.support.files import EPOCH, compute, one

CHECKS = {*version1.DESCRIPTION.checks, *version2.DESCRIPTION.checks}
WEATHER = {
    "N1": None, "t1_c": 15.0, "p1_hpa": 980.0, "rh1_pct": 50.0,
    "N2": None, "t2_c": 14.5, "p2_hpa": 971.7, "rh2_pct": 50.0,
}  # fmt: skip
NOISE = {"z1_deg": 1 / 3600, "z2_deg": 1 / 3600, "distance_m": 0.001} | {
    f"{name}{end}_{unit}": sigma
    for end in (1, 2)
    for name, unit, sigma in (("t", "c", 0.3), ("p", "hpa", 0.3), ("rh", "pct", 5))
}


def clean_line(count, seed=0):
    random = np.random.default_rng(seed)
    epoch = EPOCH | WEATHER | {"ht1_m": 1.6, "ht2_m": 1.6, "hi1_m": 1.6, "hi2_m": 1.6}
    return [
        epoch | {name: epoch[name] + random.normal(0, sigma) for name, sigma in NOISE.items()}
        for _ in range(count)
    ]


@pytest.fixture(params=["ground", "layered"])
def settings(request):
    return {"instrument": "leica", "path_model": request.param}


def failed_checks(rows, settings):
    flags = compute(rows, **settings).epochs["flags"].to_list()
    return {n: failed for n, codes in enumerate(flags) if (failed := set(codes) & CHECKS)}


def test_clean_noisy_epochs_are_seldom_flagged(settings):
    assert len(failed_checks(clean_line(2000), settings)) < 20


@pytest.mark.parametrize(
    ("column", "blunder", "flag"),
    [
        ("t2_c", 5, "closure_outlier"),
        ("z1_deg", 1 / 60, "zenith_outlier"),
        ("ht2_m", -1.6, "zenith_outlier"),
        ("distance_m", 0.034, "distance_drift"),
    ],
)
def test_a_planted_blunder_is_flagged_at_its_epoch_and_still_counted(
    column, blunder, flag, settings
):
    rows = clean_line(9)
    rows[4][column] += blunder
    failed = failed_checks(rows, settings)
    assert list(failed) == [4]
    assert flag in failed[4]
    assert compute(rows, instrument="leica").summary["closures"] == 9


def test_a_thermometer_that_is_always_off_is_flagged_throughout(settings):
    rows = [row | {"t2_c": row["t2_c"] + 3} for row in clean_line(9)]
    assert all("closure_bias" in failed_checks(rows, settings)[n] for n in range(9))


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"z1_deg": 89.0}, "implausible_k"),
        ({"known_dh_m": -71.66}, "known_dh_mismatch"),
        ({"distance2_m": 4454.234}, "return_distance_mismatch"),
        ({"t2_c": 15.0, "p2_hpa": 980.0}, "identical_weather"),
        ({"p1_hpa": 1015, "p2_hpa": 1006.4, "height1_m": 600}, "pressure_height_mismatch"),
        ({"p1_hpa": 742, "p2_hpa": 735.7}, "pressure_like_mmhg"),
        ({"distance_m": 150, "z1_deg": 89.0, "z2_deg": 91.001}, "short_line"),
    ],
)
def test_each_check_can_fail(changes, flag, settings):
    sound = WEATHER | {"known_dh_m": 71.66 if "known_dh_m" in changes else None}
    assert one(sound, **settings)["flags"] == []
    assert flag in one(sound | changes, **settings)["flags"]


@pytest.mark.parametrize(("change", "flagged"), [(0.0, True), (0.3, False)])
def test_a_large_k_is_weather_only_if_it_changes(change, flagged):
    """On a level line of 1 km with both ends low, k is about 3."""
    rows = []
    for hour in range(6):
        k = 3 * (1 + change * np.sin(hour))
        z_deg = 90 + np.degrees(1000 / 6_371_000) * (1 - k) / 2
        level = {"z1_deg": z_deg, "z2_deg": z_deg, "distance_m": 1000.0, "N1": 280, "N2": 280}
        rows.append(EPOCH | level | {"time": f"2025-06-01T0{hour}:00"})
    expected = {n: {"implausible_k"} for n in range(6)} if flagged else {}
    assert failed_checks(rows, {"instrument": "leica"}) == expected


def test_without_weather_the_geometry_is_still_reported():
    bare, full = one({"N1": None, "N2": None}), one()
    assert (bare["k"], bare["delta_n"]) == pytest.approx((full["k"], full["delta_n"]))
    assert bare["N_bar"] is bare["corrected_distance_m"] is None
    assert {"no_refractivity", "no_instrument"} <= set(bare["flags"])


def test_a_faulty_thermometer_is_found_on_a_line_that_is_entered_from_both_ends(settings):
    rows = [row | {"t2_c": row["t2_c"] + 5} for row in clean_line(10)]
    swap = str.maketrans("12", "21")
    for n in range(1, 10, 2):
        rows[n] = {name.translate(swap): value for name, value in rows[n].items()}
        rows[n] |= {"from": "B", "to": "A"}
    assert failed_checks(rows, settings) == {n: {"closure_bias"} for n in range(10)}
