import pytest
from lxml import html

from tests.api.records.test_records import PUBLIC, publish, record_of
from tests.support.client import Client, Visitor
from tests.support.files import PAPER


def public_reason(team, campaign):
    return Client(team.url).get(record_of(campaign)).json()["detail"].split(": ")[1]


@pytest.mark.parametrize(
    ("was_published", "choice", "status"),
    [
        (False, {}, 404),
        (True, {}, 200),
        (False, {"readers": "teams"}, 200),
        (True, {"readers": "own"}, 404),
    ],
)
def test_the_page_returns_a_revision_to_its_earlier_readers_or_to_those_chosen(
    stack, team, was_published, choice, status
):
    campaign, editor = team.computed(PAPER), Visitor(team.url, team.token)
    if was_published:
        publish(team, campaign)
    publish(team, campaign, **PUBLIC)
    offered = html.fromstring(editor.open(campaign).text).xpath("//*[@name='readers'][@checked]")
    assert [radio.value for radio in offered] == ["teams" if was_published else "own"]
    editor.submit(f"{campaign}/revisions/1/publication", public="false", reason="wrong", **choice)
    assert stack.team().get(campaign).status_code == status
    assert public_reason(team, campaign) == "wrong"


def test_by_api_a_withdrawn_record_stays_published(stack, team):
    campaign = team.computed(PAPER)
    publish(team, campaign, **PUBLIC)
    publish(team, campaign, public=False, reason="wrnog")
    publish(team, campaign, public=False, reason="wrong")
    publish(team, campaign, public=False)
    assert stack.team().get(campaign).ok
    assert public_reason(team, campaign) == "wrong"


@pytest.mark.parametrize(
    ("route", "form", "button"),
    [
        ("/revisions/1/publication", "/revisions/1/publication", {"public": "false"}),
        ("", "/withdrawal", {}),
    ],
)
def test_a_corrected_reason_changes_nothing_else(stack, team, route, form, button):
    campaign = team.computed(PAPER)
    publish(team, campaign, **PUBLIC)
    for reason in ("first", "second"):
        team.request("DELETE", campaign + route, params={"reason": reason})
        assert public_reason(team, campaign) == reason
    Visitor(team.url, team.token).submit(campaign + form, reason="third", **button)
    assert public_reason(team, campaign) == "third"
    assert stack.team().get(campaign).status_code == 404
    logged = [(e["action"], e["details"].get("reason")) for e in team.read("/audit")["events"]]
    assert [reason for action, reason in logged if "corrected" in action] == ["third", "second"]
    assert [reason for action, reason in logged if "withdrawn" in action] == ["first"]
