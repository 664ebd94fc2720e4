"""The pages that show results: a campaign's, and a line's."""

import io
import re

import pytest
from lxml import html
from pypdf import PdfReader

from tests.support.client import Visitor
from tests.support.files import EPOCH, PAPER, as_csv

IN_GON = EPOCH | {"z1_deg": None, "z2_deg": None, "z1_gon": 98.99467, "z2_gon": 101.04322}
HILL = ((0, 271.6), (2000, 150), (4454.2, 200))


@pytest.fixture
def visitor(team):
    return Visitor(team.url, team.token)


def opened(visitor, path):
    answer = visitor.open(path)
    assert answer.status_code == 200
    return html.fromstring(answer.text)


def test_the_page_has_the_tables_of_the_report(team, visitor):
    campaign = team.computed(PAPER)
    report = html.fromstring(team.get(f"{campaign}/results", format="html").content)
    rows = "//section[@id!='lines']//table[@class='results']//tr"
    in_report, on_page = (
        [" ".join(row.text_content().split()) for row in page.xpath(rows)]
        for page in (report, opened(visitor, campaign))
    )
    assert len(in_report) > 6 * 11
    assert on_page == in_report


@pytest.mark.parametrize(
    ("query", "z1"), [("", "98.99467"), ("?angles=deg", "89°05′42.7″"), ("?angles=gon", "98.99467")]
)
def test_the_page_and_its_pdf_follow_the_inputs_unit_or_the_switch(team, visitor, query, z1):
    page = opened(visitor, team.computed(as_csv([IN_GON])) + query)
    assert page.xpath("//*[@id='table-1']//td[3]/text()") == [z1]
    pdf = visitor.open(page.xpath("//*[@id='download-tables']/a/@href")[0]).content
    assert z1 in " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(pdf)).pages)


def test_a_line_that_the_campaigns_page_does_not_draw_is_drawn_on_its_own(team, visitor):
    rows = [EPOCH | {"to": f"B{n}"} for n in range(13)] * 2
    ground = [{"from": "B12", "to": "A", "along_m": a, "ground_m": g} for a, g in HILL]
    files = {"file": ("a.csv", as_csv(rows)), "terrain": ("ground.csv", as_csv(ground))}
    stored = team.post("/campaigns", files=files, data={"instrument": "leica"}).json()
    team.wait(campaign := f"/campaigns/{stored['id']}")
    page = opened(visitor, campaign)
    assert "Only the first 12 of 13 lines are drawn" in page.text_content()
    line = opened(visitor, page.xpath("//*[@id='lines']//a/@href")[-1])
    sources = line.xpath("//*[@class='line-plots']//img/@src")
    assert [re.search(r"/plots/(.*).svg", source)[1] for source in sources] == [
        "profile-13",
        "distances-13",
    ]
    assert "Limited by" in line.text_content()
    assert all(visitor.open(source).content.count(b"<svg") == 1 for source in sources)
    for name in ("profile-12", "distances-14", "distances-x", "distances", "k-1"):
        assert visitor.open(f"{campaign}/revisions/1/plots/{name}.svg").status_code == 404


def test_the_verdict_names_a_flagged_epoch_that_is_on_another_page(team, visitor):
    rows = [EPOCH | {"to": f"B{n}"} for n in range(203)]
    rows[-1]["N2"] = 280
    page = opened(visitor, team.computed(as_csv(rows), instrument="leica"))
    assert "Ends disagree: A – B202, epoch 203" in page.get_element_by_id("verdict").text_content()
    (link,) = page.xpath("//*[@id='look']/a/@href")
    assert "epoch=203" in link
    assert visitor.open(link).status_code == 200


def test_each_layout_is_a_file_of_its_own_over_http(team):
    results = f"{team.computed(PAPER)}/results"
    answers = [
        team.get(results, format="text", layout=name) for name in ("summary", "tables", None)
    ]
    assert [("Table 1" in a.text, "Table 4" in a.text) for a in answers] == [
        (False, False),
        (True, False),
        (True, True),
    ]
    assert "revision 1 of campaign" in answers[0].text
    assert len({answer.headers["ETag"] for answer in answers}) == 3
    assert team.get(results, format="text", layout="short").status_code == 422


def test_a_long_table_of_lines_says_that_it_shows_a_part(team, visitor):
    campaign = team.computed(as_csv([EPOCH | {"to": f"B{n}"} for n in range(203)]))
    table = opened(visitor, f"{campaign}?page=2").get_element_by_id("lines")
    assert table.xpath(".//a/text()") == ["A – B200", "A – B201", "A – B202"]
    assert "Only the lines of this page's epochs are listed." in table.text_content()


def test_a_lines_page_has_the_jsons_numbers_in_the_direction_asked_for(team, visitor):
    (line,) = team.results(team.computed(as_csv([EPOCH]), instrument="leica"))["lines"]
    cells = opened(visitor, "/lines?from=B&to=A").xpath(
        "//table[@class='results']//td[not(@class)]"
    )
    assert [cell.text for cell in cells] == [
        f"{line['corrected_distance_m']:.4f}",
        f"{line['corrected_distance_m_u'] * 2000:.1f}",
        f"−{line['height_difference_m']:.3f}",
        f"{line['height_difference_m_u'] * 2000:.0f}",
        f"{line['k']:.3f}",
        f"{line['refined_N_bar']:.2f}",
    ]
