import json

import polars as pl
import pytest
from click.testing import CliRunner

import nbar
from nbar import limits
from nbar_cli.main import main
from tests.support.files import PAPER, ROOT
from tests.tracking.site import Site, as_csv, as_gka

EXAMPLE = ROOT / "examples" / "monitoring" / "sights.csv"
SETTINGS = ("--set", "references=R1,R2,R3,R4", "--set", "instrument=leica")
ROUNDS = Site(days=0.1).sights()


def run(*words):
    return CliRunner().invoke(main, ["monitor", *map(str, words)])


def test_the_example_names_the_prism_that_moves_fastest():
    """Its script moves Middle by 3, 8 and 4 mm a day, which make 9.4."""
    answer = json.loads(run(EXAMPLE, *SETTINGS, "--format", "json").stdout)
    fastest = answer["targets"][0]
    assert fastest["target"] == "Middle"
    assert abs(fastest["velocity_mm_per_day"] - 9.43) < fastest["velocity_mm_per_day_u"]
    assert "Fastest, mm/day: Middle" in run(EXAMPLE, *SETTINGS).stdout


def test_csv_and_json_hold_the_same_rows_and_no_formula(tmp_path):
    (tmp_path / "day.gka").write_bytes(as_gka(ROUNDS).replace(b"Near", b"=1+1"))
    printed = run(tmp_path / "day.gka", "-o", tmp_path / "rows.csv")
    assert "has no references" in printed.stderr
    table = pl.read_csv(tmp_path / "rows.csv")
    rows = json.loads(run(tmp_path / "day.gka", "--format", "json").stdout)["results"]
    assert table.columns == list(rows[0])
    assert table["along_mm"].to_list() == [row["along_mm"] for row in rows]
    assert "'=1+1" in table["target"]


def test_too_much_is_refused_before_any_file_is_read(tmp_path):
    with (tmp_path / "large.gka").open("wb") as file:
        file.truncate(limits.SERIES_BYTES + 1)
    assert "one run takes at most 20,000 files and 1,024 MiB" in run(tmp_path / "large.gka").stderr
    with pytest.raises(nbar.InputError, match="at most 20,000 files"):
        nbar.monitor(*[b"?"] * 20_001)


def test_too_many_readings_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "SERIES_READINGS", ROUNDS.height)
    with pytest.raises(nbar.InputError, match=r"file 2: one run takes at most \d+ readings"):
        nbar.monitor(as_gka(ROUNDS), as_gka(ROUNDS))


@pytest.mark.parametrize(
    ("content", "settings", "cause"),
    [
        (PAPER, {"year": 1994}, "use nbar compute"),
        (as_csv(ROUNDS.drop("time")), {}, "row 2: every sight of a series needs a time"),
        (as_gka(ROUNDS), {"references": "Neer"}, "did you mean Near"),
        (as_gka(ROUNDS), {"baseline_from": "soon"}, "write it as 2025-06-01"),
        (b"", {}, "no sights with a distance"),
    ],
    ids=range(5),
)
def test_refusals_name_their_cause(content, settings, cause):
    with pytest.raises(nbar.InputError, match=cause):
        nbar.monitor(content, settings=settings)


def test_what_had_no_effect_is_said():
    settings = {"references": "R1,R9", "path_model": "layered"}
    said = " ".join(nbar.monitor(as_gka(ROUNDS), b"", settings=settings).warnings)
    for words in ("names R9", "no effect on a series: path_model", "file 2 is empty"):
        assert words in said
