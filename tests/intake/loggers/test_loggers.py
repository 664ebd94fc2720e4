import pytest

import nbar
from tests.intake.campaigns import BARE, FAULTS, column, problems, read, warnings_with
from tests.support.files import reference

HOBO = '"Plot Title: ridge"\n"#","Date Time, GMT+00:00","Temp, °C (LGR S/N: 1, SEN S/N: 1)"\n'
HOBO_MOBILE = """Serial Number:1 --

Date Time - GMT -05:00,"Temp, (*F)","RH, (%)","DewPt, (*F)",Host Connect,Button Down,EOF,
2025-06-14 07:00:00,50.00,80.00,44.05, , , ,
2025-06-14 07:01:40, , , ,Logged, , ,
2025-06-14 07:20:00,68.00,60.00,53.60, , , ,
2025-06-14 07:21:00, , , , , ,Logged,
"""
SAMPLES = {
    "wx_hobo_style.csv": ("Onset HOBO", "10:00Z"),  # noon at GMT+02:00
    "wx_toa5_style.dat": ("Campbell TOA5", "12:00Z"),
    "wx_kestrel_style.csv": ("Kestrel", "12:00Z"),
}


def at_a(content, *times, **settings):
    epochs = [BARE | {"time": time} for time in times]
    return read(epochs, {"logger": content}, weather_stations="logger=A", **settings)


def air(found):
    return [found["epochs"][0].get(name) for name in ("t1_c", "rh1_pct", "p1_hpa")]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("windows-1252", "\r\n")],
)
def test_each_logger_is_read_as_it_is_saved(name, encoding, line_end):
    logger, noon = SAMPLES[name]
    content = (FAULTS / name).read_text("utf-8").replace("\n", line_end).encode(encoding)
    found = at_a(content, f"2025-06-14T{noon}")
    assert air(found) == pytest.approx([22, 55, 968])
    assert found["files"][1]["logger"] == logger


def test_two_makers_files_give_the_distance_of_a_plain_log():
    def distance_m(logs, **settings):
        settings["instrument"] = "leica"
        results = nbar.compute(FAULTS / "line.csv", weather=logs, settings=settings)
        return results.lines["corrected_distance_m"].item()

    names = ("wx_toa5_style.dat", "wx_kestrel_style.csv")
    stations = dict(zip(names, "AB", strict=True))
    end_a = (FAULTS / "wx_end_A.csv").read_bytes()
    plain = end_a + end_a.partition(b"\n")[2].replace(b"A,", b"B,")
    from_loggers = distance_m([FAULTS / name for name in names], weather_stations=stations)
    assert from_loggers == pytest.approx(distance_m(plain), abs=1e-9)


def test_the_mobile_export_of_a_hobo_has_rows_of_events_between_its_readings():
    found = at_a(HOBO_MOBILE, "2025-06-14T12:10Z")
    assert air(found) == [pytest.approx(15), 70, None]
    assert found["files"][1]["logger"] == "Onset HOBO"


def test_a_real_hobo_export():
    """Its first two rows have 31.440 and 31.390 °F, and 79.640 and 78.928 %, at GMT-08:00."""
    found = at_a(reference("loggers/U23-001_HOBOware.csv").read_bytes(), "2017-01-13T09:30Z")
    assert air(found) == [pytest.approx((31.415 - 32) / 1.8), pytest.approx(79.284), None]


def test_a_real_toa5_table_gives_the_airs_temperature_and_not_the_panels():
    content = reference("loggers/TestLogger_Hourly_1.dat").read_bytes()
    assert air(at_a(content, "2021-06-18T22:00")) == [25.14, 54.85, None]


def hobo(*days):
    return HOBO + "".join(f"{n},{day} 12:00:00 PM,{n}\n" for n, day in enumerate(days, 1))


@pytest.mark.parametrize(
    ("days", "date_order", "is_assumed"),
    [
        (("06/05/25", "06/06/25"), None, False),
        (("05/06/25", "06/06/25"), None, False),
        (("25/06/05", "25/06/06"), None, False),
        (("06/05/25", "06/06/25"), "dmy", False),  # The setting is there for another file.
        (("05/06/25",), "dmy", False),
        (("06/05/25",), None, True),
    ],
)
def test_the_order_of_a_hobos_dates_follows_from_its_days(days, date_order, is_assumed):
    found = at_a(hobo(*days), "2025-06-05T12:00Z", date_order=date_order)
    assert column(found, "t1_c") == [1]
    assert len(warnings_with(found, "06/05/25 was read as 2025-06-05")) == is_assumed


def test_a_date_with_two_readings_of_which_neither_is_usual_is_refused():
    epochs, logs = [BARE], {"h.csv": hobo("25/06/14")}
    (problem,) = problems(epochs, logs, weather_stations="h.csv=A")
    assert "date_order" in problem.cause


@pytest.mark.parametrize(
    ("minute", "processing", "lags"), [(30, "Avg", 1), (10, "Avg", 0), (30, "Smp", 0)]
)
def test_long_means_are_said_to_lag(minute, processing, lags):
    content = (
        '"TOA5","ridge","CR300","1","OS","CPU:met.CR300","1","Table"\n'
        '"TIMESTAMP","RECORD","AirTC","RH"\n"TS","RN","Deg C","%"\n'
        f'"","","{processing}","Smp"\n'
        f'"2025-06-14 12:00:00",1,20,50\n"2025-06-14 12:{minute}:00",2,22,"NAN"\n'
    )
    found = at_a(content, "2025-06-14T12:00")
    assert air(found) == [20, 50, None]
    assert len(warnings_with(found, f"means over {minute} minutes")) == lags


@pytest.mark.parametrize(
    ("time", "timezone", "t_c", "is_said"),
    [
        ("12:00+02:00", None, 17, True),
        ("12:00+02:00", "+02:00", 22, False),
        ("12:00", None, 22, False),
    ],
)
def test_a_clock_without_a_zone_beside_one_with_a_zone_is_named(time, timezone, t_c, is_said):
    content = (FAULTS / "wx_toa5_style.dat").read_bytes()
    found = at_a(content, f"2025-06-14T{time}", timezone=timezone)
    assert column(found, "t1_c") == [t_c]
    assert len(warnings_with(found, "The times in logger state no zone")) == is_said


def test_a_hoboconnect_export_names_its_zone_by_letters():
    content = (
        "#,Date-Time (CEST),Ch: 1 - Temperature   (°C),Ch: 2 - RH   (%),End of File\n"
        "1,06/14/2025 12:00:00,20,50,\n2,06/14/2025 13:00:00,22,52,\n3,06/14/2025 13:00:10,,,Logged"
    )
    found = at_a(content, "2025-06-14T10:30Z")
    assert (air(found), found["files"][1]["logger"]) == ([21, 51, None], "Onset HOBO")
