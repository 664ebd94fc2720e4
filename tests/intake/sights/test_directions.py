"""Horizontal directions, which a series reads and a campaign does not."""

import pytest

import nbar
from nbar.intake.report import IntakeReport
from nbar.intake.sights import faces
from nbar.intake.sights.to_epochs import in_one_table
from nbar.intake.upload import read_files
from nbar.model.settings import Settings
from nbar.model.sources import Source
from tests.intake.instruments.files import WRITERS, rw5, sdr
from tests.intake.instruments.reading import changed
from tests.support.files import degrees

FACES_DEG = [degrees("203 10 30"), degrees("203 10 34")] * 2
FAULTS = {
    "gsi": ("21.324+0000000020310300", "21.324+0000000020370300"),
    "jobxml": ("203.175", "x203.175"),
    "rw5": ("AR203.1030", "BRS23.1030W"),
    "sdr": ("203.175", "903.175"),
    "idx": ("203.103000", "203.1o3000"),
    "m5": ("203.1030 DMS", "203.1030 rad"),
}


def read(content, **settings):
    report = IntakeReport(Settings(**settings), uses_directions=True)
    contents = read_files([Source("day", content)], {}, report)
    report.raise_problems()
    return in_one_table(contents.sights), report.warnings


def directions_deg(content, **settings):
    return read(content, **settings)[0]["direction_deg"].to_list()


def table(header, first, second, z_deg=271):
    rows = f"A,B,I,89,1000,{first}\nA,B,II,{z_deg},1000,{second}\nB,A,I,91,1000,\n"
    return f"station,target,face,z_deg,distance_m,{header}\n{rows}".encode()


@pytest.mark.parametrize("name", WRITERS)
def test_every_reader_gives_the_directions_as_face_one_would_show_them(name):
    assert directions_deg(changed(WRITERS[name])) == pytest.approx(FACES_DEG, abs=1e-8)


def test_angles_to_the_left_are_turned():
    found = directions_deg(changed(rw5, ",AR", ",AL"))
    assert found == pytest.approx([360 - d for d in FACES_DEG], abs=1e-8)


def test_directions_that_may_count_either_way_are_not_used():
    assert directions_deg(changed(sdr, "113111", "113112")) == [None] * 4


@pytest.mark.parametrize("name", WRITERS)
def test_a_faulty_direction_costs_only_itself_and_a_campaign_nothing(name):
    faulty = changed(WRITERS[name], *FAULTS[name])
    readings, warnings = read(faulty)
    assert readings["direction_deg"].is_null().to_list() == [True, False] * 2
    assert any("horizontal direction" in warning["message"] for warning in warnings)
    assert nbar.preview(faulty) == nbar.preview(changed(WRITERS[name]))


@pytest.mark.parametrize(
    ("header", "first", "second", "settings"),
    [
        ("direction_deg", "45", "225", {}),
        ("Hz [gon]", "50", "250", {}),
        ("Horizontal angle", "45°00′00″", "225 00 00", {}),
        ("Richtung", "50", "250", {"angle_unit": "gon"}),
        ("ha_dms", "45.0000", "-135.0000", {}),
        ("circle", "50", "250", {"columns": {"circle": "direction_gon"}}),
    ],
)
def test_a_table_has_the_usual_headers_and_units(header, first, second, settings):
    found = directions_deg(table(header, first, second), **settings)
    assert found == [pytest.approx(45), pytest.approx(45), None]


@pytest.mark.parametrize("content", [table("Hz", 50, 250), table("hz_gon", "north", 999)])
def test_only_a_series_refuses_a_table_for_its_directions(content):
    with pytest.raises(nbar.InputError, match=r"[Hh]z"):
        read(content)
    assert len(nbar.preview(content)["epochs"]) == 1


@pytest.mark.parametrize(("second", "z_deg"), [(180.003, 271), (0.003, 89), (180.003, 89)])
def test_the_mean_of_two_faces_passes_through_zero(second, z_deg):
    readings, _ = read(table("hz_deg", 359.999, second, z_deg))
    sets = faces.mean_sets(faces.number_sets(readings, 240))
    assert sets["direction_deg"].to_list() == [pytest.approx(0.001), None]
