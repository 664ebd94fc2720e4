from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.files import EPOCH, PAPER, as_csv


def test_from_a_bad_file_to_a_signed_report(page, tmp_path):
    (bad := tmp_path / "field.csv").write_text(
        PAPER.read_text().replace("89°05′37.0″", "89°65′37.0″")
    )
    page.get_by_role("link", name="Upload", exact=True).click()
    page.locator("[name=file]").set_input_files(bad)
    expect(page.locator(".at-fault")).to_have_text("89°65′37.0″")
    expect(page.locator(".problems")).to_contain_text("row 7, column “z1”")

    mended = page.evaluate_handle(
        "text => "
        "{ const d = new DataTransfer(); d.items.add(new File([text], 'field.csv')); return d }",
        PAPER.read_text(),
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": mended})
    expect(page.get_by_text("Ready to upload. Epochs: 11.")).to_be_visible()
    page.get_by_role("button", name="Upload and compute").click()
    expect(page.locator("#m-n")).to_have_text("mN = 0.29")

    page.get_by_role("link", name="Tables").click()
    form = page.locator("#exclude")
    form.get_by_label("Epoch").select_option("10")
    form.get_by_label("Reason").fill("sun on the thermometer")
    form.get_by_label("Reason").press("Enter")
    expect(page.locator("#m-n")).to_have_text("mN = 0.20")  # expected.csv without its tenth δN

    with page.expect_download() as download:
        page.locator("#actions").get_by_role("link", name="PDF").click()
    assert download.value.suggested_filename == "field-r2-summary.pdf"
    page.get_by_role("link", name="Downloads").click()
    with page.expect_download() as download:
        page.locator("#download-full").get_by_role("link", name="PDF").click()
    text = " ".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)
    assert "sun on the thermometer" in text


def test_the_revision_form_keeps_its_files_after_an_error(page, team, tmp_path):
    campaign = team.computed(PAPER)
    (new := tmp_path / "new.csv").write_bytes(as_csv([EPOCH]))
    page.goto(f"{campaign}/revise")
    page.locator("[name=file]").set_input_files(new)
    page.get_by_label("New files replace").check()
    page.get_by_label("Reason").fill("a new day")
    page.get_by_label("Time zone", exact=True).fill("Europe/Lviv")
    page.get_by_role("button", name="Upload and compute").click()
    expect(page.locator(".problems")).to_contain_text("no time zone")
    page.get_by_label("Time zone", exact=True).fill("Europe/Kyiv")
    page.get_by_role("button", name="Upload and compute").click()
    page.wait_for_url("**revision=2")
    assert team.read(campaign)["epoch_count"] == 1


def test_a_field_that_is_mended_while_the_form_is_on_its_way_is_sent_too(page, team):
    campaign, held = team.computed(PAPER), []
    page.goto(f"{campaign}/revise")
    page.route("**/revise", lambda route: route.continue_() if held else held.append(route))
    page.get_by_label("Reason").fill("local times")
    for zone in ("Europe/Lviv", "Europe/Kyiv"):
        page.get_by_label("Time zone", exact=True).fill(zone)
        page.get_by_role("button", name="Upload and compute").click()
        while not held:
            page.wait_for_timeout(20)
    held[0].continue_()
    page.wait_for_url("**revision=2", timeout=15_000)
    assert team.read(f"{campaign}/revisions/2")["settings"]["timezone"] == "Europe/Kyiv"


def shown_views(page):
    return page.locator(".view:visible").evaluate_all("all => all.map(view => view.id)")


def test_on_a_phone_the_first_screen_has_a_distance_and_each_view_opens_by_keyboard(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.get_by_role("button", name="Synthetic braced network").click()
    expect(page.locator("#lines")).to_be_visible()
    for action in ("PDF", "Observations"):
        expect(page.locator("#actions").get_by_role("link", name=action)).to_be_in_viewport()
    for first_screen in (page.locator("#verdict"), *page.locator("#lines td").all()[:5]):
        expect(first_screen).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#plan img")).not_to_have_js_property("naturalWidth", 0)
    assert shown_views(page) == ["view-results"]

    for name in ("Downloads", "Tables", "Revisions", "Results", "Plots"):
        page.locator("#actions, #views").get_by_role("link", name=name).press("Enter")
        assert shown_views(page) == [f"view-{name.lower()}"]
        expect(page.locator("#views")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 375
    expect(page.locator(".plots img")).to_have_count(3)
    for plot in (page.locator(".line-plots img").first, *page.locator(".plots img").all()):
        expect(plot).not_to_have_js_property("naturalWidth", 0)


def test_an_address_within_a_view_opens_that_view(page, team):
    campaign = team.computed(PAPER)
    for suffix, view in (
        ("#table-3", "tables"),
        ("#revisions", "revisions"),
        ("?page=1", "tables"),
    ):
        page.goto(campaign + suffix)
        assert shown_views(page) == [f"view-{view}"]
    page.get_by_role("link", name="gon and mgon").click()
    expect(page.get_by_text("z̄₁ + z̄₂ = 200 gon")).to_be_visible()


def test_a_verdict_of_care_leads_to_the_folded_note_that_says_what_to_change(page, team):
    page.goto(team.computed(as_csv([EPOCH | {"hi1_m": 1.6}]), instrument="leica"))
    expect(page.locator("#verdict")).to_contain_text("a height difference by about 800 mm")
    note = page.get_by_text("Write 0 to confirm").first
    expect(note).to_be_hidden()
    page.get_by_role("link", name="What to confirm or change").click()
    expect(note).to_be_in_viewport()
