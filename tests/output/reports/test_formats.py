import base64
import re

import pytest
from lxml import etree, html
from wcwidth import wcswidth

import nbar
from tests.output.reports import readers
from tests.output.reports.campaigns import TITLE, paper
from tests.support.files import DATA, EPOCH, HOSTILE_NAMES, as_csv, compute, rows_of


@pytest.fixture(scope="module")
def hostile():
    rows = [{"to": "B"} | EPOCH | {"from": name, "note": name} for name in HOSTILE_NAMES]
    stations = [
        {"latitude_deg": 49 + n / 100, "longitude_deg": 24, "height_m": 300, "name": name}
        for n, name in enumerate(("B", *HOSTILE_NAMES))
    ]
    return nbar.compute(
        as_csv(rows),
        stations=as_csv(stations),
        settings=dict(zip(TITLE, HOSTILE_NAMES, strict=False)),
    )


def text_tables(results, **options):
    """The header lines and the body lines of Tables 1 to 3."""
    text = re.split(r"\n\w+ 1\. ", results.render(**options).decode())[1]
    parts = re.split(r"\n─+\n", text)
    return [(parts[n].splitlines(), parts[n + 1].splitlines()) for n in (1, 4, 7)]


def test_the_text_is_laid_out_as_the_paper_prints_it():
    first, second, third = (body for _, body in text_tables(paper()))
    assert first[0] == "Berezhanskyi – Saranchuky"
    assert " ".join(first[1].split()) == (
        "1994-04-03 12:00 90°08′44.2″ −238.8 24.0 90°05′09.4″ 89°58′25.4″ −238.8 24.0 89°54′50.6″"
    )
    assert second[1].split()[2:] == ["11.636", "15.0001", "+1.745"]
    assert " ".join(third[2].split()) == "16:00 284.0 284.2 284.1 +0.2 284.2 284.0 +0.2"
    assert [row[:10] for row in third[6:10]] == ["1994-04-02", " " * 10, "1994-04-03", " " * 10]


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_the_columns_line_up_under_their_symbols(lang):
    def right_edges(line):
        return {wcswidth(line[: word.end()]) for word in re.finditer(r"\S+", line)}

    for header, body in text_tables(paper(), lang=lang):
        rows = [row for row in body if ":" in row]
        edges = right_edges(rows[0])
        assert all(right_edges(row) <= edges for row in rows)
        assert set(sorted(edges)[2:]) <= right_edges(header[0])


def test_rounding_never_shows_sixty_seconds():
    rows = [EPOCH | {"z1_deg": "89 59 59.96", "z2_deg": "90 01 59.95"}]
    assert text_tables(compute(rows))[0][1][1].split()[2:7:4] == ["90°00′00.0″", "90°02′00.0″"]


def test_ukrainian_has_the_papers_terms_and_decimal_commas():
    for text in (readers.words_of(paper(), name, lang="uk") for name in readers.PRINTED_FORMATS):
        assert all(part in text for part in ("Середньоінтегральні", "ctg", "90°05′09,4″", "0,29"))


def test_the_workbook_has_a_sheet_for_each_table_with_numbers_as_numbers():
    workbook = readers.workbook(paper())
    assert workbook.sheetnames == [
        "Summary",
        "Results",
        "Visits",
        "Heights",
        "Lines",
        *(f"Table {n}" for n in range(1, 7)),
    ]
    header, *rows = workbook["Table 3"].values
    expected = [float(row["closure_N"]) for row in rows_of(DATA / "paper" / "expected.csv")]
    assert [row[header.index("δN")] for row in rows] == pytest.approx(expected, abs=5e-5)


def test_names_stay_text_in_html_and_its_plots_which_need_nothing_from_outside(hostile):
    page = html.fromstring(hostile.render("html"))
    assert not page.xpath("//script")
    assert all(f"{name} – B" in page.xpath("//td/text()") for name in HOSTILE_NAMES[:4])
    assert all(" ".join(name.split()) in page.text_content() for name in HOSTILE_NAMES)
    assert all(link.startswith("data:") for _, _, link, _ in page.iterlinks())
    pictures = [base64.b64decode(source.partition(",")[2]) for source in page.xpath("//img/@src")]
    assert len(pictures) >= 4
    assert not any(etree.fromstring(svg).findall(".//{*}script") for svg in pictures)


def test_names_stay_text_in_the_pdf(hostile):
    text = " ".join(readers.pdf_pages(hostile.render("pdf")))
    assert all(" ".join(name.split()) in text for name in HOSTILE_NAMES)


def test_names_stay_text_in_spreadsheets(hostile):
    workbook = readers.workbook(hostile)
    cells = [cell for sheet in workbook for row in sheet for cell in row]
    assert "=1+1 – B" in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    flat = rows_of(hostile.render("csv"))
    assert [row["from"] for row in flat] == [n.replace("=1", "'=1") for n in HOSTILE_NAMES]


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ([{"excluded": "sun"}], "A line has no result if all its epochs are excluded."),
        ([{"N1": None, "N2": None, "time": None}] * 2, "There is no m_N"),
        ([{}, {"time": None}, {"distance_m": None, "gamma_arcsec": 144.2}], "Only the central"),
    ],
)
def test_a_campaign_with_gaps_has_a_pdf_with_its_plots(changes, sentence):
    results = compute([EPOCH | row for row in changes], instrument="leica")
    text = "".join(readers.pdf_pages(results.render("pdf")))
    assert readers.squeezed(sentence) in readers.squeezed(text)
