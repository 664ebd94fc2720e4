from datetime import UTC, datetime

import pytest
from lxml import etree, html
from playwright.sync_api import expect

from nbar.runtime.config import Config
from nbar_api.app import create_app
from tests.api.accounts.support import fits, type_in
from tests.support.client import Client, Visitor
from tests.support.files import NETWORK, PAPER, reference

PUBLIC = {"public": True, "licence": "CC-BY-4.0"}
PARTS = ("", "/results", "/exports/gama-heights", "/files/1", "/citation.bib", "/datacite.xml")
AWKWARD = "50% of {A} & <b>B_1</b>\\\n\x0b@end}"


def publish(team, campaign, number=1, **wishes):
    return team.request("PUT", f"{campaign}/revisions/{number}/publication", json=wishes or None)


def record_of(campaign, number=1):
    return f"{campaign.replace('campaigns', 'records')}/{number}"


def statuses(url, record):
    """Of the page and of every download, for somebody who is not signed in."""
    downloads = {Client(url).get(record + part).status_code for part in PARTS}
    return downloads | {Visitor(url).open(record).status_code}


def test_only_the_revision_that_was_made_public_is_public(team):
    campaign = team.computed(PAPER)
    team.revise(campaign, reason="again")
    team.wait(campaign)
    assert publish(team, campaign, 1).status_code == 204
    assert publish(team, campaign, 2, **PUBLIC).headers["Location"] == record_of(campaign, 2)
    assert publish(team, campaign, 2).status_code == 204
    assert [statuses(team.url, record_of(campaign, n)) for n in (1, 2, 3)] == [{404}, {200}, {404}]
    assert len({Client(team.url).get(record_of(campaign, n)).json()["detail"] for n in (1, 3)}) == 1


@pytest.mark.parametrize("way", ["record", "publication", "campaign"])
def test_a_withdrawn_record_leaves_a_page_with_the_reason(team, way):
    campaign, why = team.computed(PAPER), {"reason": "a <i>loose</i> tripod"}
    record = record_of(campaign)
    publish(team, campaign, **PUBLIC)
    if way == "record":
        publish(team, campaign, public=False, **why)
    else:
        path = campaign if way == "campaign" else f"{campaign}/revisions/1/publication"
        team.request("DELETE", path, params=why)
    publish(team, campaign)
    assert statuses(team.url, record) == {410}
    shown = html.fromstring(Visitor(team.url).open(record).text).text_content()
    assert why["reason"] in shown
    assert "admin" not in shown

    if way == "campaign":
        withdrawal = team.read(f"{campaign}/withdrawal")
        assert (withdrawal["withdrawn_by"], withdrawal["reason"]) == ("admin", why["reason"])
        assert publish(team, campaign, **PUBLIC).status_code == 409
        team.post(f"{campaign}/reinstatement")
    else:
        publish(team, campaign, **PUBLIC)
    assert Client(team.url).get(record).status_code == 200


@pytest.mark.parametrize(
    ("wishes", "column"),
    [
        ({"public": True}, "licence"),
        ({"licence": "CC-BY-4.0"}, "licence"),
        (PUBLIC | {"licence": "mine"}, "licence"),
        (PUBLIC | {"doi": "10.1234/a}b"}, "doi"),
        (PUBLIC | {"reason": "why"}, "reason"),
    ],
)
def test_an_unclear_wish_is_refused(team, wishes, column):
    answer = publish(team, "/campaigns/00000000-0000-0000-0000-000000000000", **wishes)
    assert answer.json()["errors"][0]["column"] == column


def test_the_operator_decides_whether_there_are_records_and_how_often(stack, team, tmp_path):
    def service(**settings):
        config = Config(stack.postgres.url, f"unix://{tmp_path}/no-redis", **settings)
        return create_app(config).test_client()

    campaign, closed = team.computed(PAPER), service()
    refused = closed.put(
        f"/api/v1{campaign}/revisions/1/publication",
        json=PUBLIC,
        headers={"Authorization": f"Bearer {team.token}"},
    )
    assert refused.status_code == 403
    assert team.read(f"{campaign}/revisions/1")["published_at"] is None
    publish(team, campaign, **PUBLIC)
    assert closed.get(record_of(campaign)).status_code == 404

    limited, path = service(public_records=True, public_rate_limit_per_min=2), record_of(campaign)
    answers = [limited.get(p) for p in (f"/api/v1{path}", record_of(campaign, 2), path)]
    assert [answer.status_code for answer in answers] == [200, 404, 429]
    assert 1 <= int(answers[2].headers["Retry-After"]) <= 60
    assert (
        limited.get(f"/api/v1{path}", environ_base={"REMOTE_ADDR": "192.0.2.9"}).status_code == 200
    )


@pytest.fixture(scope="module")
def cited(stack):
    team = stack.team("Rock and Ice")
    campaign = team.computed(NETWORK / "exact.csv", NETWORK / "stations.csv", name=AWKWARD)
    publish(
        team, campaign, creators=["Коваль, Олена", "Smith and Sons"], doi="10.1234/a_1", **PUBLIC
    )
    publish(team, campaign, public=True, licence="CC0-1.0")
    return lambda part="": Client(stack.url).get(record_of(campaign) + part)


def test_the_citation_keeps_users_text_as_text(cited):
    assert cited().json()["citation"] == (
        f"Коваль, Олена; Smith and Sons ({datetime.now(UTC).year}). 50% of {{A}} & <b>B_1</b>\\ "
        "@end} (Version 1) [Data set]. Rock and Ice. https://doi.org/10.1234/a_1"
    )
    lines = cited("/citation.bib").text.splitlines()
    assert lines[1:3] == [
        "  author = {Коваль, Олена and {Smith and Sons}},",
        r"  title = {{50\% of \textbraceleft{}A\textbraceright{} \& \textless{}b\textgreater{}B\_1"
        r"\textless{}/b\textgreater{}\textbackslash{} @end\textbraceright{}}},",
    ]


def test_the_metadata_has_what_datacite_requires(cited):
    root = etree.fromstring(cited("/datacite.xml").content)

    def texts(tag):
        return [found.text for found in root.iter(f"{{http://datacite.org/schema/kernel-4}}{tag}")]

    assert texts("identifier") == ["10.1234/a_1"]
    assert texts("creatorName") == ["Коваль, Олена", "Smith and Sons"]
    assert texts("title") == ["50% of {A} & <b>B_1</b>\\ @end}"]
    assert texts("publisher") == ["Rock and Ice"]
    assert texts("publicationYear") == [str(datetime.now(UTC).year)]
    assert root.xpath("//@resourceTypeGeneral | //@rightsIdentifier") == ["Dataset", "CC0-1.0"]
    assert (texts("pointLatitude")[0], texts("pointLongitude")[0]) == ("49.4000", "24.8500")


def test_the_metadata_is_valid_by_datacites_own_schema(cited):
    """The folder is source/meta/kernel-4.6 of the repository datacite/schema."""
    schema = etree.XMLSchema(file=str(reference("schemas/datacite-4.6/metadata.xsd")))
    schema.assertValid(etree.fromstring(cited("/datacite.xml").content))


def test_in_a_browser_from_the_button_to_a_citation_and_its_withdrawal(computer, team):
    campaign = team.computed(PAPER, name="Berezhany")
    editor, reader = computer(team.token, is_phone=True), computer(is_phone=True)
    editor.goto(f"{campaign}#publishing")
    editor.get_by_role("button", name="Make a public record").press("Enter")
    editor.keyboard.press("Tab")
    editor.keyboard.insert_text("Koval, Olena")
    editor.keyboard.press("Tab")
    type_in(editor, "")

    reader.goto(editor.locator("#record").inner_text())
    expect(reader.locator("#m-n")).to_have_text("mN = 0.29")
    expect(reader.locator("p.citation")).to_contain_text("Koval, Olena")
    assert fits(reader)
    with reader.expect_download() as download:
        reader.get_by_role("link", name="BibTeX").press("Enter")
    assert f"url = {{{reader.url}}}" in download.value.path().read_text()

    editor.get_by_role("button", name="Withdraw the record").press("Enter")
    type_in(editor, "a loose tripod")
    reader.reload()
    expect(reader.get_by_role("alert")).to_contain_text("a loose tripod")
    expect(editor.locator("#publishing")).to_contain_text("Its own team, and archivists.")
    editor.get_by_role("button", name="Correct the reason").press("Enter")
    type_in(editor, "Indeed ")
    reader.reload()
    expect(reader.get_by_role("alert")).to_contain_text("Indeed")
    editor.get_by_role("button", name="Withdraw the campaign").press("Enter")
    type_in(editor, "sent twice")
    expect(editor.locator("#publishing")).to_contain_text("sent twice")
    assert fits(editor)
