"""A marker is planted in all that is private, and every answer to an outsider is searched."""

import io
import zipfile
from dataclasses import fields

import pytest
from pypdf import PdfReader

from nbar.archive.campaigns import disclosure
from nbar.i18n.language import notice
from nbar.model.settings import Settings
from nbar.output import formats
from tests.api.records.test_records import PUBLIC, publish, record_of
from tests.support.client import Client, Visitor
from tests.support.crawling import api_paths, page_paths, pages_and_links
from tests.support.files import NETWORK, as_csv, rows_of

PRIVATE = "Hush"  # for the campaign's own team alone
SIGNED = "Inkwell"  # also for the teams that the revision is published to
NUMBER = 5
ROWS = [row | {"Wind": "calm"} for row in rows_of(NETWORK / "noisy.csv")[:6]]
STATIONS = ("stations", ("stations.csv", (NETWORK / "stations.csv").read_bytes()))


def text_of(answer):
    content = answer.content
    if content.startswith(b"%PDF"):
        pdf = PdfReader(io.BytesIO(content))
        parts = [str(pdf.metadata), *(page.extract_text() for page in pdf.pages)]
    elif content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as files:
            parts = [name + files.read(name).decode(errors="replace") for name in files.namelist()]
    else:
        parts = [content.decode(errors="replace")]
    return " ".join([str(answer.headers), *parts]).lower()


def editor(team, name):
    return Client(
        team.url, team.post("/tokens", json={"name": name, "role": "editor"}).json()["token"]
    )


def settings_of_other_jobs(team):
    """A marker in each setting of pairs, with the first value that the setting takes."""
    planted = {"sheet": f"{PRIVATE} sheet"}
    for name in (field.name for field in fields(Settings) if field.default_factory is dict):
        for value in (f"{PRIVATE}Value", 1, "ignore", "UTC"):
            setting = {name: {f"{PRIVATE} {name}.csv": value}}
            document = {"settings": setting | {"instrument": "leica"}, "epochs": ROWS[:1]}
            if team.post("/campaigns/preview", json=document).ok:
                planted |= setting
                break
    assert {"columns", "weather_stations", "equipment_at"} <= planted.keys()
    planted["columns"] |= {"Wind": "note", f"{PRIVATE} {'long ' * 30}header": "ignore"}
    return planted


@pytest.fixture(scope="module")
def team(stack):
    return stack.team()


@pytest.fixture(scope="module")
def campaign(team):
    """Only revision 5 of six is published. It inherits from all the earlier ones."""
    before, author = editor(team, f"{PRIVATE} author"), editor(team, f"{SIGNED} author")
    before.computed(as_csv(ROWS), name=f"{PRIVATE} job", instrument="leica")
    settings = settings_of_other_jobs(team) | {"instrument": "leica"}
    before.request("PUT", f"/profiles/{PRIVATE}", json={"settings": settings}).raise_for_status()
    first = [("file", (f"{PRIVATE}.csv", as_csv(ROWS[:3]))), STATIONS]
    made = before.post("/campaigns", files=first, data={"profile": PRIVATE, "client": PRIVATE})
    campaign = f"/campaigns/{made.json()['id']}"
    change = {"reason": f"{PRIVATE} 2", "name": "Dam", "client": "Waterworks"}
    files = {"file": ("dam.csv", as_csv(ROWS))}
    before.post(f"{campaign}/revisions", files=files, data=change).raise_for_status()
    before.revise(campaign, reason=f"{PRIVATE} 3", exclude=[1])
    before.revise(
        campaign, reason=f"{PRIVATE} 4", edits=[{"epoch": 2, "column": "t1_c", "value": 15}]
    )
    edit = {"epoch": 4, "column": "note", "value": "gusts"}
    author.revise(campaign, reason=f"{SIGNED} 5", exclude=[3], edits=[edit])
    before.revise(campaign, reason=f"{PRIVATE} 6", name=PRIVATE, settings={"project": PRIVATE})
    team.wait(campaign)
    before.request("DELETE", campaign, params={"reason": f"{PRIVATE} withdrawal"})
    before.post(f"{campaign}/reinstatement")
    publish(team, campaign, NUMBER, **PUBLIC).raise_for_status()
    yield campaign
    team.request("DELETE", campaign)


def everything(url, token, campaign):
    """Signed in, all but the public record. Else only that is open."""
    key = campaign.split("/")[-1]
    values = dict.fromkeys(("number", "before", "after"), NUMBER) | {"file_number": 1}
    values |= {"campaign_id": key, "campaign": key, "from": "Alder", "to": "Birch"}
    paths = [path for path in api_paths(values) if not (token and "/records/" in path)]
    comparison = f"{campaign}/comparison?before={NUMBER}&after={NUMBER}"
    pages = [*page_paths(values), comparison, "/lines?from=Alder&to=Birch"]
    answers = [Client(url, token).get(path) for path in paths]
    return answers + list(pages_and_links(Visitor(url, token), pages, key))


@pytest.mark.parametrize("reader", ["another team", "anonymous"])
def test_no_answer_holds_a_marker(stack, campaign, reader):
    token, markers = stack.team().token, [PRIVATE]
    if reader == "anonymous":
        token, markers = None, [PRIVATE, SIGNED]
    answers = everything(stack.url, token, campaign)
    texts = {answer.url: text_of(answer) for answer in answers}
    assert [url for url, text in texts.items() for m in markers if m.lower() in text] == []

    assert [answer.url for answer in answers if answer.status_code >= 500] == []
    given = {answer.headers["Content-Type"].split(";")[0] for answer in answers if answer.ok}
    assert given >= {f.media_type for f in (*formats.REPORTS.values(), *formats.EXPORTS.values())}


def test_each_reader_gets_the_same_numbers_and_the_settings_that_gave_them(stack, team, campaign):
    own = team.read(f"{campaign}/results", revision=NUMBER)
    other = stack.team().read(f"{campaign}/results")
    public = Client(team.url).read(f"{record_of(campaign, NUMBER)}/results")
    hidden = "excluded by the team"
    assert [[e.pop("excluded") for e in r["epochs"]][:3] for r in (own, other, public)] == [
        [f"{PRIVATE} 3", None, f"{SIGNED} 5"],
        [hidden, None, f"{SIGNED} 5"],
        [hidden, None, hidden],
    ]
    assert PRIVATE in str(own["warnings"])
    assert PRIVATE in str(own["settings"]["weather_stations"])
    for seen in (other, public):
        assert all(seen[part] == own[part] for part in ("summary", "lines", "epochs"))
        assert len(seen["warnings"]) == len(own["warnings"])
        shown = {name: seen["settings"][name] for name in ("columns", "client", "instrument")}
        assert shown == {"columns": {"Wind": "note"}, "client": "Waterworks", "instrument": "leica"}


def test_an_archivist_reads_all_and_an_etag_belongs_to_one_audience(stack, team, campaign):
    other = stack.team()
    path = f"{campaign}/results?revision={NUMBER}"
    own, archivists = team.get(path), stack.member(other, "archivist").get(path)
    assert own.content == archivists.content
    assert other.get(path).headers["ETag"] != own.headers["ETag"]


def test_a_warning_that_is_written_later_is_covered_too():
    warnings = [
        notice("A new sentence about {x}.", x="“Old log.csv”; 7 and OLD LOG.CSV, not Old log.csv2"),
        notice("It names {stations}, in {count} epochs.", stations="7, 71", count=7),
        notice("Revision {number} had more.", number=1),
    ]
    assert [w["values"] for w in disclosure.without_names(warnings, {"Old log.csv", "7"})] == [
        {"x": "“…”; 7 and …, not Old log.csv2"},
        {"stations": "…, 71", "count": "7"},
    ]
