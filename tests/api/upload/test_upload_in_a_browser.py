from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from tests.api.upload.support import COLUMNS, FIELD_BOOK, Z1_DEG, as_file, first_epoch, log
from tests.support.files import EPOCH, PAPER, as_csv

# Notes the name and size of each file that the page sends.
COUNT_FILES = """
const send = window.fetch;
window.fetch = async (url, options) => {
  const files = [...options?.body?.values() ?? []].filter(value => value.size);
  await window.sent(files.map(file => [file.name, file.size]));
  return send(url, options);
};"""


def settled(page):
    expect(page.locator("#progress")).to_be_empty()


def uploaded(page):
    page.get_by_role("button", name="Upload and compute").press("Enter")
    page.wait_for_url("**/campaigns/*")
    expect(page.locator("#views")).to_be_visible()  # Until then, the page reloads itself.
    return urlparse(page.url).path


def test_unknown_columns_are_mapped_on_a_phone_and_each_file_is_sent_once(computer, team):
    page, requests = computer(team.token, team.url, is_phone=True), []
    page.expose_function("sent", requests.append)
    page.add_init_script(COUNT_FILES)
    page.goto("/upload")
    files = [as_file("tal.csv", log(12.0)), as_file("kamm.csv", log(9.5))]
    page.locator("[name=file]").set_input_files(files)
    expect(page.locator("#verdict")).to_have_text("Now add the observations.")
    page.locator("[name=file]").set_input_files(book := as_file("tag1.csv", FIELD_BOOK))

    expect(page.get_by_label("Meaning of “Zenit rück”")).to_have_value("z2")
    expect(page.get_by_label("Unit of “Zenit rück”")).to_have_value("gon")
    expect(page.locator("#tables").get_by_role("cell", name="101,0432")).to_be_visible()
    expect(page.get_by_text("a guess", exact=True)).to_have_count(7)
    expect(page.locator("#confirming")).to_contain_text("Zenit rück → Zenith angle 2, gon")
    assert page.evaluate("document.documentElement.scrollWidth") == 375

    questions = page.locator("#questions")
    questions.get_by_label("Order in dates").select_option("dmy")
    questions.get_by_label("was tal.csv recorded").select_option("Pfeiler")
    questions.get_by_label("was kamm.csv recorded").select_option("Kamm")
    page.get_by_label("Distance meter", exact=True).select_option("leica")
    page.get_by_label("Meaning of “Wetter”").press("R")  # Refractivity, by mistake
    page.get_by_label("Meaning of “Wetter”").select_option("note")
    page.locator("#understood").wait_for()
    expect(page.get_by_label("Meaning of “Wetter”")).to_be_focused()

    page.get_by_role("button", name="Upload and compute").press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Nothing was stored")
    assert team.read("/campaigns")["campaigns"] == []
    page.get_by_role("button", name="The guesses are right").press("Enter")
    expect(page.get_by_text("Ready to upload. Epochs: 3.")).to_be_visible()
    expect(page.get_by_label("Unit of “Schrägentf.”")).to_contain_text("m (assumed)")

    page.get_by_text("Keep these columns").click()
    page.get_by_label("Name of the profile").fill("Feldbuch")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The profile “Feldbuch” is saved.")).to_be_visible()
    epoch = first_epoch(team, uploaded(page))

    assert epoch["z1_deg"] == pytest.approx(Z1_DEG, abs=1e-9)
    assert (epoch["from"], epoch["t1_c"], epoch["t2_c"]) == ("Pfeiler", 12.0, 9.5)
    assert (epoch["time"][:16], epoch["note"]) == ("2025-04-03T10:00", "sonnig")
    assert team.read("/profiles/Feldbuch")["settings"]["columns"] == COLUMNS | {"Wetter": "note"}
    assert len(requests) >= 6
    sizes = [[file["name"], len(file["buffer"])] for file in (*files, book)]
    assert [file for request in requests for file in request] == sizes


def test_a_profile_is_offered_when_the_headers_match_and_deleting_it_asks_first(page, team):
    settings = {"columns": COLUMNS, "date_order": "mdy"}
    team.request("PUT", "/profiles/Feldbuch", json={"settings": settings})
    team.request("PUT", "/profiles/Other", json={"settings": {"columns": {"Hin": "z1"}}})
    page.goto("/upload")
    page.locator("[name=file]").set_input_files(as_file("tag2.csv", FIELD_BOOK))
    expect(page.locator("#offers")).to_have_text(
        "The headers match the profile “Feldbuch”. Use this profile"
    )
    page.get_by_role("button", name="Use this profile").press("Enter")
    expect(page.get_by_text("Ready to upload. Epochs: 3.")).to_be_visible()
    campaign = uploaded(page)

    page.goto("/profiles")
    page.get_by_role("button", name="Delete").first.press("Enter")
    assert len(team.read("/profiles")["profiles"]) == 2
    with page.expect_navigation():
        page.get_by_role("alertdialog").get_by_role("button", name="Delete").press("Enter")
    assert [profile["name"] for profile in team.read("/profiles")["profiles"]] == ["Other"]
    assert first_epoch(team, campaign)["time"].startswith("2025-03-04")


def test_the_form_works_without_javascript(chromium, team):
    with chromium.new_page(base_url=team.url, locale="en", java_script_enabled=False) as page:
        page.goto("/upload")
        page.get_by_label("Token").fill(team.token)
        page.keyboard.press("Enter")
        page.locator("[name=file]").set_input_files(as_file("tag1.csv", FIELD_BOOK))
        page.get_by_role("button", name="Upload and compute").click()
        page.get_by_label("Order in dates").select_option("dmy")
        page.get_by_label("Unit of “Schrägentf.”").select_option("ift")
        page.get_by_role("button", name="The guesses are right").click()
        expect(page.get_by_text("Ready to upload. Epochs: 3.")).to_be_visible()
        epoch = first_epoch(team, uploaded(page))
    assert epoch["distance_m"] == pytest.approx(4454.213 * 0.3048, abs=1e-9)


def test_a_revision_maps_the_added_file_and_keeps_the_mapping_of_the_earlier_one(page, team):
    earlier = as_csv([{("Hinweg" if key == "from" else key): cell for key, cell in EPOCH.items()}])
    campaign = team.upload(earlier, columns="Hinweg=from", date_order="dmy")
    page.goto(f"{campaign}/revise")
    page.locator("[name=file]").set_input_files([as_file("tag2.csv", FIELD_BOOK)])
    page.locator("[name=file]").set_input_files(PAPER)  # wrong, and named as the earlier file
    page.get_by_label("What campaign.csv holds").select_option("stations")
    page.get_by_role("button", name="Leave out: campaign.csv").press("Enter")
    expect(page.locator("#drafts li")).to_have_count(1)
    settled(page)
    expect(page.get_by_label("Meaning of “Hinweg”")).to_have_value("from")
    page.get_by_role("button", name="The guesses are right").press("Enter")
    expect(page.get_by_text("Ready to upload. Epochs: 4.")).to_be_visible()
    page.get_by_label("Reason", exact=True).fill("the second day")
    page.keyboard.press("Enter")
    page.wait_for_url("**revision=2")
    stored = team.read(f"{campaign}/revisions/2")["settings"]["columns"]
    assert stored == {"Hinweg": "from"} | COLUMNS
