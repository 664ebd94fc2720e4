"""A team's logo, from its upload to the reports."""

import base64
import io
import zipfile

import pytest
from lxml import html
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from nbar.archive import database
from nbar.archive.access import logo, tokens
from nbar.archive.maintenance import backup
from tests.support.files import PAPER, picture

RED, BLUE = (200, 0, 0), (0, 0, 200)


def colour(content):
    return Image.open(io.BytesIO(content)).convert("RGB").getpixel((0, 0))


def logos(team, campaign, name):
    content = team.get(f"{campaign}/results", format=name, layout="summary").content
    if name == "pdf":
        return [image.data for image in PdfReader(io.BytesIO(content)).pages[0].images]
    if name == "xlsx":
        workbook = zipfile.ZipFile(io.BytesIO(content))
        return [workbook.read(member) for member in workbook.namelist() if "media/" in member]
    sources = html.fromstring(content).xpath("//img/@src")
    return [base64.b64decode(source.partition(",")[2]) for source in sources]


def test_a_report_has_the_logo_of_the_team_that_owns_it(stack, team):
    campaign, other = team.computed(PAPER), stack.team()
    team.request("PUT", f"{campaign}/revisions/1/publication")
    before = team.get(f"{campaign}/results", format="html", layout="summary").headers["ETag"]
    team.request("PUT", "/logo", data=picture(RED)).raise_for_status()
    other.request("PUT", "/logo", data=picture(BLUE)).raise_for_status()
    for name in ("pdf", "xlsx", "html"):
        assert list(map(colour, logos(other, campaign, name))) == [RED]
    assert (
        team.get(f"{campaign}/results", format="html", layout="summary").headers["ETag"] != before
    )
    team.request("DELETE", "/logo")
    assert logos(team, campaign, "html") == []
    assert (team.get("/logo").status_code, colour(other.get("/logo").content)) == (404, BLUE)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (picture((0, 255, 255, 0), "JPEG", "CMYK"), (255, 0, 0)),
        (picture(128 * 256, "PNG", "I;16"), (128, 128, 128)),
        (picture(RED, size=(3000, 1)), RED),
    ],
    ids=["for print", "16 bits", "thin"],
)
def test_a_picture_keeps_its_colour(team, content, expected):
    team.request("PUT", "/logo", data=content).raise_for_status()
    assert colour(team.get("/logo").content) == pytest.approx(expected, abs=2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "whole PNG or JPEG"),
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "whole PNG or JPEG"),
        (picture(RED, "GIF"), "whole PNG or JPEG"),
        (picture(RED)[:60], "whole PNG or JPEG"),
        (picture(RED, size=(3001, 1)), "at most 3000 pixels"),
        (picture(RED) + bytes(2**20), "at most 1 MiB"),
    ],
    ids=["empty", "SVG", "GIF", "cut off", "wide", "large"],
)
def test_another_file_is_refused_and_the_old_logo_stays(team, content, cause):
    team.request("PUT", "/logo", data=picture(BLUE))
    answer = team.request("PUT", "/logo", data=content)
    assert (answer.status_code, cause in answer.text) == (422, True)
    assert colour(team.get("/logo").content) == BLUE


def test_a_backup_brings_it_back(stack, team, tmp_path):
    team.request("PUT", "/logo", data=picture(RED))
    backup.backup(stack.engine, tmp_path / "backup.zip")
    engine = database.connect(stack.empty_database())
    backup.restore(engine, tmp_path / "backup.zip")
    with database.sessions(engine)() as session:
        assert colour(logo.of_team(session, tokens.by_secret(session, team.token).team_id)) == RED
    engine.dispose()


def test_an_admin_finds_it_beside_the_summary(page, team):
    page.goto(f"{team.computed(PAPER)}#downloads")
    page.get_by_role("link", name="Logo on reports").click()
    for content, shown in (
        (b"text", page.get_by_role("alert")),
        (picture(RED), page.locator(".logo")),
    ):
        file = {"name": "logo.png", "mimeType": "image/png", "buffer": content}
        page.get_by_label("A PNG or JPEG").set_input_files(file)
        page.get_by_role("button", name="Save").click()
        expect(shown).to_be_visible()
    expect(page.locator(".logo")).to_have_js_property("naturalWidth", 60)
    page.get_by_role("button", name="Remove").click()
    expect(page.locator(".logo")).to_have_count(0)
