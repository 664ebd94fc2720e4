from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nbar
from tests.intake.table.reading import read, said
from tests.support.files import EPOCH, as_csv, compute, understood

NOTATIONS = {
    "marks": ("z1", "{d}°{m:02}′{s:02}.{f:02}″"),
    "look-alikes": ("z1", "{d}º{m}'{s},{f:02}\""),
    "spaces": ("z1", "{d} {m} {s}.{f:02}"),
    "hyphens": ("z1", "{d}-{m:02}-{s:02}.{f:02}"),
    "colons": ("z1", "{d}:{m:02}:{s:02}.{f:02}"),
    "packed": ("z1_dms", "{d}.{m:02}{s:02}{f:02}"),
    "packed, as a spreadsheet trims it": ("z1_dms", "{trimmed}"),
    "degrees": ("z1_deg", "{degrees:.12f}"),
    "degrees, with an exponent": ("z1_deg", "{degrees:.14E}"),
    "degrees, marked": ("z1", "{degrees:.12f}°"),
    "gon": ("z1_gon", "{gon:.12f}"),
    "gon, marked": ("z1", "{gon:.12f} gon"),
}


@pytest.mark.parametrize(("header", "pattern"), NOTATIONS.values(), ids=NOTATIONS)
@given(st.lists(st.tuples(st.integers(5, 174), *[st.integers(0, 59)] * 3), min_size=1, max_size=20))
def test_every_angle_notation_round_trips(header, pattern, angles):
    rows, expected = [], []
    for d, m, s, f in angles:
        degrees = float(d + Fraction(m, 60) + Fraction(100 * s + f, 360_000))
        trimmed = f"{d}.{m:02}{s:02}{f:02}".rstrip("0").rstrip(".")
        written = pattern.format(
            d=d, m=m, s=s, f=f, degrees=degrees, gon=degrees / 0.9, trimmed=trimmed
        )
        rows.append(EPOCH | {"z1_deg": None, "z2_deg": 180.03 - degrees} | {header: written})
        expected.append(degrees)
    read = [epoch["z1_deg"] for epoch in nbar.preview(as_csv(rows))["epochs"]]
    assert read == pytest.approx(expected, abs=1e-11)


def test_a_packed_angle_is_read_as_digits():
    epoch = understood({"z1_deg": None, "z1_dms": 90.1, "z2_deg": 89.87})
    assert epoch["z1_deg"] == pytest.approx(90 + 10 / 60)


@pytest.mark.parametrize(
    "written", ["4454,2", "4 454.2", "4,454.20", "4.454,20", "4454.2 m", "4.4542e3", " +4454.2 "]
)
def test_numbers(written):
    assert understood({"distance_m": written})["distance_m"] == 4454.2


@pytest.mark.parametrize("header", ["distance_m [m]", "Distance (m), metres", "distance_m m"])
def test_a_unit_that_is_said_twice_is_still_that_unit(header):
    assert understood({"distance_m": None, header: 4454.2})["distance_m"] == 4454.2


def test_a_row_of_units_under_the_header():
    header, row = as_csv([EPOCH]).splitlines(keepends=True)
    (epoch,) = nbar.preview(header + b",,,deg,deg,m,ppm,ppm\n" + row)["epochs"]
    assert (epoch["z1_deg"], epoch["distance_m"]) == (89.0952, 4454.2)


@pytest.mark.parametrize("blank", ["", "---", "—", "n/a", "NULL", "#N/A"])
def test_missing_values(blank):
    assert "N2" not in understood({"N2": blank})


@pytest.mark.parametrize(
    ("written", "settings", "utc"),
    [
        ("2025-06-01T12:00", {"timezone": "Europe/Kyiv"}, "2025-06-01T09:00:00Z"),
        ("2025-06-01T12:00-03:30", {"timezone": "Europe/Kyiv"}, "2025-06-01T15:30:00Z"),
        ("2025-06-01 12:00:01.5", {"timezone": "+02:00"}, "2025-06-01T10:00:01.500Z"),
        ("2025-06-01T12:00", {"timezone": "-03:30"}, "2025-06-01T15:30:00Z"),
        ("2025-06-01T12:00-0330", {}, "2025-06-01T15:30:00Z"),
        ("13/04/2025 12:30 AM", {}, "2025-04-13T00:30:00Z"),
        ("45809.5", {}, "2025-06-01T12:00:00Z"),
        (
            "2025-10-26T02:30",
            {"timezone": "Europe/Berlin", "repeated_time": "later"},
            "2025-10-26T01:30:00Z",
        ),
    ],
)
def test_times(written, settings, utc):
    assert understood({"time": written}, **settings)["time"] == utc


def test_another_date_in_the_file_settles_the_order():
    rows = [EPOCH | {"time": time} for time in ("03/04/2025 12:00", "03/14/2025 12:00")]
    assert compute(rows).summary["first_time"] == "2025-03-04T12:00:00Z"


def test_names_stay_text():
    epoch = understood({"from": "007", "to": "NA"})
    assert (epoch["from"], epoch["to"]) == ("007", "NA")


def test_a_line_is_split_at_its_spaced_dash():
    epoch = understood({"from": None, "to": None, "line": "TP-1 - Ivano-Frankivsk"})
    assert (epoch["from"], epoch["to"]) == ("TP-1", "Ivano-Frankivsk")


def test_unused_columns_are_named_and_a_near_miss_has_its_meaning():
    misspelt, wind = said(nbar.preview(as_csv([EPOCH | {"wind": 3, "temprature1": 12}])))
    assert "“wind” was not used" in wind
    assert "“temprature1” was not used. If it means t1_c" in misspelt


def test_heights_that_are_left_out_beside_others_are_warned_of_in_exports_too():
    results = compute([EPOCH | {"hi1_m": 1.52, "hi2_m": 1.18}])
    assert [warning.split(";")[0][-5:] for warning in results.warnings[:2]] == ["ht2_m", "ht1_m"]
    assert results.warnings[0] in results.render("gama-heights").decode()


@pytest.mark.parametrize(
    "word", ["no", "0", "0.0", "0,00", "NaN", "FALSE", "ХИБНІСТЬ", "keep", "---"]
)
def test_words_that_do_not_exclude(word):
    assert "excluded" not in understood({"excluded": word})


def test_a_word_for_a_free_station_is_a_reason_to_exclude():
    assert understood({"excluded": "approx"})["excluded"] == "approx"


def test_the_preview_shows_how_each_column_was_understood():
    content = as_csv([EPOCH | {"z1_deg": None, "Zenith 1 [gon]": 99}], ";")
    (file,) = nbar.preview(content)["files"]
    assert (file["encoding"], file["delimiter"], file["rows"]) == ("utf-8", "semicolon", 1)
    assert {"header": "Zenith 1 [gon]", "meaning": "z1", "unit": "gon"} in file["columns"]


def test_a_decimal_mark_that_only_habit_or_a_contrary_setting_gives_is_said():
    alone = "station,target,z,distance_m\nA,B,89 05 42,4.454\n"
    assert "“4.454” in column “distance_m” was read as 4.454." in read(alone).warnings[0]
    assert read(alone, decimal="point").warnings == []
    among_points = as_csv([EPOCH | {"distance_m": "4.454"}])
    assert read(among_points).warnings == []
    assert "was read as 4454." in read(among_points, decimal="comma").warnings[0]


def test_whole_numbers_that_a_program_wrote_as_fractions():
    assert read("station,target,z_deg,face\nA,B,271,2.0\n")["face"] == [2]
    assert read("name,height_m,fixed\nA,1,0.0\nB,1,1.0\n", "stations")["fixed"] == [None, "1.0"]


def test_the_setting_applied_ppm_fills_the_epochs_that_record_none():
    rows = as_csv([EPOCH | {"applied_ppm": 10}, EPOCH])
    for settings, ppm, warning in (
        ({}, None, "is blank on rows 3"),
        ({"applied_ppm": 23}, 23, "23"),
    ):
        preview = nbar.preview(rows, settings=settings)
        assert [epoch["applied_ppm"] for epoch in preview["epochs"]] == [10, ppm]
        assert warning in said(preview)[0]


@pytest.mark.parametrize("times", ["10:05 - 11:00", "10:05\n11:00", "10:05:30 – 11:00:10"])
def test_the_start_of_a_span_of_time_is_not_taken_for_a_date(times):
    with pytest.raises(nbar.InputError, match="two times of day"):
        compute([EPOCH | {"time": times}], date_order="dmy", year=2025)
