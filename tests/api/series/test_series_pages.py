import polars as pl
import pytest
from lxml import html

from nbar.i18n.language import Language
from nbar.model.settings import Settings
from nbar.model.settings.one_way import SeriesSettings
from nbar_api.pages.labels import Labels
from nbar_api.pages.series import setting_groups
from tests.archive.series.support import Feed
from tests.support.client import Visitor
from tests.support.files import PAPER
from tests.tracking.site import Site, as_csv

SIGHTS = Site(days=0.2).sights()


@pytest.fixture
def feed(team):
    other = SIGHTS.with_columns(station=pl.lit("Roof"))
    return Feed(team, {"a.csv": as_csv(SIGHTS), "b.csv": as_csv(other)}, alarm_displacement_mm=50)


@pytest.fixture
def visitor(team):
    return Visitor(team.url, team.token)


def parsed(answer):
    return html.fromstring(answer.text)


def settings_form(visitor, feed):
    fields = {}
    form = parsed(visitor.open(f"{feed.path}/settings")).get_element_by_id("series-settings")
    for name, value in form.form_values():
        fields.setdefault(name, []).append(value)
    del fields["csrf_token"]
    return fields


def test_every_setting_of_a_series_has_one_field_and_words():
    offered = [name for names in setting_groups.groups(set()).values() for name in names]
    own = SeriesSettings().as_dict().keys() - Settings().as_dict().keys()
    assert len(offered) == len(set(offered))
    assert own - set(offered) == {"references"}
    assert [name for name in own if Labels(Language("uk")).setting(name).isascii()] == []


def test_each_station_has_its_plan_and_its_own_page_for_a_target(feed, visitor):
    page = parsed(visitor.open(feed.path))
    plans = [visitor.open(source) for source in page.xpath("//figure/img/@src")]
    assert [plan.headers["Content-Type"].split(";")[0] for plan in plans] == ["image/svg+xml"] * 2
    (link,) = page.xpath("//a[text()='Roof – High']/@href")
    target = parsed(visitor.open(link))
    assert "Roof" in target.get_element_by_id("target-name").text_content()
    assert len(target.xpath("//*[@id='sights']//tbody/tr")) == 8  # the rounds of 4.8 hours


def test_an_open_form_changes_only_what_was_typed(feed, visitor):
    fields = settings_form(visitor, feed)
    feed.change("settings", settings={"client": "A colleague's", "references": ["R1", "R2", "R3"]})
    typed = {"alarm_displacement_mm": "", "alarm_lost_h_by_target": "High=72", "reason": "Fog"}
    assert visitor.submit(f"{feed.path}/settings", **fields | typed).status_code == 303
    settings = feed.state()["settings"]
    assert (settings["client"], settings["references"]) == ("A colleague's", ["R1", "R2", "R3"])
    assert settings["alarm_displacement_mm"] is None
    assert settings["alarm_lost_h_by_target"] == {"High": 72}
    changes = parsed(visitor.open(f"{feed.path}/changes")).get_element_by_id("changes")
    assert "References: R1, R2, R3" in changes.text_content()


def test_a_refused_form_names_the_field_and_keeps_what_was_typed(feed, visitor):
    typed = {"alarm_displacement_mm": "much", "reference": ["R1", "High"], "reason": "Fog"}
    answer = visitor.submit(f"{feed.path}/settings", **settings_form(visitor, feed) | typed)
    page = parsed(answer)
    assert answer.status_code == 422
    assert page.xpath("//*[@class='problems']//strong/text()") == ["Limit of displacement"]
    assert page.xpath("//input[@name='reference'][@checked]/@value") == ["High", "R1"]
    assert page.xpath("//input[@name='reason']/@value") == ["Fog"]

    backwards = {"from": "2025-06-02T03:00", "to": "2025-06-02T01:00", "reason": "Fog"}
    answer = visitor.submit(f"{feed.path}/target/exclusions?name=High", **backwards)
    assert answer.status_code == 422
    assert "The period ends before it begins." in answer.text
    assert parsed(answer).xpath("//details[@open]//input[@name='from']/@value") == [
        backwards["from"]
    ]
    assert feed.state()["version"] == 1


def test_a_period_without_sights_and_a_target_that_is_not_there(feed, visitor):
    empty = f"{feed.path}/target?name=High&from=2030-01-01"
    assert "no sights in this period" in visitor.open(empty).text
    for plot in ("parts", "limits"):
        assert visitor.open(empty.replace("?", f"/{plot}.svg?")).status_code == 200
    assert visitor.open(f"{feed.path}/target?name=Nobody").status_code == 404


def test_a_withdrawn_file_takes_its_station_off_the_page_until_that_is_undone(feed, visitor):
    listed = parsed(visitor.open(f"{feed.path}/files")).get_element_by_id("files")
    assert listed.xpath(".//a/text()") == ["b.csv", "a.csv"]
    assert visitor.open(listed.xpath(".//a/@href")[1]).content == as_csv(SIGHTS)
    visitor.submit(listed.xpath(".//form/@action")[0], reason="Another site")
    feed.state()
    assert "Roof" not in visitor.open(feed.path).text
    (undo,) = parsed(visitor.open(f"{feed.path}/changes")).xpath("//*[@id='changes']//form/@action")
    visitor.submit(undo, reason="It is ours after all")
    feed.state()
    assert "Roof" in visitor.open(feed.path).text


def test_reciprocal_epochs_start_no_series(team, visitor):
    answer = visitor.submit("/series/new", {"file": ("paper.csv", PAPER.read_bytes())}, name="A")
    assert answer.status_code == 422
    assert "a series needs sights" in answer.text
    assert team.read("/series")["series"] == []
