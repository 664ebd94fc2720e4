"""A team's name, the links of its admins, and who stands in its audit log."""

import uuid

import pytest
from lxml import html

from tests.api.accounts.support import PASSWORD, accept, code_of, invite, new_user_name
from tests.api.records.test_records import PUBLIC, publish, record_of
from tests.api.test_access import new_person
from tests.support.client import Client, Visitor
from tests.support.files import PAPER


def test_the_links_of_a_demoted_admin_stay_ended_after_a_promotion(stack, team):
    (_, admin), (_, colleague) = new_person(stack, team), new_person(stack, team)
    invitation, kept = invite(admin), invite(team)
    reset = code_of(admin.post(f"/people/{colleague.read('/me')['id']}/reset-link"))
    for role in ("viewer", "admin"):
        assert team.request(
            "PUT", f"/people/{admin.read('/me')['id']}/role", json={"role": role}
        ).ok
    assert accept(team.url, invitation, new_user_name()).status_code == 404
    used = Client(team.url).post("/password-resets", json={"code": reset, "password": PASSWORD})
    assert used.status_code == 404
    assert Visitor(team.url).open(f"/invitations/{kept}").status_code == 200


@pytest.mark.parametrize("name", ["operator (command line)", "The operator", "Оператор"])
def test_no_name_makes_a_token_the_operator(team, name):
    issued = team.post("/tokens", json={"name": name, "role": "admin"}).json()
    invite(Client(team.url, issued["token"]))
    theirs, *_, operators = team.read("/audit")["events"]
    assert (theirs["actor_kind"], operators["actor_kind"]) == ("token", "operator")
    assert theirs["actor"] != operators["actor"] == "operator (command line)"
    for language in ("en", "uk"):
        page = html.fromstring(Visitor(team.url, team.token).open(f"/audit?lang={language}").text)
        shown = [entry.find("div").text_content().split() for entry in page.xpath("//ol/li")]
        assert shown[0] != shown[-1]


def test_an_admin_renames_the_team_and_its_records_keep_their_citation(stack, team):
    campaign, old, new = team.computed(PAPER), team.read("/me")["team"], uuid.uuid4().hex
    publish(team, campaign, **PUBLIC)
    etag = team.get(f"{campaign}/results").headers["ETag"]
    assert team.request("PUT", "/team", json={"name": f" {new} "}).status_code == 204

    fresh = team.request("GET", f"{campaign}/results", headers={"If-None-Match": etag})
    assert fresh.json()["origin"]["team"] == team.read("/me")["team"] == new
    assert len(team.read("/campaigns", team=new)["campaigns"]) == 1
    assert team.read("/audit")["events"][0]["details"] == {"was": old, "name": new}
    nobody, record = Client(team.url), record_of(campaign)
    assert nobody.read(record)["publisher"] == nobody.read(f"{record}/results")["origin"]["team"]
    assert nobody.read(record)["publisher"] == old
    publish(team, campaign, **PUBLIC)
    assert nobody.read(record)["publisher"] == new


def test_a_name_that_another_team_has_is_refused(stack, team):
    taken, admin = stack.team().read("/me")["team"], Visitor(team.url, team.token)
    assert team.request("PUT", "/team", json={"name": taken}).status_code == 409
    assert "Another team has this name" in admin.submit("/people/team", name=taken).text
    assert admin.submit("/people/team", name=f"{taken} 2").status_code == 303
    assert team.read("/me")["team"] == f"{taken} 2"
