"""Whole jobs of a surveyor: upload all files at once, apply a certificate, change a setting."""

import pytest
from playwright.sync_api import expect

from tests.api.upload.support import as_file, first_epoch, log
from tests.api.upload.test_upload_in_a_browser import settled, uploaded
from tests.support.files import EPOCH, as_csv

OBSERVATIONS = """from;to;date;time;z1;z2;distance_ift;observer
A;B;03/04/2025;10:00;98,9947;101,0432;14613,52;Olena
A;B;03/04/2025;11:20;98,9951;101,0436;14613,53;Olena
"""
STATIONS = "name,easting_m,northing_m,height_m\nA,500000,5500000,400\nB,504452,5500000,471.7\n"
TERRAIN = "from,to,along_m,ground_m\nA,B,0,400\nA,B,2000,350\nA,B,4453,471.7\n"
ITEMS = [
    {"kind": "meter", "serial": "368412", "preset": "leica", "additive_constant_mm": 2},
    {"kind": "reflector", "serial": "P-1", "additive_constant_mm": -0.5},
    {"kind": "sensor", "serial": "T-1", "t_correction_k": -0.2},
    {"kind": "sensor", "serial": "B-1", "p_correction_hpa": 0.4},
]
CERTIFICATES = "kind,serial,preset,additive_constant_mm\nmeter,368412,leica,2\n"


def settings_of(team, campaign, revision):
    return team.read(f"{campaign}/revisions/{revision}")["settings"]


def saved(page, revision):
    page.get_by_label("Reason", exact=True).fill("as the office asked")
    page.keyboard.press("Enter")
    page.wait_for_url(f"**revision={revision}")
    expect(page.locator("#views")).to_be_visible()  # Until then, the page reloads itself.


def test_five_kinds_of_file_are_dropped_together_and_every_question_is_asked_at_once(page, team):
    files = {
        "one.csv": (OBSERVATIONS, "file"),
        "two.csv": (log(12.0), "weather"),
        "three.csv": (log(11.5), "weather"),
        "four.csv": (STATIONS, "stations"),
        "five.csv": (TERRAIN, "terrain"),
        "six.csv": (CERTIFICATES, "equipment"),
    }
    page.goto("/upload")
    page.locator("[name=file]").set_input_files([as_file(n, f[0]) for n, f in files.items()])
    for name, (_, role) in files.items():
        expect(page.get_by_label(f"What {name} holds")).to_have_value(role)
    expect(page.locator("#verdict")).to_have_text("Answer the questions below.")
    expect(page.locator(".fault")).to_have_count(0)
    expect(page.locator("#unused")).to_have_text("Not used in one.csv: observer")
    expect(page.locator("#questions")).to_contain_text("row 2, column “date”: 03/04/2025")
    assert "_" not in page.locator("#questions").inner_text()

    asked = page.locator("#questions [name]").evaluate_all("all => all.map(one => one.name)")
    answers = {
        "angle_unit": "gon",
        "date_order": "dmy",
        "instrument": "leica",
        "heights": "sea_level",
        "weather_stations:two.csv": "A",
        "weather_stations:three.csv": "B",
    }
    assert set(asked) == {*answers, "instrument_model", "stations_epsg", "geoid_height_m"}
    page.locator("[name=stations_epsg]").fill("32635")
    page.get_by_label("Geoid height, m").fill("31")
    for name, answer in answers.items():
        page.locator(f"[name='{name}']").select_option(answer)
    page.get_by_role("group", name="A", exact=True).get_by_label("meter").select_option("368412")
    expect(page.get_by_text("Certificates that apply: 368412")).to_be_visible()
    expect(page.locator("#questions [name]")).to_have_count(len(asked))

    preview = page.locator("#understood")
    expect(preview.get_by_role("columnheader", name="distance international feet")).to_be_visible()
    expect(preview.locator("tbody tr").last).to_have_text(
        "AB2025-04-03 11:2098.99510101.0436014613.53129685511.596855400368412"
    )
    campaign = uploaded(page)
    stored = team.read(f"{campaign}/revisions/1")["files"]
    assert {file["name"]: file["role"] for file in stored} == {n: f[1] for n, f in files.items()}
    assert first_epoch(team, campaign)["t2_c"] == 11.5


def test_a_file_that_fits_two_roles_is_asked_about_and_not_left_out(page, team):
    both = "station,height_m,t_c\nA,400,12\nB,471.7,11.5\n"
    page.goto("/upload")
    files = [as_file("day.csv", as_csv([EPOCH]).decode()), as_file("marks.csv", both)]
    page.locator("[name=file]").set_input_files(files)
    expect(page.get_by_label("What marks.csv holds")).to_have_value("")
    page.get_by_role("button", name="Upload and compute").click()
    expect(page.locator("#verdict")).to_contain_text("Nothing was stored. Choose what each file")
    page.get_by_label("What marks.csv holds").select_option("stations")
    expect(page.locator("#unused")).to_have_text("Not used in marks.csv: t_c")
    assert first_epoch(team, uploaded(page))["height1_m"] == 400


def test_certificates_are_chosen_from_lists_and_taken_back(computer, team):
    for item in ITEMS:
        assert team.post("/equipment", json=item).status_code == 201
    campaign = team.computed(as_csv([EPOCH]), instrument="leica")
    page = computer(team.token, team.url, is_phone=True)
    page.goto(f"{campaign}/settings")
    at_a, at_b = (page.get_by_role("group", name=name, exact=True) for name in "AB")
    at_a.get_by_label("Distance meter").select_option("368412")
    at_a.get_by_label("Weather sensor").select_option("T-1")
    at_a.get_by_label("Weather sensor").nth(1).select_option("B-1")
    at_b.get_by_label("Reflector").select_option("P-1")
    expect(page.locator("#equipment .good")).to_contain_text("P-1")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    saved(page, 2)
    assert settings_of(team, campaign, 2)["equipment_at"] == {"A": "368412+T-1+B-1", "B": "P-1"}
    assert team.results(campaign)["epochs"][0]["correction_additive_m"] == pytest.approx(0.0015)

    page.goto(f"{campaign}/settings")
    at_b.get_by_label("Reflector").select_option(label="—")
    expect(page.locator("#equipment .good")).not_to_contain_text("P-1")
    saved(page, 3)
    assert settings_of(team, campaign, 3)["equipment_at"] == {"A": "368412+T-1+B-1"}


def test_the_settings_page_shows_what_holds_and_stores_only_what_is_changed(page, team, tmp_path):
    (stations := tmp_path / "stations.csv").write_text(STATIONS)
    given = {"stations_epsg": 32634, "above_ground_m": 4, "sigma_z_arcsec": 0.7, "client": "Dam"}
    campaign = team.computed(as_csv([EPOCH]), stations, instrument="leica", **given)
    page.goto(campaign)
    page.locator("#actions").get_by_role("link", name="Settings").click()
    expect(page.locator(".drop, .fault")).to_have_count(0)
    expect(page.get_by_label("EPSG code")).to_have_value("32634")
    page.get_by_label("EPSG code").fill("32635")
    page.locator("[name=above_ground_m]").fill("")
    page.keyboard.press("Tab")
    settled(page)
    saved(page, 2)
    changes = {"stations_epsg": 32635, "above_ground_m": 1.5}
    assert settings_of(team, campaign, 2) == settings_of(team, campaign, 1) | changes


def test_one_meter_serves_every_station_of_a_traverse(page, team):
    team.post("/equipment", json=ITEMS[0])
    legs = [EPOCH | {"from": start, "to": end} for start, end in ("AB", "BC", "CD")]
    page.goto("/upload")
    page.locator("[name=file]").set_input_files(as_file("legs.csv", as_csv(legs).decode()))
    page.locator("#equipment summary").click()
    page.locator("#station-A").get_by_label("Distance meter").select_option("368412")
    page.get_by_role("button", name="The same at every station").click()
    expect(page.locator("#station-D").get_by_label("Distance meter")).to_have_value("368412")
    assert settings_of(team, uploaded(page), 1)["equipment_at"] == dict.fromkeys("ABCD", "368412")


def test_a_model_is_typed_a_loggers_clock_is_asked_and_equal_headers_are_told_apart(page, team):
    epoch = {key: cell for key, cell in EPOCH.items() if key not in ("N1", "N2")}
    hours = (f"2025-06-01 {hour}:00,30,{hour},968\n" for hour in range(10, 15))
    files = {
        "day.csv": as_csv([epoch | {"time": "2025-06-01 12:00"}]).decode(),
        "log.csv": "time,Temp [°C],Temp [°C],p_hpa\n" + "".join(hours),
    }
    page.goto("/upload")
    page.get_by_label("Or type its model").fill("TS60")
    page.get_by_label("Time zone", exact=True).fill("Europe/Kyiv")
    page.locator("[name=file]").set_input_files([as_file(*file) for file in files.items()])
    page.get_by_label("Meaning of “Temp [°C] #2”").select_option(label="not used")
    page.get_by_label("At which station was log.csv").select_option("A")
    clock = page.get_by_label("Which time does the clock of log.csv keep?")
    clock.select_option(label="+02:00: winter time all year")
    expect(page.locator("#understood").get_by_role("cell", name="11", exact=True)).to_be_visible()
    campaign = uploaded(page)
    assert first_epoch(team, campaign)["t1_c"] == 11  # 12:00 in summer is 11:00 in winter time.
    expected = {"instrument": "TS60", "columns": {"log.csv:#2": "ignore"}}
    assert expected.items() <= settings_of(team, campaign, 1).items()
