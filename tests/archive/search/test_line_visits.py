import math
from datetime import datetime
from statistics import mean

import pytest
from lxml import html

from tests.support.client import Visitor
from tests.support.files import EPOCH, as_csv

REVERSED = {"from": "B", "to": "A", "z1_deg": EPOCH["z2_deg"], "z2_deg": EPOCH["z1_deg"]}
REVERSED |= {"N1": EPOCH["N2"], "N2": EPOCH["N1"]}


def test_a_revision_without_visits_has_a_mean_for_each_day_in_the_direction_asked_for(stack):
    team = stack.team()
    rows = [
        EPOCH,
        EPOCH | REVERSED | {"time": "2025-06-01T23:59", "distance_m": 4454.202},
        EPOCH | {"to": "C", "distance_m": 4460},
        EPOCH | {"time": "2025-06-03T00:01", "distance_m": 4454.21},
        EPOCH | {"time": "2025-06-03T08:00", "distance_m": 4455, "excluded": "wrong prism"},
    ]
    campaign = team.computed(as_csv(rows), instrument="leica", path_model="layered")
    epochs = team.results(campaign)["epochs"]
    (entry,) = team.read("/lines/history", **{"from": "B", "to": "A"})["history"]

    for day, own in zip(entry["visits"], (epochs[:2], epochs[3:4]), strict=True):
        assert datetime.fromisoformat(day["first_time"]) == datetime.fromisoformat(own[0]["time"])
        for field in ("corrected_distance_m", "corrected_distance_m_u", "height_difference_m_u"):
            assert day[field] == pytest.approx(mean(epoch[field] for epoch in own), rel=1e-12)
        fall_m = mean(abs(epoch["height_difference_m"]) for epoch in own)
        assert day["height_difference_m"] == pytest.approx(-fall_m)


def test_the_history_compares_the_visits_of_all_campaigns_and_marks_what_differs(stack):
    team = stack.team()

    def campaign(month, *rows, **settings):
        dated = [row | {"time": f"2025-{month:02}-0{n}T12:00"} for n, row in enumerate(rows, 1)]
        settings |= {"instrument": "leica", "sigma_distance_ppm": 10}
        return team.results(team.computed(as_csv(dated), **settings))["visits"]

    longer = EPOCH | {"distance_m": EPOCH["distance_m"] + 0.04}
    own = campaign(1, EPOCH, longer)
    campaign(2, longer | REVERSED)
    campaign(3, longer | {"equipment1": "another meter"})
    campaign(4, longer, scale_ppm=0.01)
    campaign(5, longer, path_model="layered")
    ends = {"from": "A", "to": "B"}
    first, *later = (v for e in team.read("/lines/history", **ends)["history"] for v in e["visits"])

    for stored, listed in zip(own, (first, later[0]), strict=True):
        numbers = [name for name in listed if name.endswith(("_m", "_u"))]
        assert {n: listed[n] for n in numbers} == pytest.approx({n: stored[n] for n in numbers})
    assert [visit["differs_in"] for visit in later] == [
        [],
        [],
        ["equipment"],
        ["calibration"],
        ["method"],
    ]
    assert [bool(visit["flags"]) for visit in later] == [True, True, False, False, False]
    assert later[1]["height_change_m"] == pytest.approx(0, abs=0.002)
    whole_m = math.hypot(first["corrected_distance_m_u"], later[2]["corrected_distance_m_u"])
    assert later[2]["distance_change_m_u"] == pytest.approx(whole_m)

    visitor = Visitor(team.url, team.token)
    rows = html.fromstring(visitor.open("/lines?from=A&to=B").text).xpath(
        "//*[@id='visits']/tbody/tr"
    )
    assert [row[3].text for row in rows[1:3]] == ["40.0", "40.0"]
    assert [row[-1].text_content() for row in rows] == [
        "", *["mark may have moved"] * 2, "other equipment", "another calibration", "another method"
    ]  # fmt: skip
    assert visitor.open("/lines/plot.svg?from=A&to=B").text.count("<svg") == 1
