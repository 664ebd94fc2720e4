"""The PDF's pages."""

import io
import re
from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from pypdf import PdfReader

from benchmarks.monitoring import SETTINGS, monitoring_csv
from nbar import pipeline
from nbar.i18n.language import ENGLISH
from nbar.intake.campaign import read_campaign
from nbar.model.sources import Source
from nbar.output.reports import layouts, pdf, pdf_tables
from tests.output.reports import readers
from tests.output.reports.campaigns import FULL_ROWS, full, paper
from tests.support.files import compute

EPOCHS = 80


@pytest.fixture(scope="module")
def long_line():
    times = (datetime(2025, 6, 1) + timedelta(hours=n) for n in range(EPOCHS))
    rows = [FULL_ROWS[0] | {"time": time.isoformat()} for time in times]
    return compute(rows, instrument="leica")


def test_a_continued_table_keeps_its_title_header_line_and_date(long_line):
    pages = readers.pdf_pages(readers.rendered(long_line, "pdf"))
    continued = [page for page in pages if "(continued)" in page]
    assert {page[:7] for page in continued} == {f"Table {n}" for n in range(1, 7)}
    for page in continued:
        assert re.match(
            r"Table \d\. .* \(continued\)\n(?s:.*?)Date(?s:.*?)\nAsh – Box\n2025-", page
        )
    assert all("Table" in page for page in pages if re.search(r"^\d\d:00 ", page, re.MULTILINE))


def test_each_table_has_every_epoch_once_under_its_true_date(long_line):
    times, date = [], None
    for line in readers.lines_of(long_line, "pdf"):
        if row := re.match(r"(?:([\d-]{10}) )?(\d\d:00) ", line):
            date = row[1] or date
            times.append(datetime.fromisoformat(f"{date}T{row[2]}"))
    assert times == [datetime(2025, 6, 1) + timedelta(hours=n) for n in range(EPOCHS)] * 6


@pytest.mark.parametrize(("epochs", "rows_a_page", "placed"), [(30, 14, True), (150, 70, False)])
def test_a_table_that_is_set_in_parts_has_the_same_pages(monkeypatch, epochs, rows_a_page, placed):
    """70 rows overflow their page. Then none is placed whole, as it would lose its last rows."""
    results = pipeline.compute(read_campaign([Source("a.csv", monitoring_csv(epochs))], SETTINGS))
    report = layouts.document(results, ENGLISH, "deg", "tables")
    report = replace(report, blocks=[b for b in report.blocks if b.key == "table-2"])
    monkeypatch.setattr(pdf_tables, "_UPRIGHT", pdf_tables._Room(117, rows_a_page))

    def pages(most_tagged):
        monkeypatch.setattr(pdf, "_MOST_TAGGED_ROWS", most_tagged)
        return PdfReader(io.BytesIO(b"".join(pdf.write(report)))).pages

    in_parts, at_once = pages(0), pages(1000)
    assert any(page["/Resources"].get("/XObject") for page in in_parts) == placed
    for ours, theirs in zip(in_parts, at_once, strict=True):
        assert ours.extract_text().split() == theirs.extract_text().split()


def test_table_4_has_the_type_size_of_the_others():
    sizes = {}
    for page in PdfReader(io.BytesIO(readers.rendered(full(), "pdf"))).pages:
        page.extract_text(visitor_text=lambda text, _, __, ___, size: sizes.update({text: size}))
    chord_m = full().to_dict()["epochs"][0]["corrected_distance_m"]
    in_table_1, in_table_4 = (
        {size for text, size in sizes.items() if part in text}
        for part in ("89°24′", f"{chord_m:.4f}")
    )
    assert in_table_4 == in_table_1 == {9}


def test_it_can_be_signed_and_traced_to_its_files():
    last = readers.pdf_pages(readers.rendered(paper(), "pdf"))[-1]
    sha256 = paper().to_dict()["origin"]["files"][0]["sha256"]
    assert all(part in readers.squeezed(last) for part in (sha256, "Computedby", "Checkedby"))
    assert readers.says(paper(), "pdf", "horizontal gradient")
