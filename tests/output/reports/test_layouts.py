"""The summary and the paper's tables, and the writers without a campaign."""

import io

import openpyxl
import polars as pl
import pytest

import nbar
from nbar import limits
from nbar.i18n.language import ENGLISH
from nbar.output.reports import html, pdf, text, xlsx
from nbar.output.reports.blocks import Figure, Item, ReportColumn, ReportTable, Section, Verdict
from nbar.output.reports.document import Document
from tests.output.reports import readers
from tests.output.reports.campaigns import TITLE, full, on_a_grid, paper
from tests.output.reports.readers import FORMATS, lines_of, says, words_of
from tests.support.files import EPOCH, ROOT, compute

NETWORK = ROOT / "examples" / "network"


@pytest.fixture(scope="module")
def network():
    settings = {"instrument": "leica", **TITLE}
    return nbar.compute(NETWORK / "noisy.csv", stations=NETWORK / "stations.csv", settings=settings)


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_the_short_layouts_keep_their_sizes(network, lang):
    assert len(lines_of(network, "text", layout="summary", lang=lang)) <= 50
    assert len(readers.pdf_pages(network.render("pdf", layout="summary", lang=lang))) <= 2
    assert len(lines_of(paper(), "text", layout="tables", lang=lang)) <= 110


@pytest.mark.parametrize("name", FORMATS)
def test_the_summary_has_what_a_client_needs_and_no_epoch(network, name):
    sha256 = network.to_dict()["origin"]["files"][0]["sha256"]
    for part in (TITLE["client"], "No check failed", sha256[:12], "Computed by", "Checked by"):
        assert says(network, name, part, layout="summary")
    assert says(network, name, "Plan of the network", layout="summary") == (name in ("html", "pdf"))
    assert not says(network, name, "Table 1", layout="summary")


def test_the_summarys_numbers_are_the_jsons_with_twice_their_uncertainty():
    workbook = readers.workbook(on_a_grid(), layout="summary")
    header, *rows = workbook["Results"].values
    assert header[1::2] == tuple(
        f"{title}, m"
        for title in ("Slope distance", "Height difference", "Horizontal", "On the grid")
    )
    fields = (
        "corrected_distance_m",
        "height_difference_m",
        "horizontal_distance_m",
        "grid_distance_m",
    )
    for row, line in zip(rows, on_a_grid().to_dict()["lines"], strict=True):
        assert row[1::2] == pytest.approx([line[field] for field in fields])
        assert row[2::2] == pytest.approx([2000 * line[f"{field}_u"] for field in fields])


def test_the_summary_marks_the_line_on_which_a_check_failed():
    names = [row[0] for row in readers.workbook(full(), layout="summary")["Results"].values]
    assert "Yew – Ash (!)" in names


@pytest.mark.parametrize("name", FORMATS)
def test_the_tables_are_the_papers_three_with_m_N(name):
    words = words_of(paper(), name, layout="tables")
    assert [f"Table {n}." in words for n in range(1, 6)] == [True, True, True, False, False]
    assert says(paper(), name, "m_N = 0.29", layout="tables")


@pytest.mark.parametrize("layout", ["summary", "tables", "full"])
def test_results_without_heights_are_not_said_to_be_between_the_marks(layout):
    bare = compute([EPOCH], instrument="leica")
    assert not says(bare, "text", "the marks", layout=layout)
    if layout != "tables":
        assert says(bare, "text", "between the instruments", layout=layout)
        assert says(full(), "text", "between the marks", layout=layout)


def test_a_summary_is_limited_by_its_lines_and_not_by_its_epochs(monkeypatch):
    monkeypatch.setattr(limits, "PDF_EPOCHS", 2)
    assert full().render("pdf", layout="summary").startswith(b"%PDF")
    with pytest.raises(nbar.InputError, match="holds at most 2 epochs"):
        full().render("pdf", layout="tables")


def test_an_unknown_layout_is_refused():
    with pytest.raises(nbar.InputError, match="must be one of summary, tables, full"):
        paper().render(layout="short")


@pytest.mark.parametrize("writer", [text, html, pdf, xlsx])
def test_a_writer_draws_blocks_that_come_from_no_campaign(writer):
    column = ReportColumn("Speed", "mm", pl.col("speed"), 2)
    blocks = [
        Verdict("care", "Slow.", "", (Item("Since", "Monday"),)),
        ReportTable("speeds", "Speeds", "Speeds", (column,), pl.DataFrame({"speed": [12.25]})),
        Section("more", "More", ("A sentence.",), figures=(Figure("blank", "Nothing"),)),
    ]
    document = Document("A slope", "June", ENGLISH, blocks, lambda _: readers.BLANK)
    content = b"".join(writer.write(document))
    if writer is xlsx:
        content = repr(list(openpyxl.load_workbook(io.BytesIO(content)).active.values)).encode()
    words = " ".join(readers.pdf_pages(content)) if writer is pdf else content.decode()
    assert all(part in words for part in ("A slope", "Slow.", "Monday", "12.25", "A sentence."))
