"""What holds for every format alike."""

import itertools
import random
from contextlib import suppress

import pytest

import nbar
from nbar.intake.instruments.formats import FORMATS
from tests.intake.instruments.files import BOTH_ENDS, WRITERS, set_up
from tests.intake.instruments.reading import changed, epoch_of, preview, warned
from tests.support.files import as_csv, refused

EXPECTED = {
    "z1_deg": 89.095,
    "z2_deg": 90 + 56 / 60 + 20 / 3600,
    "distance_m": 4454.2,
    "distance2_m": 4454.2,
    "hi1_m": 1.52,
    "ht2_m": 1.3,
    "hi2_m": 1.61,
    "ht1_m": 1.45,
}
each_format = pytest.mark.parametrize("name", WRITERS)


def assert_is_the_line(epoch):
    assert {name: epoch[name] for name in EXPECTED} == pytest.approx(EXPECTED, abs=1e-8)


def table(*setups):
    rows = [
        {"station": s.station, "target": s.target, "time": r.time, "z_deg": r.z_deg}
        | {"distance_m": 4454.2, "hi_m": s.hi_m, "ht_m": s.ht_m}
        for s in setups
        for r in s.readings
    ]
    return as_csv(rows).decode()


def test_every_format_has_a_synthetic_file():
    """GKA files hold the rounds of one station; test_gka.py writes those."""
    assert {one.key for one in FORMATS} == {*WRITERS, "gka"}


@each_format
def test_the_content_tells_the_format_and_no_setting_for_text_touches_it(name, tmp_path):
    path = tmp_path / "day.csv"
    path.write_bytes(changed(WRITERS[name]))
    found = preview(path, decimal="comma", date_order="mdy", angle_unit="gon", timezone="+02:00")
    (epoch,) = found["epochs"]
    assert found["files"][0]["format"] == name
    assert_is_the_line(epoch)
    assert epoch.get("time") == (None if name == "m5" else "2025-06-03T10:00:30Z")
    assert [e["index_error_arcsec"] for e in found["sights"]["index_errors"]] == pytest.approx(
        [9, 9], abs=1e-4
    )


@each_format
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1251", "\r")]
)
def test_a_file_as_windows_saves_it_is_read_alike(name, encoding, line_end):
    names = ("Говерла", "Петрос")
    text = WRITERS[name](set_up("A", names=names), set_up("B", names=names))
    epoch = epoch_of(f"\n{text}\n".replace("\n", line_end).encode(encoding))
    assert (epoch["from"], epoch["to"]) == names
    assert_is_the_line(epoch)


@pytest.mark.parametrize(("one", "other"), list(itertools.combinations([*WRITERS, "table"], 2)))
def test_any_two_formats_make_a_line_together(one, other):
    writers = {**WRITERS, "table": table}
    ends = (writers[name](end).encode() for name, end in zip((one, other), BOTH_ENDS, strict=True))
    assert_is_the_line(epoch_of(*ends))


@each_format
def test_a_damaged_file_is_read_or_refused_and_never_crashes(name):
    chance, whole = random.Random(0), changed(WRITERS[name])
    outcomes = []
    for _ in range(25):
        at = chance.randrange(len(whole))
        damaged = whole[:at] + chance.choice([b"", b"9", b"-", b",", b"\n", b"\xff"])
        damaged += whole[at + chance.choice([0, 1, 5, 9999]) :]
        with suppress(nbar.InputError):
            outcomes.append(preview(damaged)["epoch_count"])
    assert 0 < len(outcomes) < 25


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (b"CO,Nikon RAW data format V2.00\r\nST,1,,,,1.4,0,0\r\n", "a.txt", "Nikon RAW"),
        (b"TopSURV v6\nJOB     A,\nUNITS   M,D\nSTN     1,1.5,\n", "a.txt", "Topcon GTS-7"),
        ('<?xml version="1.0"?>\n<LandXML version="1.2"/>'.encode("utf-16"), "a", "LandXML"),
        (b"For R5|Adr 0001|TR POLAR  |\n", "a.dat", "Zeiss R4 or R5"),
        (b"2=S1\r\n3=1.500\r\n5=T1\r\n8=89.3000\r\n", "a.job", "Geodimeter"),
        (b"2=P1\n23=2112\n3=0\n5=F1\n17=10.0000\n", "a.job", "Geodimeter"),
        (b"_'1_(_)1.5_+2_ ?+00100000m0900000+0100000d+00100000t", "a", "Topcon GTS-210"),
        (b"A,SET4C,1,2,3,E0\r\n", "a.scr", "Sokkia SET"),
        (b"2,Ea,0000,?,1.500,0,100.000,90.0000,10.0000,4A\r\n", "a.scr", "Sokkia SET"),
        (b"   0007" + b"5".rjust(28) + b" D      100.000 Hz     10.0000", "a", "REC500"),
        (b"Trimble General Survey\0\0\0\0\x05\x11", "a", "binary job file of Trimble"),
        (b"\x01\0\0\0\0\0\x9c\x07", "day_1234.X01", "binary job file of Leica"),
        (b"SQLite format 3\0\x10\0\0\0\0\0", "day.mjf", "binary job file of Topcon"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(content, name, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    (problem,) = refused(tmp_path / name)
    assert words in problem.cause
    assert "; export " in problem.cause


def test_the_code_page_of_mere_notes_is_not_asked_for():
    content = changed(WRITERS["rw5"]).replace(b"pillar", "Ноя".encode("cp1251"))
    assert not warned(preview(content), "encoding")
