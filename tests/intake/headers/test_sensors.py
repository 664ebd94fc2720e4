"""The choice among the many columns that a logger or a weather service writes."""

import pytest

import nbar
from tests.intake.table.reading import read
from tests.support.files import EPOCH, as_csv


def log(readings, **settings):
    return read(as_csv([readings]), "weather", **settings)


@pytest.mark.parametrize(
    ("header", "written", "name", "expected"),
    [
        ("Temp, °F (LGR S/N: 10173910, SEN S/N: 10173910)", 50, "t_c", 10),
        ("Temp, (*F)", 50, "t_c", 10),
        ("Ch: 1 - Temperature   (°C)", 10, "t_c", 10),
        ("AirTF_Avg", 50, "t_c", 10),
        ("AirT_C(42)", 10, "t_c", 10),
        ("Temperature Â°F", 50, "t_c", 10),
        ("Температура повітря, °С", 10, "t_c", 10),
        ("Temperature at the mast (K)", 283.15, "t_c", 10),
        ("Abs Pres, psi (LGR S/N: 1)", 14.695949, "p_hpa", 1013.25),
        ("BP_mmHg_Avg", 760, "p_hpa", 1013.25),
        ("BP_kPa", 96.8, "p_hpa", 968),
        ("Station P. (in Hg)", 29.92126, "p_hpa", 1013.25),
        ("Rel. Hum. (%RH)", 55, "rh_pct", 55),
        ("DewPt, °F", 50, "td_c", 10),
        ("Psychro Wet Bulb Temperature", 10, "tw_c", 10),
    ],
)
def test_a_reading_among_other_words(header, written, name, expected):
    assert log({header: written})[name] == [pytest.approx(expected)]


@pytest.mark.parametrize(
    "header",
    ["PTemp_C", "Soil temp (°C)", "Globe Temperature", "AirTC_Max", "NA Wet Bulb Temperature",
     "Abs. humidity (g/m³)", "Pressure (atm)", "Pressure tendency (hPa)", "QNH",
     "Sea level pressure"],
)  # fmt: skip
def test_the_reading_of_another_thing_is_not_used_even_alone(header):
    found = log({"N": 290, header: 10})
    assert found.values.keys() == {"source_row", "time", "N"}
    assert f"“{header}”" in found.warnings[0]


@pytest.mark.parametrize(
    ("readings", "name", "taken"),
    [
        ({"P": 1014, "P0": 968}, "p_hpa", "P0"),
        ({"Po": 968, "P [kPa]": 101.4}, "p_hpa", "Po"),
        ({"P": 968, "P0": 1014}, "p_hpa", "P"),
        ({"Pressure": 1014, "Station Pressure": 968}, "p_hpa", "Station Pressure"),
        ({"barometer": 1014, "pressure": 968}, "p_hpa", "pressure"),
        ({"Temp": 30, "Air Temp": 22}, "t_c", "Air Temp"),
        ({"AirTC_Avg": 21, "AirTC": 22}, "t_c", "AirTC"),
        ({"Dew point": 3, "RH": 55, "Wet bulb": 15}, "rh_pct", "RH"),
    ],
)
def test_the_choice_among_several_is_said_and_shown(readings, name, taken):
    found = log(readings)
    assert found[name] == [readings[taken]]
    assert [header for header, column in found.columns.items() if column["meaning"]] == [taken]
    assert found.warnings[0].startswith(f"“{taken}” was taken for {name}, in preference to")


def test_station_pressure_wins_in_a_table_of_epochs_too():
    assert read(as_csv([EPOCH | {"p1": 1014, "QFE 1": 968}]))["p1_hpa"] == [968]


def test_an_open_choice_is_asked_and_either_mapping_answers():
    readings = {"Temp 1 (°C)": 21, "Temp 2 (°C)": 22}
    with pytest.raises(nbar.InputError, match="and so does 'Temp 1"):
        log(readings)
    for columns in ("Temp 1 (°C)=ignore", "Temp 2 (°C)=t_c"):
        assert log(readings, columns=columns)["t_c"] == [22]


def test_a_barometric_pressure_alone_is_used_with_a_warning():
    assert "not reduced to sea level" in log({"Barometric Pressure (mb)": 968}).warnings[0]


def test_another_humidity_serves_the_rows_without_a_relative_one():
    found = read("station,rh_pct,td_c\nA,55,3\nB,,4\n", "weather")
    assert (found["rh_pct"], found["td_c"]) == ([55, None], [None, 4])


def test_device_rows_and_rows_of_units_and_statistics():
    content = (
        '"TOA5","ridge","CR300","1"\n'
        "TIMESTAMP,RECORD,BattV,Temp,Temp_2,Pressure\n"
        "TS,RN,Volts,Deg F,Deg F,kPa\n,,Min,Avg,Max,Smp\n2025-06-14 08:00:00,8,13.2,50,59,96.8\n"
    )
    found = read(content, "weather")
    assert (found["t_c"], found["p_hpa"]) == ([pytest.approx(10)], [pytest.approx(968)])
    assert found.warnings == ["column “Temp_2 Deg F Max” was not used."]


def test_many_unused_columns_share_one_warning():
    (warning,) = log({"t_c": 10, "Wind": 1, "Gust": 2, "Rain": 0, "Sun": 5}).warnings
    assert warning == "columns “Wind”, “Gust”, “Rain”, “Sun” were not used."
