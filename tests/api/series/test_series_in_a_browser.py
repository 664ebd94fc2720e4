"""The jobs of a monitoring team, done by the words on the pages alone."""

import polars as pl
import pytest
from playwright.sync_api import expect

from tests.api.upload.support import as_file
from tests.archive.series.support import Feed, hours
from tests.tracking.site import REFERENCES, Site, as_csv, as_gka

MARKUP = "<i>a/b&c"


@pytest.fixture(scope="module")
def sights():
    """The target Middle steps by 30 mm at hour 30."""
    site = Site(days=1.5, shifts=[("Middle", 30, (0, 30, 0))])
    return site.sights().with_columns(pl.col("target").replace("Near", MARKUP))


def gka(name, sights):
    return as_file(name, as_gka(sights).decode())


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def computed(page):
    expect(page.locator("#views")).to_be_visible()
    expect(page.locator("#progress")).to_have_count(0)


def pictures_load(page, count):
    loaded = "[...document.querySelectorAll('figure img')].filter(one => one.naturalWidth).length"
    for _ in range(300):
        if page.evaluate(loaded) == count:
            return True
        page.wait_for_timeout(100)
    return False


def only_series(team):
    (series,) = team.read("/series")["series"]
    return team.read(f"/series/{series['id']}")


def test_from_a_first_file_to_an_acknowledged_alarm(page, team, sights):
    follow(page, "Upload")
    page.locator("[type=file]").set_input_files(gka("first.gka", hours(sights, 0, 26)))
    press(page, "Start a series with these files")
    for name in REFERENCES:
        page.get_by_label(name, exact=True).check()
    page.get_by_label("Limit of displacement, mm").first.fill("12.5")
    page.get_by_label("Name of the series").fill("Dam")
    press(page, "Upload and compute")
    expect(page.locator("#verdict")).to_contain_text("References: 4 in use")
    settings = only_series(team)["settings"]
    assert (settings["references"], settings["alarm_displacement_mm"]) == (list(REFERENCES), 12.5)

    follow(page, "Add files")
    both = [gka("first.gka", hours(sights, 0, 26)), gka("second.gka", hours(sights, 26, 36))]
    page.locator("[type=file]").set_input_files(both)
    press(page, "Upload and compute")
    expect(page.locator("#verdict")).to_contain_text("The displacement is over its limit: Middle")
    expect(page.get_by_text("Files that the series had already: 1.")).to_be_visible()
    expect(page.locator("#targets tbody tr").first).to_contain_text("Middle (!)")
    assert pictures_load(page, 1)

    follow(page, "Acknowledge the alarms")
    page.get_by_label("Note").fill("The engineer knows")
    press(page, "Acknowledge")
    expect(page.get_by_text("Acknowledged by admin")).to_contain_text("The engineer knows")
    follow(page, "Monitoring")
    expect(page.get_by_role("row", name="Dam")).to_contain_text("Alarms: 1")


def test_a_table_with_strange_headers_is_mapped_and_its_meter_asked_for(page, team, sights):
    table = hours(sights, 0, 3).rename({"distance_m": "Wert", "direction_deg": "Kreis"})
    page.goto("/series")
    follow(page, "Start a series")
    page.locator("[type=file]").set_input_files(as_file("a.csv", as_csv(table).decode()))
    page.locator("#questions select[name=instrument]").select_option("leica")
    page.locator("#columns-1").evaluate("one => one.open = true")
    page.get_by_label("Meaning of “Wert”").select_option(label="Slope distance")
    page.get_by_label("Meaning of “Kreis”").select_option(label="Horizontal direction")
    page.get_by_label("Unit of “Kreis”").select_option("deg")
    expect(
        page.get_by_text("Files: 1. Prisms: 7. Readings: 66.")
    ).to_be_visible()  # 4 rounds and 5 sights
    page.get_by_label("Name of the series").fill("Pit")
    press(page, "Upload and compute")
    follow(page, "Choose the references")
    for name in REFERENCES:
        page.get_by_label(name, exact=True).check()
    page.get_by_label("Reason").fill("On rock")
    press(page, "Save and compute")
    expect(page.locator("#verdict")).to_contain_text("References: 4 in use")
    series = only_series(team)
    assert series["settings"]["instrument"] == "leica"
    directions = {one["target"]: one["direction_deg"] for one in series["targets"]}
    assert directions["R2"] == pytest.approx(63.435, abs=0.01)  # atan(700 / 350)


def test_a_targets_page_on_a_phone(computer, team, sights):
    feed = Feed(team, {"a.csv": as_csv(sights)})
    page = computer(team.token, team.url, is_phone=True)

    def send(summary, button, **fields):
        form = page.locator("details", has_text=summary)
        form.locator("summary").click()
        for label, text in (fields | {"Reason": "a test"}).items():
            form.get_by_label(label).fill(text)
        with page.expect_navigation():
            form.get_by_role("button", name=button).click()
        computed(page)

    def fits():
        return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.goto(feed.path)
    assert fits()
    follow(page, MARKUP)
    expect(page.locator("#target-name")).to_contain_text(MARKUP)
    page.get_by_label("Last day").fill("2025-06-02")
    press(page, "Show")
    assert pictures_load(page, 2)
    assert fits()
    assert "2025-06-02 23:" in page.locator("#sights tbody tr").first.text_content()

    follow(page, "State")
    follow(page, "Middle")
    send("Its own limits", "Set the limits", displacement="20")
    expect(page.get_by_text("The displacement is over its limit")).to_be_visible()
    send("The prism was replaced", "Record the new prism", Time="2025-06-03T05:59")
    assert feed.rows(target="Middle")["displacement_mm"].max() < 12
    send("Exclude sights", "Exclude", Start="2025-06-02T12:16")
    assert feed.rows(target="Middle").height == 53

    follow(page, "Changes")
    assert fits()
    exclusion = page.locator("#changes li", has_text="Sights excluded")
    exclusion.get_by_role("button", name="Undo").click()
    exclusion.get_by_label("Reason").fill("It was sound")
    page.keyboard.press("Enter")
    expect(exclusion).to_contain_text("It was sound")
    feed.state()
    assert feed.rows(target="Middle").height == 54

    press(page, "Withdraw the series")
    page.locator("#withdraw").get_by_label("Reason").fill("The dam is gone")
    page.keyboard.press("Enter")
    expect(page.get_by_text("This series is withdrawn. The dam is gone")).to_be_visible()
    assert team.read("/series")["series"] == []
    press(page, "Reinstate")
    expect(page.locator("#verdict")).to_be_visible()
