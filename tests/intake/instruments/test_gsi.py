import pytest

import nbar
from tests.intake.instruments.reading import LOG
from tests.support.files import degrees, reference, refused

POINTS = {"6": "AU49", "7": "AU48", "8": "AU45", "9": "STR3", "10": "AU52", "11": "AU54"}


def record(*words, width=8):
    text = " ".join(head + str(data).zfill(width) for head, data in words)
    return f"{'*' * (width == 16)}{text} \r\n".encode()


def setup(station, target, zenith, *more, width=8):
    """Word 22 as given, and 1500 m, from 1.52 m to 1.30 m above the marks."""
    sight = (("110002+", target), zenith, ("31..06+", 15_000_000), ("87..10+", 1300), *more)
    opening = record(("110001+", station), ("84..10+", 0), ("88..10+", 1520), width=width)
    return opening + record(*sight, width=width)


BACK = setup("B", "A", ("22.324+", 9100400))


@pytest.mark.parametrize("width", [8, 16])
@pytest.mark.parametrize(
    ("zenith", "z_deg"),
    [
        (("22.324+", 8900062), 89 + 6.2 / 3600),
        (("22.324+", 27059538), 89 + 6.2 / 3600),
        (("22.322+", 9890000), 89.01),
        (("22.323+", 8901000), 89.01),
        (("22.325+", 15824000), 89.01),
    ],
)
def test_each_word_has_its_own_unit(zenith, z_deg, width):
    (epoch,) = nbar.preview(setup("A", "B", zenith, width=width), BACK)["epochs"]
    assert (epoch["from"], epoch["to"], epoch["z1_deg"]) == ("A", "B", pytest.approx(z_deg))
    assert (epoch["distance_m"], epoch["hi1_m"], epoch["ht2_m"]) == (1500, 1.52, 1.3)


def test_a_code_block_names_the_station():
    code = record(("410001+", 21), ("42....+", "A"), ("43....+", 1610))
    sight = setup("", "B", ("22.324+", 8900062)).splitlines()[1]
    (epoch,) = nbar.preview(code + sight, BACK)["epochs"]
    assert (epoch["from"], epoch["hi1_m"]) == ("A", 1.61)


def test_dates_and_times():
    when = (("17....+", "01062025"), ("19....+", "06011230"))
    files = (setup(*ends, ("22.324+", 9000200), *when) for ends in ("AB", "BA"))
    assert nbar.preview(*files)["epochs"][0]["time"] == "2025-06-01T12:30:00Z"


def test_feet_need_a_setting():
    content = BACK.replace(b"31..06", b"31..07")
    assert "set gsi_foot" in refused(setup("A", "B", ("22.324+", 8900062)), content)[0].cause
    both = setup("A", "B", ("22.324+", 8900062)).replace(b"31..06", b"31..07") + content
    for name in ("gsi_foot", "foot"):
        (epoch,) = nbar.preview(both, settings={name: "us"})["epochs"]
        assert epoch["distance_m"] == pytest.approx(1500 * 1200 / 3937, abs=1e-9)


def test_a_setting_names_the_station_of_a_file_without_one(tmp_path):
    (tmp_path / "a.gsi").write_bytes(setup("", "B", ("22.324+", 8900062)).splitlines()[1])
    (epoch,) = nbar.preview(tmp_path / "a.gsi", BACK, settings={"gsi_stations": "a.gsi=A"})[
        "epochs"
    ]
    assert epoch["from"] == "A"


def test_the_uploader_must_say_whether_the_ppm_is_applied():
    forward = setup("A", "B", ("22.324+", 8900062), ("51..1.+", "0017+000"))
    assert "set gsi_ppm" in refused(forward, BACK, weather=LOG, instrument="leica")[0].cause
    for answer, ppm in (("applied", 17), ("not-applied", None)):
        (epoch,) = nbar.preview(forward, BACK, settings={"gsi_ppm": answer})["epochs"]
        assert epoch.get("applied_ppm") == ppm


def test_a_record_that_is_cut_short_is_refused():
    (problem,) = refused(BACK[:-8])
    assert (problem.row, "cut short" in problem.cause) == (2, True)


@pytest.mark.parametrize(
    ("words", "place", "value", "cause"),
    [
        ("*110002+000000000000000B 87..10+000000000001500 51....+000000000000+000",
         "word 87", "87..10+000000000001500", "has 15 characters, but GSI-16 has 16"),
        ("110002+0000000B 531.16+101300000", "word 531", "531.16+101300000", "has 9 characters"),
        ("110002+000000B 22.322+09900000", "word 11", "110002+000000B", "GSI-8 has 8"),
        ("110002+0000000B 22.322 09900000", "word 22", "22.322 09900000", "not a GSI word"),
    ],
)  # fmt: skip
def test_a_refusal_names_the_faulty_word(words, place, value, cause):
    (problem,) = refused(f"{words} \n".encode())
    assert (problem.row, problem.column, problem.value) == (1, place, value)
    assert cause in problem.cause


def test_a_real_survey_agrees_with_its_published_reduction():
    published = {
        (words[1], words[2]): degrees(" ".join(words[3:6]))
        for words in map(str.split, reference("gsi/gsisample.msr").read_text().splitlines())
        if words[:1] == ["V"]
    }
    epochs = nbar.preview(reference("gsi/gsisample.gsi"))["epochs"]
    assert len(epochs) == 5
    for epoch in epochs:
        start, end = POINTS[epoch["from"]], POINTS[epoch["to"]]
        expected = (published[start, end], published[end, start])
        assert (epoch["z1_deg"], epoch["z2_deg"]) == pytest.approx(expected, abs=0.011 / 3600)


def test_its_lines_at_point_8_are_flagged_and_not_refused():
    for line in nbar.compute(reference("gsi/gsisample.gsi")).lines.iter_rows(named=True):
        assert ("implausible_k" in line["flags"]) == ("8" in (line["from"], line["to"]))


@pytest.mark.parametrize("name", ["leica_gsi16_gurob.gsi", "leica_gsi8_ertola.gsi"])
def test_real_one_way_surveys_are_described(name):
    path = reference(f"gsi/{name}")
    (problem,) = refused(path)
    assert "no reciprocal sights" in problem.cause
    assert f"{path.read_bytes().count(b' 22.'):,} one-way sights" in problem.cause
