import pytest

import nbar
from tests.intake.campaigns import BARE, FAULTS, read, warnings_with
from tests.support.files import EPOCH

LEVEL = BARE | {"z1_deg": 90.02, "z2_deg": 90.02, "t1_c": 15, "t2_c": 15}
DOUBTED, UNCHECKED = "may be a sea-level pressure", "No height is given for"
# The pressure of the ICAO standard atmosphere at a height in metres, as a part of that at 0 m.
STANDARD = {100: 1001.29 / 1013.25, 250: 983.58 / 1013.25, 500: 954.61 / 1013.25}
STANDARD[2000] = 794.95 / 1013.25


def with_pressure(p_hpa, height_m=None, stations=()):
    return read([LEVEL | {"p1_hpa": p_hpa, "p2_hpa": p_hpa, "height1_m": height_m}], (), stations)


@pytest.mark.parametrize(("height_m", "limit_hpa"), [(100, 1015), (250, 997), (500, 968)])
def test_a_sea_level_pressure_is_caught_above_the_limits_of_the_manual(height_m, limit_hpa):
    assert warnings_with(with_pressure(limit_hpa + 1, height_m), DOUBTED)
    assert not warnings_with(with_pressure(limit_hpa - 1, height_m), DOUBTED)


@pytest.mark.parametrize("height_m", STANDARD)
@pytest.mark.parametrize("weather_hpa", [980, 1026])
def test_the_pressure_at_the_instrument_passes_in_ordinary_weather(height_m, weather_hpa):
    found = with_pressure(round(weather_hpa * STANDARD[height_m], 2), height_m)
    assert not warnings_with(found, DOUBTED) + warnings_with(found, UNCHECKED)


@pytest.mark.parametrize(
    ("log", "doubted"), [("wx_sealevel_low.csv", True), ("wx_plain.csv", False)]
)
def test_a_log_is_checked_against_the_stations(log, doubted):
    found = nbar.preview(
        FAULTS / "line.csv",
        weather=FAULTS / log,
        stations=FAULTS / "stations250.csv",
        settings={"instrument": "leica"},
    )
    assert (
        len(warnings_with(found, f"at A, B {DOUBTED}, which would make distances 8 ppm")) == doubted
    )


@pytest.mark.parametrize("station", "AB")
def test_the_height_of_one_end_is_enough(station):
    found = with_pressure(1013, stations={"s.csv": f"name,height_m\n{station},250"})
    assert warnings_with(found, f"at A, B {DOUBTED}")
    assert not warnings_with(found, UNCHECKED)


def test_without_a_height_it_is_said_that_nothing_was_checked():
    assert warnings_with(with_pressure(1013), f"{UNCHECKED} A, B,")
    assert not warnings_with(read([EPOCH]), UNCHECKED)
