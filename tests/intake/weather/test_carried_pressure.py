import math

import pytest

import nbar
from tests.intake.campaigns import BARE, column, log, read, warnings_with
from tests.support.files import as_csv

# The ICAO standard atmosphere, which is dry, at 0 m and at 1000 m.
LOW, HIGH = {"t": 15.0, "p": 1013.25}, {"t": 8.5, "p": 898.746}
HALF_GAMMA_DEG = 0.022
SLOPE_DEG = math.degrees(math.asin(1000 / 5000))
CLIMB = BARE | {
    "z1_deg": 90 - SLOPE_DEG + HALF_GAMMA_DEG,
    "z2_deg": 90 + SLOPE_DEG + HALF_GAMMA_DEG,
    "distance_m": 5000,
    "t1_c": LOW["t"],
    "t2_c": HIGH["t"],
    "rh1_pct": 0,
    "rh2_pct": 0,
}
BY_GAMMA = {"distance_m": None, "gamma_arcsec": math.degrees(4898.98 / 6_371_000) * 3600}


@pytest.mark.parametrize(
    ("changes", "end", "expected_hpa"),
    [
        ({"p1_hpa": LOW["p"]}, 2, HIGH["p"]),
        ({"p2_hpa": HIGH["p"]}, 1, LOW["p"]),
        ({"p1_hpa": LOW["p"], "t1_c": None}, 2, HIGH["p"]),
        ({"p2_hpa": HIGH["p"], "t2_c": None}, 1, LOW["p"]),
        ({"p1_hpa": LOW["p"]} | BY_GAMMA, 2, HIGH["p"]),
    ],
)
def test_the_carried_pressure_is_that_of_the_standard_atmosphere(changes, end, expected_hpa):
    found = read([CLIMB | changes])
    assert column(found, f"p{end}_hpa") == [pytest.approx(expected_hpa, abs=0.01)]
    assert column(found, f"p{end}_carried_m") == [pytest.approx(1000, abs=0.01)]
    assert column(found, f"p{3 - end}_carried_m") == [None]
    assert warnings_with(found, "carried from the other end through up to 1000 m")


def test_moist_air_weighs_less():
    """Saturated air of 30 °C holds 42.47 hPa of vapour. The column is summed metre by metre."""
    expected_hpa = 1000.0
    for _ in range(1000):
        density = 100 * ((expected_hpa - 42.47) / 287.05 + 42.47 / 461.5) / 303.15
        expected_hpa -= density * 9.80665 / 100
    air = {"t1_c": 30, "t2_c": 30, "rh1_pct": 100, "rh2_pct": 100, "p1_hpa": 1000}
    assert column(read([CLIMB | air]), "p2_hpa") == [pytest.approx(expected_hpa, abs=0.15)]


def test_the_height_is_that_between_the_instruments():
    """The marks are level. At end 2 the instrument is 10 m up and the target at the mark."""
    z2_deg = 90 + math.degrees(math.asin(10 / 5000))
    heights = {"hi1_m": 0, "ht1_m": 0, "hi2_m": 10, "ht2_m": 0}
    found = read([CLIMB | {"z1_deg": 90, "z2_deg": z2_deg, "p1_hpa": 1000} | heights])
    assert column(found, "p2_carried_m") == [pytest.approx(10, abs=0.001)]


@pytest.mark.parametrize("changes", [{"p2_hpa": 900}, {"N2": 250}, {"t2_c": None}])
def test_nothing_is_carried_to_an_end_that_has_no_use_for_it(changes):
    found = read([CLIMB | {"p1_hpa": 1013} | changes])
    assert column(found, "p2_hpa") == [changes.get("p2_hpa")]
    assert not warnings_with(found, "carried")


def test_the_layered_model_carries_nothing_for_input_that_the_first_release_took():
    named = read([CLIMB], {"b.csv": log("station,p_hpa", ",A,1013.25")}, path_model="layered")
    assert column(named, "p2_hpa") == [None]
    logs, setting = {"b.csv": log("p_hpa", ",1013.25")}, "b.csv=A"
    found = read([CLIMB], logs, path_model="layered", weather_stations=setting)
    assert column(found, "p2_hpa") == [pytest.approx(HIGH["p"], abs=0.01)]


@pytest.mark.parametrize("path_model", ["ground", "layered"])
def test_one_barometer_gives_a_larger_uncertainty_than_two(path_model):
    def result(**read_at_end_2):
        settings = {
            "instrument": "leica",
            "path_model": path_model,
            "weather_stations": "weather=A",
        }
        barometer = log("p_hpa", f",{LOW['p']}").encode()
        results = nbar.compute(
            as_csv([CLIMB | read_at_end_2]), weather=barometer, settings=settings
        )
        return results.epochs.select("refined_N_bar", "refined_N_bar_u").row(0)

    (one_N, one_u), (two_N, two_u) = result(), result(p2_hpa=HIGH["p"])
    assert one_N == pytest.approx(two_N, abs=0.1)
    assert one_u > two_u
