from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nbar
from tests.support.files import EPOCH, PAPER, as_csv, refused

WEATHER = {"N1": None, "t1_c": 15, "p1_hpa": 980}


@pytest.mark.parametrize(
    ("changes", "column", "cause"),
    [
        ({"z1_deg": "89°61′00″"}, "z1_deg", "minutes must be below 60"),
        ({"z1_deg": "89 05 60.0"}, "z1_deg", "seconds must be below 60"),
        ({"z1_deg": "steep"}, "z1_deg", "not an angle"),
        ({"z2_deg": "99.9389"}, "z2_deg", "not reciprocal"),
        ({"z1_deg": "99", "z2_deg": "101.04"}, "z2_deg", "are they in gon?"),
        ({"N1": "NaN"}, "N1", "not a number"),
        ({"N1": "inf"}, "N1", "not a number"),
        ({"distance_m": "-4454.2"}, "distance_m", "must be between"),
        ({"gamma_arcsec": "72.1"}, "gamma_arcsec", "is it γ/2?"),
        ({"to": "A"}, "to", "same station"),
        ({"time": "2025-02-30T12:00"}, "time", "no such day"),
        ({"time": "2025-02-03T25:00"}, "time", "no such time"),
        (WEATHER | {"rh1_pct": "500"}, "rh1_pct", "between 0 and 100"),
        (WEATHER | {"tw1_c": "17"}, "tw1_c", "swapped"),
        (WEATHER | {"td1_c": "17"}, "td1_c", "swapped"),
        (WEATHER | {"e1_hpa": "60"}, "e1_hpa", "relative humidity"),
        (WEATHER | {"p1_hpa": "98000"}, "p1_hpa", "p1_pa"),
        (WEATHER | {"p1_hpa": "29.1"}, "p1_hpa", "p1_inhg"),
        (WEATHER | {"p1_hpa": "742", "height1_m": 200}, "p1_hpa", "p1_mmhg"),
        (WEATHER | {"t1_c": "288.2"}, "t1_c", "t1_k"),
    ],
)
def test_a_bad_cell_is_refused_with_its_place_and_cause(changes, column, cause):
    (problem,) = refused([EPOCH, EPOCH | changes], instrument="leica")
    assert (problem.row, problem.column, problem.value) == (3, column, changes[column])
    assert cause in problem.cause


@pytest.mark.parametrize(
    ("changes", "given_settings", "remedy"),
    [
        ({"z1_deg": None, "z1": "89.0844"}, {}, "angle_unit"),
        ({"time": "03/04/2025 12:00"}, {}, "date_order"),
        ({"time": "3.IV 12:00"}, {}, "set year"),
        ({"time": "2025-10-26T02:30"}, {"timezone": "Europe/Berlin"}, "repeated_time"),
        ({"time": "2025-03-30T02:30"}, {"timezone": "Europe/Berlin"}, "does not exist"),
        ({"distance_m": "4,454"}, {}, "set decimal"),
        (WEATHER | {"t1_c": -2, "tw1_c": -3}, {"instrument": "leica"}, "set wick"),
        (WEATHER | {"p1_hpa": None, "p1": 742}, {"instrument": "leica"}, "p1_mmhg"),
        (WEATHER, {}, "set instrument"),
        ({"from": None, "to": None, "line": "A-B-C"}, {}, "A - B"),
        ({"z1_gon": 99}, {}, "remove one"),
    ],
)
def test_a_value_with_two_readings_is_refused_with_what_settles_it(changes, given_settings, remedy):
    (problem,) = refused([EPOCH | changes], **given_settings)
    assert remedy in problem.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (as_csv([EPOCH | {"z2_deg": None}]), "the column z2 is missing"),
        (as_csv([EPOCH]).splitlines()[0], "no rows"),
        (as_csv([EPOCH]).replace(b"301.3", b"301,3"), "decimal comma"),
        (as_csv([EPOCH]).replace(b"B", b'"B'), "never closed"),
        (as_csv([EPOCH | {"to": ""}]), "a value is needed"),
        (as_csv([EPOCH | {"to": "Mühle"}]) + b"\xe9", "not valid utf-8"),
        (b"PK\x03\x04 cut short", "not a readable"),
        (b'{"epochs": [', "not valid JSON"),
        (b'{"epochs": [{"to": 1, "to": 2}]}', "same key twice"),
    ],
)
def test_a_bad_file_is_refused(content, cause):
    (problem,) = refused(content)
    assert cause in problem.cause


def test_all_problems_are_counted_and_the_first_hundred_listed():
    with pytest.raises(nbar.InputError) as caught:
        nbar.compute(as_csv([EPOCH | {"N1": "x", "to": "A"}] * 80))
    assert caught.value.count == 160
    assert [problem.row for problem in caught.value.problems] == sorted([*range(2, 52)] * 2)


@pytest.mark.parametrize(
    ("given_settings", "cause"),
    [
        ({"sigma_z": 1}, "did you mean sigma_z_arcsec?"),
        ({"timezone": "Europe/Kiyv"}, "did you mean Europe/Kyiv?"),
        ({"co2_ppm": "nan"}, "not permitted"),
        ({"instrument": "leica", "reference_N": 282}, "contradicts"),
        ({"columns": "wind=z3"}, "no nbar column"),
    ],
)
def test_a_bad_setting_is_refused(given_settings, cause):
    (problem,) = refused([EPOCH], **given_settings)
    assert cause in problem.cause


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 12), st.binary(max_size=4)), max_size=5)
)
def test_a_damaged_file_gives_results_or_our_input_error(edits):
    content = bytearray(PAPER.read_bytes())
    for start, length, replacement in edits:
        content[start : start + length] = replacement
    with suppress(nbar.InputError):
        assert b"NaN" not in nbar.compute(bytes(content)).render("json")
