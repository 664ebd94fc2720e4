"""Input files for tests, and what the paper's campaign must come to."""

import csv
import io
import os
import re
from pathlib import Path

import pytest
from PIL import Image

import nbar

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
PAPER = ROOT / "examples" / "paper" / "campaign.csv"
NETWORK = ROOT / "examples" / "network"
PAPER_M_N = 0.287  # from the δN of expected.csv, by equation (16)

EPOCH = {
    "from": "A",
    "to": "B",
    "time": "2025-06-01T12:00",
    "z1_deg": 89.0952,
    "z2_deg": 90.9389,
    "distance_m": 4454.2,
    "N1": 301.3,
    "N2": 299.9,
}
HOSTILE_NAMES = ("<script>alert(1)</script>", "=1+1", '#read("x")', "$x^$", "two\nlines", "{=A1}")


def rows_of(content):
    text = content.read_text() if isinstance(content, Path) else content.decode()
    return list(csv.DictReader(io.StringIO(text, newline="")))


def as_csv(rows, delimiter=",", encoding="utf-8"):
    """Columns whose every value is None are left out."""
    names = dict.fromkeys(key for row in rows for key, value in row.items() if value is not None)
    text = io.StringIO()
    writer = csv.DictWriter(
        text, names, delimiter=delimiter, lineterminator="\n", extrasaction="ignore"
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(encoding)


def compute(rows, **settings):
    return nbar.compute(as_csv(rows), settings=settings)


def one(changes=(), **settings):
    """The results of EPOCH with some of its columns changed."""
    return compute([EPOCH | dict(changes)], **settings).epochs.row(0, named=True)


def understood(changes=(), **settings):
    """EPOCH with some of its columns changed, as intake reads it."""
    return nbar.preview(as_csv([EPOCH | dict(changes)]), settings=settings)["epochs"][0]


def refused(*files, weather=None, stations=None, **settings):
    """The problems of input that must be refused."""
    files = [as_csv(file) if isinstance(file, list) else file for file in files]
    with pytest.raises(nbar.InputError) as caught:
        nbar.compute(*files, weather=weather, stations=stations, settings=settings)
    return caught.value.problems


def degrees(text):
    whole, minutes, seconds = map(float, re.findall(r"[\d.]+", text))
    return whole + minutes / 60 + seconds / 3600


def reference(name):
    path = Path(os.environ.get("NBAR_REFERENCE_DATA", ROOT.parent / "shared" / "data"), name)
    if not path.exists():
        pytest.skip(f"{name} may not be copied into this repository; see tests/data/README.md")
    return path


def assert_is_the_papers(results):
    """Each value to half a unit of the last digit of expected.csv."""
    tolerances = {"half_delta_arcsec": 5e-3, "z1_bar_deg": 5e-9, "z2_bar_deg": 5e-9}
    expected = rows_of(DATA / "paper" / "expected.csv")
    for epoch, row in zip(results["epochs"], expected, strict=True):
        assert epoch["time"] == f"{row.pop('time')}:00Z"
        assert epoch["delta_n"] == pytest.approx(float(row.pop("delta_n")), rel=5e-5, abs=0)
        for name in row.keys() - {"to"}:
            assert epoch[name] == pytest.approx(float(row[name]), abs=tolerances.get(name, 5e-5))
    assert results["summary"]["m_N"] == pytest.approx(PAPER_M_N, abs=5e-4)
    assert results["summary"]["m_N_mean"] == pytest.approx(0.203, abs=5e-4)


def picture(colour=(0, 0, 0), kind="PNG", mode="RGB", size=(60, 20)):
    """An image file of one colour."""
    file = io.BytesIO()
    Image.new(mode, size, colour).save(file, kind)
    return file.getvalue()
