"""The table of epochs, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.files import EPOCH, PAPER, as_csv

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def cell(page, name):
    return page.get_by_label(name, exact=True)


def test_changes_on_several_pages_are_saved_by_keyboard_as_one_revision(page, team):
    times = (f"2025-06-01T{minute // 60:02d}:{minute % 60:02d}" for minute in range(120))
    campaign = team.computed(as_csv([EPOCH | {"time": t} for t in times]), instrument="leica")
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{campaign}/epochs")
    expect(cell(page, "Epoch 1, Zenith angle 1")).to_have_value("89.0952000")
    cell(page, "Epoch 1, Slope distance").press("Enter")
    page.keyboard.type("4454.2x")
    cell(page, "Epoch 3, Exclude").press("Space")
    page.get_by_label("Go to epoch").fill("110")
    page.keyboard.press("Enter")
    expect(cell(page, "Epoch 110, From station (end 1)")).to_be_focused()
    cell(page, "Epoch 110, Refractivity 1").evaluate(PASTE, "301,4\t299.8\r\n301.5\t299.7\r\n")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.get_by_label("Reason").fill("checked against the book")
    page.keyboard.press("Enter")
    expect(page.locator(".problems")).to_contain_text("epoch 2, Slope distance")

    page.get_by_label("Go to epoch").fill("2")
    page.keyboard.press("Enter")
    cell(page, "Epoch 2, Slope distance").fill("4454.21")
    page.get_by_label("Reason").press("Enter")
    page.wait_for_url("**revision=2")
    expect(page.locator("#views")).to_be_visible()  # Until then, the page reloads itself.
    epochs = team.results(campaign)["epochs"]
    assert (epochs[1]["displayed_distance_m"], epochs[2]["excluded"]) == (
        4454.21,
        "checked against the book",
    )
    assert [(e["N1"], e["N2"]) for e in epochs[109:111]] == [(301.4, 299.8), (301.5, 299.7)]

    page.goto(f"{campaign}/epochs")
    cell(page, "Epoch 2, Slope distance").focus()
    expect(page.get_by_text("In the file: 4454.2 (checked against the book)")).to_be_visible()
    page.goto(f"{campaign}/comparison?before=1&after=2")
    expect(page.get_by_role("row", name="Slope distance m 4454.2 4454.21")).to_be_visible()
    expect(page.locator("#shifts tbody tr")).to_have_count(1)
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_campaign_starts_from_an_empty_table(page, team):
    page.goto("/upload")
    page.get_by_role("link", name="Type in a field book").click()
    page.get_by_label("Name of the campaign").fill("From the book")
    page.get_by_label("Unit of the angles").select_option("gon")
    rows = (f"A\tB\t2025-06-01 {hour}:00\t98.9947\t101.0432\t4454.2" for hour in range(10, 20))
    cell(page, "New row 1, From station (end 1)").evaluate(PASTE, "\n".join(rows))
    page.get_by_role("button", name="Save and compute").click()
    page.wait_for_url("**/campaigns/*")
    campaign = page.url.removeprefix(team.url)
    results = team.results(campaign)
    assert [epoch["z1_deg"] for epoch in results["epochs"]] == pytest.approx([98.9947 * 0.9] * 10)
    assert not [warning for warning in results["warnings"] if "angle" in warning]
    page.goto(f"{campaign}/epochs")
    expect(cell(page, "Epoch 1, Zenith angle 1")).to_have_value("98.99470")


def type_row(page, number, cells):
    for name, text in cells.items():
        cell(page, f"New row {number}, {name}").fill(text)


def test_stations_date_and_heights_carry_down_but_no_height_passes_to_another_station(page, team):
    sights = {"Zenith angle 1": "89 05 42.7", "Zenith angle 2": "90 56 20.0"}
    sights["Slope distance"] = "4454.2"
    heights = {
        "Instrument height 1": "1.51", "Height of the target at end 1": "1.62",
        "Instrument height 2": "1.43", "Height of the target at end 2": "1.34",
    }  # fmt: skip
    line = {"From station (end 1)": "A", "To station (end 2)": "B"}
    page.goto("/field-book")
    page.get_by_label("Name of the campaign").fill("From the book")
    type_row(page, 1, line | {"Time": "2025-06-01 12:00"} | sights | heights)
    type_row(page, 2, {"Time": "23:00"} | sights)
    type_row(page, 3, {"To station (end 2)": "C", "Time": "0:30"} | sights)
    expect(cell(page, "New row 2, Instrument height 2")).to_have_attribute("placeholder", "1.43")

    for name, text in (
        ("Time", "2025-06-02 0:30"),
        ("Instrument height 2", "1.2"),
        ("Height of the target at end 2", "0"),
    ):
        page.get_by_role("button", name="Save and compute").click()
        expect(cell(page, f"New row 3, {name}")).to_be_focused()
        type_row(page, 3, {name: text})
    page.get_by_role("button", name="Save and compute").click()
    page.wait_for_url("**/campaigns/*")
    campaign = page.url.removeprefix(team.url)
    epochs = team.read(f"{campaign}/revisions/1/epochs")["epochs"]
    names = ("from", "to", "time", "hi1_m", "ht1_m", "hi2_m", "ht2_m")
    assert [[epoch[name] for name in names] for epoch in epochs] == [
        ["A", "B", "2025-06-01T12:00:00Z", 1.51, 1.62, 1.43, 1.34],
        ["A", "B", "2025-06-01T23:00:00Z", 1.51, 1.62, 1.43, 1.34],
        ["A", "C", "2025-06-02T00:30:00Z", 1.51, 1.62, 1.2, 0],
    ]
    page.goto(f"{campaign}/epochs")
    expect(cell(page, "Epoch 3, Zenith angle 1")).to_have_value("89 05 42.70")


def test_a_flagged_epoch_is_corrected_in_the_units_of_its_file(page, team):
    row = {"from": "A", "to": "B", "z1_gon": 98.9947, "z2_gon": 101.0432, "distance_ift": 14613.5}
    row |= {"t1_f": 68.0, "p1_mmhg": 726.1, "t2_f": 66.9, "p2_mmhg": 720.1}
    rows = [row | {"time": f"2025-06-01 {n // 60 + 8}:{n % 60:02}"} for n in range(60)]
    rows[54]["z1_gon"] = 98.4947
    campaign = team.computed(as_csv(rows), instrument="leica", timezone="-03:30")
    page.goto(f"{campaign}/epochs")
    for header in ("Zenith angle 1 gon", "Slope distance international feet", "pressure 2 mmHg"):
        expect(page.get_by_role("columnheader", name=header)).to_be_visible()
    page.locator("#flagged").get_by_role("button", name="Epoch 55").click()
    expect(page.locator("tr.flagged th")).to_contain_text(["55"])
    expect(page.locator("tr.flagged th")).to_contain_text("implausible k")
    for name, text in (
        ("Time", "2025-06-01 08:54"),
        ("Slope distance", "14613.5"),
        ("Air temperature 2", "66.9"),
        ("Air pressure 1", "726.1"),
    ):
        expect(cell(page, f"Epoch 55, {name}")).to_have_value(text)

    cell(page, "Epoch 55, Zenith angle 1").fill("98.9947")
    cell(page, "Epoch 55, Air temperature 1").fill("68.18")
    page.get_by_label("Reason").fill("misread")
    page.keyboard.press("Enter")
    page.wait_for_url("**revision=2")
    expect(page.locator("#views")).to_be_visible()  # Until then, the page reloads itself.
    epoch = team.read(f"{campaign}/revisions/2/epochs")["epochs"][54]
    assert (epoch["z1_deg"], epoch["t1_c"]) == pytest.approx((98.9947 * 0.9, 20.1))
    page.goto(f"{campaign}/epochs?epoch=55")
    expect(cell(page, "Epoch 55, From station (end 1)")).to_be_focused()
    expect(page.locator(".flagged, #flagged")).to_have_count(0)


def test_tomorrows_file_is_added_by_default(page, team, tmp_path):
    campaign = team.computed(PAPER)
    (tomorrow := tmp_path / "tomorrow.csv").write_bytes(as_csv([EPOCH]))
    page.goto("/upload")
    expect(page.locator("#add-or-start")).to_contain_text("open its campaign and press “Add files”")
    page.goto(f"{campaign}/revise")
    expect(page.locator("#add-or-start")).to_contain_text("may have moved since")
    expect(page.get_by_role("link", name="Start a new campaign")).to_have_attribute(
        "href", "/upload"
    )
    page.locator("[name=file]").set_input_files(tomorrow)
    page.get_by_label("Reason").fill("another day")
    page.keyboard.press("Enter")
    page.wait_for_url("**revision=2")
    assert team.read(campaign)["epoch_count"] == 12
