"""A team's register of equipment, by the API and on the pages."""

import pytest
from playwright.sync_api import expect

import nbar
from tests.support.files import EPOCH, ROOT, as_csv

CAMPAIGN = as_csv([EPOCH | {"equipment1": "TS-1"}])
METER = {"kind": "meter", "serial": "TS-1", "preset": "leica", "certificate": "25-017"}
METER |= {"valid_from": "2025-02-10", "additive_constant_mm": 1.234}


def added(team, **changes):
    answer = team.post("/equipment", json=METER | changes)
    assert answer.status_code == 201, answer.text
    return f"/equipment/{answer.json()['id']}"


def corrected(team, entry, **changes):
    return team.post(f"{entry}/corrections", json=METER | changes | {"reason": "a typo"})


def constant_mm(team, campaign, **query):
    return round(team.results(campaign, **query)["epochs"][0]["correction_additive_m"] * 1000, 6)


def uses(answer):
    return [(use["revision"], use["epochs"], use["outdated"]) for use in answer["campaigns"]]


def test_a_correction_changes_no_revision_and_lists_the_campaigns_that_need_one(team):
    entry = added(team)
    campaign = team.computed(CAMPAIGN)
    team.computed(as_csv([EPOCH]))
    assert constant_mm(team, campaign) == 1.234
    assert uses(team.read(entry)) == [(1, 1, False)]

    answer = corrected(team, entry, additive_constant_mm=-1.2, preset="trimble-sx").json()
    assert [version["additive_constant_mm"] for version in answer["versions"]] == [-1.2, 1.234]
    assert uses(answer) == [(1, 1, True)]
    assert corrected(team, entry).status_code == 409

    team.revise(campaign, reason="the corrected certificate")
    assert constant_mm(team, campaign) == -1.2
    assert team.results(campaign)["settings"]["wavelength_nm"] == 1550
    assert constant_mm(team, campaign, revision=1) == 1.234
    assert uses(team.read(entry)) == [(2, 1, False)]
    actions = [event["action"] for event in team.read("/audit")["events"]]
    assert {"equipment.added", "equipment.corrected"} <= set(actions)


def test_the_revisions_own_files_give_its_results_without_the_service(team):
    added(team)
    added(team, serial="another")
    campaign = team.computed(CAMPAIGN)
    copy = team.get(f"{campaign}/revisions/1/files/2").content
    assert b"another" not in copy
    local = nbar.compute(CAMPAIGN, equipment=copy).to_dict()
    assert local["epochs"] == team.results(campaign)["epochs"]


def test_a_withdrawn_entry_is_missing_from_the_next_revision(team):
    entry = added(team)
    campaign = team.computed(CAMPAIGN, instrument="leica")
    assert team.request("DELETE", entry).status_code == 204
    assert team.read("/equipment") == {"equipment": []}
    assert uses(team.read(entry)) == [(1, 1, True)]
    team.revise(campaign, reason="without it")
    assert constant_mm(team, campaign) == 0
    assert any("lacks TS-1" in warning for warning in team.results(campaign)["warnings"])


def test_an_uploaded_table_wins_and_stays(team):
    added(team)
    files = {"file": CAMPAIGN, "equipment": as_csv([METER | {"additive_constant_mm": 7}])}
    campaign = f"/campaigns/{team.post('/campaigns', files=files).json()['id']}"
    team.wait(campaign)
    team.revise(campaign, reason="again")
    assert constant_mm(team, campaign) == 7


def test_a_register_serves_only_its_own_team(stack, team):
    added(team)
    for client, lacking in ((team, False), (stack.team(), True)):
        warnings = client.post("/campaigns/preview", files={"file": CAMPAIGN}).json()["warnings"]
        assert any("lacks TS-1" in warning for warning in warnings) == lacking


@pytest.mark.parametrize(
    ("changes", "column"),
    [({}, "valid_from"), ({"serial": "2", "scale_ppm": 500}, "scale_ppm"), ({"k": 2}, "k")],
)
def test_a_bad_entry_is_refused(team, changes, column):
    added(team)
    answer = team.post("/equipment", json=METER | changes)
    assert answer.status_code == 422
    assert [error["column"] for error in answer.json()["errors"]] == [column]
    assert len(team.read("/equipment")["equipment"]) == 1


def test_from_a_certificate_to_its_correction_on_a_phone(computer, team):
    page = computer(team.token, team.url, is_phone=True)
    page.get_by_role("link", name="Equipment").click()
    page.get_by_role("link", name="Add a meter").click()
    page.get_by_label("Serial number").fill("<b>TS</b>")
    page.get_by_label("Make and model").fill("Leica TS60")
    page.get_by_label("Additive constant, mm").fill("400")
    page.get_by_role("button", name="Add to the register").click()
    expect(page.locator(".problems")).to_contain_text("Additive constant, mm")
    page.get_by_label("Additive constant, mm").fill("0,4")
    page.get_by_role("button", name="Add to the register").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Distance meter <b>TS</b>")
    expect(page.get_by_role("row", name="Type of meter")).to_contain_text("Nova")

    campaign = team.computed(as_csv([EPOCH | {"equipment1": "<b>TS</b>"}]), name="Spring")
    assert constant_mm(team, campaign) == 0.4
    page.get_by_text("Correct a mistake in this entry").click()
    page.get_by_label("Additive constant, mm").fill("-0.4")
    page.get_by_label("What was wrong").fill("the sign")
    page.get_by_role("button", name="Save the correction").click()
    expect(page.locator("#values")).to_contain_text("-0.4")
    expect(page.locator("#campaigns")).to_contain_text("Spring")
    expect(page.locator("#campaigns")).to_contain_text("holds the old values")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]

    page.goto("/equipment")
    for outcome in ("Entries added: 7.", "another certificate from the same day"):
        page.locator("[name=equipment]").set_input_files(ROOT / "examples/equipment/equipment.csv")
        page.get_by_role("button", name="Add the rows").click()
        expect(page.locator("main")).to_contain_text(outcome, ignore_case=True)
    assert len(team.read("/equipment")["equipment"]) == 8
