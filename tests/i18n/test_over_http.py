"""The language of a refusal: on a page, in an answer of the API, and from `nbar upload`."""

import pytest
from click.testing import CliRunner
from flask import render_template

import nbar
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar_api.pages import browser
from nbar_cli.main import main
from tests.api.test_access import APP

BAD = b"from,to,z1_deg,z2_deg,distance_m\nA,B,90.1,89.92,far\nA,B,90.1,89.92,near\n"


@pytest.mark.parametrize(
    ("asked", "given", "cause", "more"),
    [
        ("uk-UA,en;q=0.5", "uk", "це не число", " (і ще 1)"),
        ("en,uk;q=0.5", "en", "this is not a number", " (and 1 more)"),
        ("de", "en", "this is not a number", " (and 1 more)"),
        (None, "en", "this is not a number", " (and 1 more)"),
    ],
    ids=["uk", "en", "de", "none"],
)
def test_the_api_refuses_in_the_language_that_is_asked_for(team, asked, given, cause, more):
    answer = team.post("/campaigns", data=BAD, headers={"Accept-Language": asked})
    assert (answer.status_code, answer.headers["Content-Language"]) == (422, given)
    assert "Accept-Language" in answer.headers["Vary"]
    assert answer.json()["detail"].endswith(cause + more)
    first = answer.json()["errors"][0]
    assert (first["column"], first["value"], first["cause"]) == ("distance_m", "far", cause)


def test_a_stale_revision_is_refused_in_ukrainian(team):
    path = team.computed(BAD.replace(b"far", b"2000").replace(b"near", b"2000"))
    change = {"reason": "wind", "exclude": [1], "base_revision": 7}
    answer = team.post(f"{path}/revisions", json=change, headers={"Accept-Language": "uk"})
    assert answer.json()["detail"].startswith("остання редакція — 1, а не 7;")


def test_a_detail_without_a_translation_is_said_to_be_english():
    answer = APP.test_client().get("/api/v1/nowhere", headers={"Accept-Language": "uk"})
    assert answer.headers["Content-Language"] == "en"


def test_upload_refuses_in_its_language(team, tmp_path):
    (tmp_path / "day.csv").write_bytes(BAD)
    service = ["--url", team.url, "--token", team.token]
    result = CliRunner().invoke(main, ["upload", str(tmp_path / "day.csv"), "--lang=uk", *service])
    assert "day.csv, рядок 3, стовпець «distance_m», значення «near»: це не число" in result.stderr


def test_a_page_translates_the_cause_and_the_place_and_escapes_users_text():
    cause = Phrase("this is the same file as {file}", file="<b>{file}")
    problems = [
        *refusal(cause, file=Phrase("epoch {number}", number=3)).problems,
        *refusal("this zone is not supported", file="settings", column="timezone").problems,
    ]
    with APP.test_request_context("/?lang=uk"):
        page = render_template(
            "problems.html", error=nbar.InputError(problems), _=browser.language()
        )
    assert "<strong>епоха 3</strong>" in page
    assert "Це той самий файл, що й &lt;b&gt;{file}." in page
    assert "<strong>Часовий пояс</strong>" in page
