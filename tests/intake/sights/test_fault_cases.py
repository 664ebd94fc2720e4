"""Small inputs that once gave a wrong number, or a refusal with a wrong cause."""

import pytest

import nbar
from tests.support.files import DATA, refused

FAULTS = DATA / "faults" / "sights"


def line_of(*names, **options):
    results = nbar.compute(*(FAULTS / name for name in names), **options)
    return results.lines.row(0, named=True), results.to_dict()


def test_two_distances_that_differ_by_metres():
    line, _ = line_of("two_distances.csv", settings={"instrument": "leica"})
    assert line["corrected_distance_m_u"] == pytest.approx(3.1 / 2, abs=1e-3)


def test_a_job_that_was_reopened_on_the_next_day():
    names = ("rw5_reopened_A.rw5", "rw5_reopened_B.rw5")
    line, results = line_of(*names, settings={"instrument": "leica"})
    assert line["height_difference_m"] == pytest.approx(17.7245, abs=1e-4)
    assert (line["k"], results["sights"]["paired"]) == (pytest.approx(0.135, abs=5e-4), 4)


def test_a_frequency_and_a_zero_point_that_were_certified_apart():
    line, _ = line_of("two_certificates_line.csv", equipment=FAULTS / "two_certificates.csv")
    uncertified = b"kind,serial,preset\nmeter,TS-1,leica"
    plain, _ = line_of("two_certificates_line.csv", equipment=uncertified)
    change_m = line["corrected_distance_m"] - plain["corrected_distance_m"]
    assert change_m == pytest.approx(-2e-6 * 4000 + 0.0004, abs=1e-5)


def test_a_gsi_word_that_lacks_a_digit():
    assert [problem.column for problem in refused(FAULTS / "gsi_short_word.gsi")] == ["word 87"] * 2


@pytest.mark.parametrize("name", ["unnamed_geodimeter.job", "unnamed_geodimeter_weather.job"])
def test_a_geodimeter_job(name):
    (problem,) = refused(FAULTS / name)
    assert problem.cause.startswith("this is a Geodimeter file")
