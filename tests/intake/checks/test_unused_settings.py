from dataclasses import asdict
from functools import cache

import pytest

import nbar
from nbar.model.settings import Settings
from tests.intake.campaigns import BARE, WEATHER_AT_BOTH_ENDS, at, log, read, warnings_with
from tests.support.files import EPOCH, as_csv

NO_EFFECT = "had no effect"
STATIONS = b"name,latitude,longitude,height_m\nA,49.4,24.9,250\nB,49.44,24.9,322"
FROST = {"t1_c": -5, "t2_c": -5, "rh1_pct": None, "tw1_c": -6, "rh2_pct": 80}
CAMPAIGNS = {
    "N": (EPOCH | {"known_dh_m": 71.6, "deflection1_arcsec": 1, "deflection2_arcsec": 2}, STATIONS),
    "summer": (BARE | WEATHER_AT_BOTH_ENDS, None),
    "no hygrometer": (BARE | WEATHER_AT_BOTH_ENDS | {"rh2_pct": None}, None),
    "frost": (BARE | WEATHER_AT_BOTH_ENDS | FROST, None),
    "angles": (BARE | {"distance_m": None, "gamma_arcsec": 144}, None),
}


@cache
def computed(campaign, **settings):
    epoch, stations = CAMPAIGNS[campaign]
    needed = {"instrument": "leica"} | ({"wick": "wet"} if campaign == "frost" else {})
    return nbar.compute(as_csv([epoch]), stations=stations, settings=needed | settings)


@pytest.mark.parametrize(
    ("name", "value", "acts_in", "idle_in"),
    [
        ("air_model", "barrell-sears", "summer", "N"),
        ("co2_ppm", 900, "summer", "N"),
        ("humidity_over", "ice", "frost", "summer"),
        ("wick", "iced", "frost", "summer"),
        ("default_rh_pct", 30, "no hygrometer", "summer"),
        ("sigma_N", 2, "N", "angles"),
        ("sigma_t_c", 2, "summer", "N"),
        ("sigma_p_hpa", 2, "summer", "N"),
        ("sigma_rh_pct", 20, "summer", "N"),
        ("sigma_dh_m", 0.1, "N", "summer"),
        ("sigma_deflection_arcsec", 5, "summer", "N"),
        ("earth_radius_m", 6_400_000, "summer", "N"),
        ("stations_epsg", 4284, "N", "summer"),
    ],
)
def test_a_setting_is_called_unused_exactly_where_it_changes_nothing(name, value, acts_in, idle_in):
    for campaign, is_idle in ((acts_in, False), (idle_in, True)):
        changed = computed(campaign, **{name: value})
        assert changed.epochs.equals(computed(campaign).epochs) == is_idle
        said = [warning for warning in changed.warnings if NO_EFFECT in warning]
        assert said == [f"The setting {name} had no effect on these files."] * is_idle


def test_the_longest_gap_needs_a_log_with_times():
    for row, is_idle in (("12:00,A,10", False), (",A,10", True)):
        found = read(at("12:00"), {"log.csv": log("station,t_c", row)}, weather_gap_s=60)
        assert len(warnings_with(found, f"weather_gap_s {NO_EFFECT}")) == is_idle


def test_the_defaults_that_a_revision_passes_on_are_not_given_settings():
    assert not warnings_with(read([EPOCH], **asdict(Settings())), NO_EFFECT)


def test_an_entry_of_columns_that_fits_no_header_is_named():
    found = read([EPOCH | {"Wind": 3}], columns="wind=ignore;Luftdruk=p1_hpa")
    assert warnings_with(found, "The setting columns names Luftdruk, but")


def test_the_uncertainty_of_known_heights_serves_fixed_stations_too():
    for second, is_idle in (("yes", False), ("no", True)):
        table = f"name,height_m,fixed\nA,250,yes\nB,321.6,{second}"
        found = read([EPOCH], stations={"s.csv": table}, sigma_dh_m=0.1)
        assert len(warnings_with(found, f"sigma_dh_m {NO_EFFECT}")) == is_idle
