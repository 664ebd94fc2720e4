import pytest

import nbar
from tests.intake.campaigns import FAULTS, at, column, log, problems, read, warnings_with

HYGROMETER = log("t_c,rh_pct", "12:00,10,50", "13:00,14,70")
BAROMETER = log("p_hpa", "11:50,980", "12:40,985")
FIRST_HOUR = log("t_c", "12:00,10", "13:00,14")


def at_a(logs, *clocks, **settings):
    return read(at(*clocks), logs, weather_stations=dict.fromkeys(logs, "A"), **settings)


def test_a_log_for_each_end_gives_what_one_log_of_both_gives():
    ends = [FAULTS / "wx_end_A.csv", FAULTS / "wx_end_B.csv"]
    joined = ends[0].read_bytes() + ends[1].read_bytes().partition(b"\n")[2]
    apart, together = (
        nbar.compute(FAULTS / "line.csv", weather=logs, settings={"instrument": "leica"}).epochs
        for logs in (ends, joined)
    )
    assert apart["closure_N"].count() == 2
    assert apart.equals(together)


def test_logs_combine_by_quantity_each_at_its_own_times():
    (epoch,) = at_a({"air.csv": HYGROMETER, "baro.csv": BAROMETER}, "12:30")["epochs"]
    assert (epoch["t1_c"], epoch["rh1_pct"], epoch["p1_hpa"]) == (12, 60, 984)


@pytest.mark.parametrize("order", [list, reversed])
def test_a_barometers_own_temperature_gives_way_to_that_of_the_air(order):
    housing = log("p_hpa,t_c", "12:20,980,30", "12:40,982,30", "13:30,982,30")
    logs = dict(order([("air.csv", HYGROMETER), ("baro.csv", housing)]))
    found = at_a(logs, "12:30", "13:15")
    assert (column(found, "t1_c"), column(found, "p1_hpa")) == ([12, None], [981, 982])
    assert warnings_with(found, "“t_c” of baro.csv was not used")


def test_logs_that_follow_or_repeat_one_another_count_as_one():
    logs = {
        "late.csv": log("t_c", "13:30,20", "14:00,22"),
        "early.csv": FIRST_HOUR,
        "again.csv": log("t_c", "11:00,9", "12:00,10", "13:00,14"),
    }
    assert column(at_a(logs, "11:30", "12:30", "13:15", "13:45"), "t1_c") == [9.5, 12, 17, 21]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (FIRST_HOUR, log("Temperatur [°C]", "12:10,15", "12:50,15")),
        (log("t_c", ",12"), log("Temperatur [°C]", ",15")),
    ],
)
def test_two_sensors_for_one_quantity_are_refused_until_one_is_chosen(first, second):
    logs = {"one.csv": first, "two.csv": second}
    (problem,) = problems(at("12:30"), logs, weather_stations="one.csv=A;two.csv=A")
    assert "is 15 here, but 12 in 't_c' of one.csv" in problem.cause
    logs["two.csv"] = second.replace("time,", "time,p_hpa,").replace(",15", ",980,15")
    advised = problem.cause.partition("as in ")[2]
    assert column(at_a(logs, "12:30", columns=advised), "t1_c") == [12]


def test_without_the_setting_the_refusal_lists_the_files_and_the_stations():
    (problem,) = problems(at("12:30"), {"ridge.csv": HYGROMETER, "valley.csv": BAROMETER})
    assert problem.column == "weather_stations"
    assert "in ridge.csv, valley.csv. The stations are A, B." in problem.cause


@pytest.mark.parametrize("entry", ["ridge.csv=B", " Ridge.CSV = B ", r"C:\logs\ridge.csv=B"])
def test_the_setting_finds_its_file_as_people_write_it(entry):
    found = read(at("12:30"), {"ridge.csv": HYGROMETER}, weather_stations=entry)
    assert (column(found, "t1_c"), column(found, "t2_c")) == ([None], [12])
    assert found["files"][1]["station"] == "B"


@pytest.mark.parametrize(
    ("logs", "entries", "cause"),
    [
        ({"r.csv": HYGROMETER}, "r.csv=b", "'b' is no station of this campaign, which has A, B"),
        ({"r.csv": HYGROMETER}, "x.csv=A", "It names x.csv, but no log is called so"),
        ([("r.csv", HYGROMETER), ("r.csv", BAROMETER)], "", "2 logs are called r.csv"),
        ({"r.csv": log("station,t_c", ",A,1", ",B,2")}, "r.csv=A", "holds several stations (A, B)"),
    ],
)
def test_a_setting_that_fits_no_log_or_station_is_refused(logs, entries, cause):
    problem, *_ = problems(at("12:30"), logs, weather_stations=entries)
    assert cause in problem.cause


def test_the_setting_renames_a_weather_services_station_and_says_so():
    found = read(
        at("12:30"), {"dwd.csv": log("station,t_c", ",433,7")}, weather_stations="dwd.csv=B;old=A"
    )
    assert column(found, "t2_c") == [7]
    assert warnings_with(found, "names the station 433; weather_stations made it B")
    assert warnings_with(found, "names old, but no such weather log was sent")


def test_one_log_sent_for_both_ends_is_noticed():
    logs = {"a.csv": HYGROMETER, "b.csv": HYGROMETER}
    found = read(at("12:30"), logs, weather_stations="a.csv=A;b.csv=B")
    assert warnings_with(found, "a.csv and b.csv hold the same readings")


def test_logs_of_one_name_all_go_to_its_station_and_that_is_said():
    found = read(
        at("12:30"), [("r.csv", HYGROMETER), ("r.csv", BAROMETER)], weather_stations="r.csv=A"
    )
    assert (found["epochs"][0]["t1_c"], found["epochs"][0]["p1_hpa"]) == (12, 984)
    assert "2 logs are called r.csv; all were taken for the station A." in found["warnings"]
