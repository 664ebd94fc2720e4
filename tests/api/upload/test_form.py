from dataclasses import fields

import pytest
from lxml import html

from nbar.model.settings import Settings
from tests.api.upload.support import fields_of
from tests.intake.terrain.test_elevation_models import model, stations
from tests.support.client import Visitor
from tests.support.files import EPOCH, HOSTILE_NAMES, PAPER, as_csv

HOBO = """Plot Title: ridge
#,"Date Time, GMT+02:00","Temp, °C (LGR S/N: 1)","RH, % (LGR S/N: 1)",Pressure,Höhenmesser Süd
1,06/14/25 12:00:00 PM,22.0,55,968.0,Nebel über dem Tal
"""


@pytest.fixture
def visitor(team):
    return Visitor(team.url, team.token)


@pytest.mark.parametrize("language", ["en", "uk"])
def test_every_setting_has_one_labelled_field(visitor, language):
    page = html.fromstring(visitor.open(f"/upload?lang={language}").text)
    for setting in fields(Settings):
        (field,) = page.xpath(f"//*[@name='{setting.name}']")
        label = field.label.text_content()
        assert any("а" <= letter <= "я" for letter in label) == (language == "uk"), label


def test_the_old_fields_work_and_a_line_of_more_moves_to_its_field(team, visitor):
    file = {"file": ("paper.csv", PAPER.read_bytes())}
    refused = visitor.submit("/upload", file, timezone="Lviv", more="sigma_N = 0.2\nsigma=1")
    form = fields_of(refused)
    assert (refused.status_code, form["sigma_N"], form["more"]) == (422, ["0.2"], ["sigma=1"])
    form |= {"timezone": "Europe/Kyiv", "more": "sigma_k=0.5", "name": "Berezhany"}
    stored = team.read(visitor.submit("/upload", **form).headers["Location"] + "/revisions/1")
    assert stored["name"] == "Berezhany"
    assert {"sigma_N": 0.2, "sigma_k": 0.5}.items() <= stored["settings"].items()


def test_the_preview_says_what_was_recognised_and_what_was_assumed(visitor):
    files = {"file": ("a.csv", as_csv([EPOCH])), "weather": ("ridge.csv", HOBO.encode("cp1252"))}
    answer = visitor.submit("/upload/preview", files, weather_stations=f"ridge.csv={EPOCH['from']}")
    shown = html.fromstring(answer.text).get_element_by_id("tables").text_content()
    for fact in ("Onset HOBO", "Station: A", "windows-1252 (guessed)", "+02:00", "hPa (assumed)"):
        assert fact in shown
    assert fields_of(answer)["weather_stations:ridge.csv"] == ["A"]


def test_sights_that_lie_far_apart_in_time_get_a_short_question_and_no_fault(visitor):
    sights = "station,target,time,z,sd\nA,B,2025-06-01 10:00,89 05 42,4454\n"
    sights += "B,A,2025-06-01 11:00,90 56 20,4454\n"
    page = html.fromstring(visitor.submit("/upload/preview", {"file": ("a.csv", sights)}).text)
    assert "3600 s would pair them" in page.get_element_by_id("setting-pair_window_s-hint").text
    assert not page.find_class("fault")


def test_odd_headers_stay_text_and_survive_the_round_trip(team, visitor):
    headers = [HOSTILE_NAMES[0], 'a=b; "c"']
    row = dict(zip(headers, ("A", "B"), strict=True)) | dict(list(EPOCH.items())[2:])
    shown = visitor.submit("/upload/preview", {"file": ("<b>.csv", as_csv([row]))})
    page = html.fromstring(shown.text)
    assert not page.xpath("//form//script | //form//b")
    (seal,) = page.xpath("//button[@name='confirm']/@value")
    stale = visitor.submit("/upload", **fields_of(shown), confirm="of other guesses")
    assert stale.status_code == 422
    confirmed = visitor.submit("/upload/preview", **fields_of(stale), confirm=seal)
    campaign = visitor.submit("/upload", **fields_of(confirmed)).headers["Location"]
    columns = team.read(f"{campaign}/revisions/1")["settings"]["columns"]
    assert columns == dict(zip(headers, ("from", "to"), strict=True))


@pytest.mark.parametrize("field", ["kept", "remove", "shown_columns"])
def test_a_damaged_form_is_refused(visitor, field):
    assert visitor.submit("/upload", **{field: "[[1]]"}).status_code == 400


def test_the_preview_lists_an_elevation_model(visitor):
    files = {"file": as_csv([EPOCH]), "stations": stations(), "terrain": ("hills.tif", model())}
    page = html.fromstring(visitor.submit("/upload/preview", files).text)
    assert "hills.tif Terrain · GeoTIFF" in page.get_element_by_id("tables").text_content()
