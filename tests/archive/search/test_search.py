import pytest

from nbar.archive import database
from nbar.archive.maintenance import backup
from nbar.archive.models import Token
from nbar.archive.search import queries
from tests.support.client import Visitor
from tests.support.files import DATA, EPOCH, PAPER, as_csv

REVERSED = {"from": "B", "to": "A", "z1_deg": EPOCH["z2_deg"], "z2_deg": EPOCH["z1_deg"]}


@pytest.fixture(scope="module")
def team(stack):
    team = stack.team("Searchers")
    team.computed(PAPER, name="Бережани 100%")
    team.computed(as_csv([EPOCH]), name="Dam, summer", instrument="leica", path_model="layered")
    autumn = EPOCH | REVERSED | {"time": "2024-10-01T12:00", "N1": 297, "N2": 304.2}
    team.computed(as_csv([autumn]), name="Dam, autumn", instrument="leica", path_model="layered")
    stack.team().computed(as_csv([EPOCH]), name="Dam of another team")
    return team


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({"q": "dam"}, ["Dam, autumn", "Dam, summer"]),
        ({"q": "БЕРЕЖ saran"}, ["Бережани 100%"]),
        ({"q": "' OR 1=1 --"}, []),
        ({"q": "%"}, []),
        ({"team": "Searchers", "q": "summer"}, ["Dam, summer"]),
        ({"team": "Nobody"}, []),
        ({"station": "lapshyn"}, ["Бережани 100%"]),
        ({"line": "Lapshyn - Berezhanskyi"}, ["Бережани 100%"]),
        ({"line": "Lapshyn - Adamivka"}, []),
        ({"observed_from": "1994-04-07", "observed_to": "2024-09-30"}, ["Бережани 100%"]),
        ({"observed_from": "2025-06-01"}, ["Dam, summer"]),
        ({"m_N_min": 0.28, "m_N_max": 0.29}, ["Бережани 100%"]),
    ],
)
def test_search(team, query, names):
    assert [found["name"] for found in team.read("/campaigns", **query)["campaigns"]] == names


@pytest.fixture(scope="module")
def islanders(stack, tmp_path_factory):
    """A line that ends beside the 180th meridian, and a station that nobody observed."""
    places = {"A": (60, 179.99), "B": (60, 179.91), "Unused": (10, 10)}
    rows = [
        {"name": name, "latitude_deg": latitude, "longitude_deg": longitude, "height_m": height}
        for (name, (latitude, longitude)), height in zip(places.items(), (0, 72, 0), strict=True)
    ]
    (stations := tmp_path_factory.mktemp("near") / "stations.csv").write_bytes(as_csv(rows))
    (team := stack.team()).computed(as_csv([EPOCH]), stations)
    return team


# On GRS 80 at 60° north, a degree is 111.41 km along the meridian and 55.80 km along the parallel.
@pytest.mark.parametrize(
    ("query", "count"),
    [
        ({"near": "60.08,179.99"}, 1),
        ({"near": "60.10, 179.99"}, 0),
        ({"near": "60 -179.91", "radius_km": 5.63}, 1),
        ({"near": "60,0; −179,91", "radius_km": 5.53}, 0),
        ({"near": "10,10"}, 0),
        ({"near": "-60,0", "radius_km": 20_040}, 1),
    ],
)
def test_search_near_a_place(islanders, query, count):
    found = islanders.read("/campaigns", team=islanders.read("/me")["team"], **query)
    assert len(found["campaigns"]) == count


def test_a_place_finds_nothing_that_another_team_keeps_to_itself(team, islanders):
    assert team.read("/campaigns", near="60,179.99")["campaigns"] == []


@pytest.mark.parametrize(
    "query", [{"near": "Lviv"}, {"near": "91,24"}, {"near": "49,45,24"}, {"radius_km": 5}]
)
def test_an_unclear_place_is_refused(team, query):
    assert team.get("/campaigns", **query).json()["errors"][0]["column"] in query


def test_the_migration_finds_the_places_of_old_revisions(stack):
    engine = database.connect(stack.empty_database())
    backup.restore(engine, DATA / "archives" / "0001.zip")
    with database.sessions(engine)() as session:
        query = queries.Query(near="49.4,24.85", radius_km=0.01)  # Alder, of the example network
        found, _ = queries.campaigns(session, Token(role="archivist"), query)
    engine.dispose()
    assert [revision.campaign.team.name for revision in found] == ["Graz"]


def test_pages_follow_a_cursor(team):
    first = team.read("/campaigns", q="dam", limit=1)
    second = team.read(first["next"])
    assert [page["campaigns"][0]["name"] for page in (first, second)] == [
        "Dam, autumn",
        "Dam, summer",
    ]
    assert second["next"] is None


def test_an_unknown_parameter_is_refused(team):
    assert team.get("/campaigns", staton="A").json()["errors"][0]["column"] == "staton"


def test_a_lines_history_runs_in_the_direction_asked_for(team):
    history = team.read("/lines/history", **{"from": "A", "to": "B"})["history"]
    assert [entry["name"] for entry in history] == ["Dam, autumn", "Dam, summer"]
    for entry in history:  # 4454.2 m at 0.92185° above the horizontal
        assert entry["height_difference_m"] == pytest.approx(71.661, abs=0.002)
        assert entry["corrected_distance_m"] == pytest.approx(4454.2 * (1 - 14.26e-6), abs=0.001)


def test_the_list_says_where_no_distance_could_be_corrected(team):
    visitor, remark = Visitor(team.url, team.token), "No distance could be corrected."
    assert remark in visitor.open("/?team=Searchers&station=Lapshyn").text
    assert remark not in visitor.open("/?team=Searchers&q=dam").text


def test_client_project_and_observers_find_a_campaign_for_those_who_may_read_them(stack):
    owner, other = stack.team(), stack.team()
    title = {"client": "Укргідроенерго", "project": "Kakhovka weir", "observers": "O. Shevchuk"}
    campaign = owner.computed(PAPER, **title)

    def found(reader, *words):
        return [len(reader.read("/campaigns", q=word)["campaigns"]) for word in words]

    words = ("укргідро", "weir kakh", "Shevchuk")
    assert (found(owner, *words), found(other, *words)) == ([1, 1, 1], [0, 0, 0])
    owner.request("PUT", f"{campaign}/revisions/1/publication")
    owner.revise(campaign, reason="sold", settings={"client": "Unannounced"})
    assert found(owner, "укргідро", "unannounced") == [0, 1]
    assert found(other, "укргідро", "unannounced") == [1, 0]
    owner.request("DELETE", campaign)
