"""Units and zones among other words, what is assumed without them, and hints."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

import nbar
from tests.intake.table.reading import read
from tests.support.files import EPOCH, as_csv, refused


def log(time_header="time", time="2025-06-14 12:00", **settings):
    return read(as_csv([{time_header: time, "t_c": 15}]), "weather", **settings)


@pytest.mark.parametrize(
    ("header", "utc"),
    [
        ("Time (UTC+3)", "09:00"),
        ("Date Time, GMT+02:00", "10:00"),
        ("Date Time - GMT +05:30", "06:30"),
        ("timestamp UTC−8", "20:00"),
        ("Time [-03:00]", "15:00"),
        ("Logger time UTC-5 (clock A)", "17:00"),
        ("time_utc", "12:00"),
        ("Zeit (MESZ)", "10:00"),
        ("Time (EET)", "10:00"),
        ("Time (EEST)", "09:00"),
        ("Time (UTC-03:30)", "15:30"),
        ("Time (GMT-3.5)", "15:30"),
        ("Date-Time (EDT)", "16:00"),
        ("Час (Europe/Kyiv)", "09:00"),
        ("Local time", "11:00"),
        ("Date-Time (CET/CEST)", "11:00"),
    ],
)
@pytest.mark.parametrize("mapped", [False, True])
def test_a_zone_in_a_header_wins_over_the_setting(header, utc, mapped):
    columns = {header: "time"} if mapped else {}
    (time,) = log(header, timezone="+01:00", columns=columns)["time"]
    assert f"{time:%H:%M}" == utc


@pytest.mark.parametrize(
    "region",
    [
        "Europe/Lisbon",
        "Europe/Berlin",
        "Europe/Kyiv",
        "Europe/Moscow",
        "Africa/Johannesburg",
        "Asia/Tokyo",
        "Asia/Seoul",
        "Asia/Hong_Kong",
        "Australia/Perth",
        "Australia/Adelaide",
        "Australia/Sydney",
        "Pacific/Auckland",
        "Pacific/Honolulu",
        "America/New_York",
        "America/Denver",
        "America/Los_Angeles",
        "America/Anchorage",
    ],
)
def test_an_abbreviation_has_the_offset_that_the_iana_database_gives_it(region):
    for month in (1, 7):
        noon = datetime(2025, month, 14, 12, tzinfo=ZoneInfo(region))
        assert log(f"Time ({noon.tzname()})", f"{noon:%Y-%m-%d %H:%M}")["time"] == [noon]


def test_a_zone_in_the_row_of_units():
    assert read("time,Temp\nUTC+3,°C\n2025-06-14 12:00,15", "weather")["time"][0].hour == 9


def test_a_backsight_point_is_no_barometer():
    assert "p_hpa" not in read("station,target,z_deg,BP\nA,B,89,C").values


def test_a_cells_own_offset_wins_over_the_header():
    assert log("Time (UTC+3)", "2025-06-14 12:00Z")["time"][0].hour == 12


def test_a_zone_over_the_date_serves_the_time_of_an_epoch():
    row = EPOCH | {"time": "12:00", "Date (GMT+2)": "2025-06-14"}
    assert read(as_csv([row]))["time"] == [datetime(2025, 6, 14, 10, tzinfo=UTC)]


@pytest.mark.parametrize("header", ["Time (CST)", "Time (EST/EDT)", "Time (BRT)", "time_utc2"])
def test_a_zone_with_several_meanings_needs_the_setting(header):
    with pytest.raises(nbar.InputError, match="set timezone"):
        log(header)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Local time,t_c", "is in local time, but was read as UTC"),
        ("Time (CET),t_c", "was read as UTC+01:00"),
        ("All times are UTC+2\ntime,t_c", "the title names the zone UTC+2"),
    ],
)
def test_a_zone_that_may_be_misread_is_said(content, said):
    (warning,) = read(f"{content}\n2025-06-14 12:00,15", "weather").warnings
    assert said in warning


@pytest.mark.parametrize(
    ("header", "written", "day"),
    [
        ("Time (MM/dd/yyyy hh:mm)", "03/04/2025", "2025-03-04"),
        ("Zeit [TT/MM/JJ]", "03/04/25", "2025-04-03"),
        ("Time (MM/dd/yyyy)", "13/04/2025", "2025-04-13"),  # as a spreadsheet rewrote it
        ("time", "06/14/25", "2025-06-14"),
    ],
)
def test_the_order_of_a_date_from_its_header_or_its_only_reading(header, written, day):
    assert f"{log(header, f'{written} 12:00')['time'][0]:%Y-%m-%d}" == day


@pytest.mark.parametrize(
    ("header", "written", "name", "expected"),
    [
        ("Slope distance in km", 4.4542, "distance_m", 4454.2),
        ("Zenith angle 1 in gon", 99, "z1", 89.1),
        ("Air Temp 1 (deg F)", 50, "t1_c", 10),
        ("Station pressure 2, kPa", 96.8, "p2_hpa", 968),
    ],
)
def test_a_unit_among_other_words(header, written, name, expected):
    own = {"z1": "z1_deg"}.get(name, name)
    found = read(as_csv([EPOCH | {own: None, header: written}]))
    assert (found[name], found.warnings) == ([pytest.approx(expected)], [])


@pytest.mark.parametrize(
    "header", ["hi1 (in)", "hi1 [ft]", "Horizontal distance 2 in m", "Temp mast 1 °C"]
)
def test_an_unknown_word_or_unit_leaves_a_column_of_observations_unused(header):
    assert read(as_csv([EPOCH | {header: 5}])).columns[header]["meaning"] is None


def test_an_unknown_unit_in_a_row_of_units_is_not_replaced_by_ours():
    (problem,) = refused(b"from,to,z1,z2,distance\n,,deg,deg,ft\nA,B,89,91,900\n")
    assert "if it is among distance ft" in problem.cause


def test_assumed_units_are_said_once_and_shown_in_the_preview():
    found = read(
        "station,Temp,Pressure,Humidity,Dew point\nA,46,968,,3 °C\nB,46,968,55,\n", "weather"
    )
    assert found.warnings == [
        "these columns state no unit, so the one in brackets was assumed: "
        "“Temp” (°C), “Pressure” (hPa), “Humidity” (%)."
    ]
    assert found.columns["Temp"] == {
        "header": "Temp",
        "meaning": "t_c",
        "unit": "c",
        "unit_assumed": True,
    }


def test_a_mapping_without_a_unit_takes_the_headers_and_one_against_it_is_said():
    content = "Sonde (°F)\n50\n"
    assert read(content, "weather", columns="Sonde (°F)=t")["t_c"] == [pytest.approx(10)]
    contrary = read(content, "weather", columns="Sonde (°F)=t_c")
    assert contrary["t_c"] == [50]
    assert "its header states another unit" in contrary.warnings[0]


def test_a_mapping_may_be_for_one_file():
    content = "t_c,p_hpa\n15,968\n"
    assert "t_c" not in read(content, "weather", columns="T.csv:t_c=ignore").values
    assert "t_c" in read(content, "weather", columns="other.csv:t_c=ignore").values


def test_a_bare_ppm_header_is_taken_as_applied_with_a_warning():
    content = "station,target,z_deg,distance_m,PPM\nA,B,89,4000,13.9\n"
    found = read(content)
    assert found["applied_ppm"] == [13.9]
    assert "were taken to hold the ppm of column “PPM”" in found.warnings[0]
    assert read(content, columns="PPM=applied_ppm").warnings == []


@pytest.mark.parametrize(
    ("header", "meaning"),
    [
        ("Luftdruck Stand", "p1_hpa,"),
        ("Luftdruck Ziel", "p2_hpa,"),
        ("Luftdruck", "p1_hpa / p2_hpa,"),
    ],
)
def test_a_hint_names_an_end_only_if_the_header_does(header, meaning):
    assert f"If it means {meaning}" in read(as_csv([EPOCH | {header: 968}])).warnings[0]


def test_sights_with_an_unknown_zenith_header_are_not_called_weather():
    header = "Station;Ziel;Datum;Uhrzeit;V-Winkel;Schrägdistanz;Temperatur;Luftdruck\n"
    (problem,) = refused(f"{header}A;B;14.06.2025;12:00;99.8760;4000.0;22;968\n".encode())
    assert problem.cause.startswith(
        "the column z is missing (the zenith angle); if it is among V-W"
    )


@pytest.mark.parametrize(
    ("content", "role"),
    [
        (b"time,t_c,p_hpa\n2025-06-14 12:00,22,968", "weather"),
        (b"name,lat,lon,height\nA,49,24,300", "stations"),
        (b"from,to,along_m,ground_m\nA,B,0,300", "terrain"),
    ],
)
def test_a_table_in_the_wrong_role_is_told_its_own(content, role):
    assert f"send it as `{role}`" in refused(content)[0].cause


def test_an_unknown_column_of_times_is_named():
    row = {"station": "A", "target": "B", "date": "2025-06-14", "Wann": "12:00", "z_deg": 89}
    assert "time of day is missing; if it is in Wann" in refused([row])[0].cause
