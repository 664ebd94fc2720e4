"""Corrected cells, typed rows and added files. Each must give what the mended file would give."""

import pytest

import nbar
from tests.support.files import EPOCH, as_csv

DAY_1 = [EPOCH | {"time": f"2025-06-01T{hour}:00", "N1": 290 + hour} for hour in (10, 11, 12)]
DAY_2 = [EPOCH | {"time": f"2025-06-02T{hour}:00", "N1": 291 + hour} for hour in (10, 11)]
SETTINGS = {"instrument": "leica", "timezone": "+02:00"}
SAME = ("from", "to", "time", "z1_deg", "N1", "corrected_distance_m", "excluded", "note")


def assert_like_the_file(results, rows):
    expected = nbar.compute(as_csv(rows), settings=SETTINGS).to_dict()["epochs"]
    for found, wanted in zip(results["epochs"], expected, strict=True):
        assert [found[name] for name in SAME] == pytest.approx([wanted[n] for n in SAME], abs=1e-9)


def edit(epoch, column, value):
    return {"epoch": epoch, "column": column, "value": value}


def append(team, campaign, rows, name="more.csv"):
    fields = {"reason": "the next day", "append": "true"}
    return team.post(f"{campaign}/revisions", files={"file": (name, as_csv(rows))}, data=fields)


@pytest.fixture
def campaign(team):
    return team.computed(as_csv(DAY_1), **SETTINGS)


def test_corrections_leave_the_original_and_are_shown_and_compared(team, campaign):
    edits = [
        edit(2, "distance_m", 4454.212),
        edit(3, "z1", "89 05 45.6"),
        edit(3, "time", "2025-06-01 12:30"),
        edit(1, "note", "=haze"),
    ]
    made = team.revise(campaign, reason="misread", base_revision=1, edits=edits)
    mended = [
        DAY_1[0] | {"note": "=haze"},
        DAY_1[1] | {"distance_m": 4454.212},
        DAY_1[2] | {"z1_deg": 89.096, "time": "2025-06-01T12:30"},
    ]
    results = team.results(campaign)
    assert_like_the_file(results, mended)
    assert "2 distance_m 4454.2 → 4454.212" in results["warnings"][-1]
    printed = team.get(f"{campaign}/results", format="text").text
    assert "corrected after the upload" in printed.partition("Table 5")[2]
    assert made["edits"][1] == edits[0] | {"was": 4454.2, "reason": "misread", "revision": 2}
    assert team.get(f"{campaign}/revisions/2/files/1").content == as_csv(DAY_1)
    page = team.read(f"{campaign}/revisions/2/epochs", limit=1)
    assert team.read(page["next"])["epochs"][0]["distance_m"] == 4454.212

    compared = team.read(f"{campaign}/comparison", before=1, after=2)
    assert [(row["epoch"], row["change"], len(row["fields"])) for row in compared["inputs"]] == [
        (1, "changed", 1),
        (2, "changed", 1),
        (3, "changed", 2),
    ]
    second = next(row for row in compared["epochs"] if row["epoch"] == 2)
    assert not [change for change in second["fields"] if change["field"].endswith("_deg")]


def test_a_line_shifts_by_what_all_its_distances_were_corrected(team, campaign):
    team.revise(
        campaign, reason="prism", edits=[edit(n, "distance_mm", 4454234) for n in (1, 2, 3)]
    )
    team.wait(campaign)
    (line,) = team.read(f"{campaign}/comparison", before=1, after=2)["lines"]
    assert line["distance_shift_mm"] == pytest.approx(34, abs=0.01)
    assert line["height_shift_mm"] == pytest.approx(34 * 0.0161, abs=0.01)  # cos z̄


def test_the_files_own_value_takes_a_correction_back(team, campaign):
    team.revise(campaign, reason="a", edits=[edit(1, "N2", None), edit(2, "N1", 305)])
    assert team.revise(campaign, reason="b", edits=[edit(2, "N1", 306)])["edits"][1]["was"] == 301
    back = [edit(1, "N2", EPOCH["N2"]), edit(2, "N1", 301)]
    assert team.revise(campaign, reason="c", edits=back)["edits"] == []
    assert_like_the_file(team.results(campaign), DAY_1)


def test_a_bad_correction_is_refused_at_its_place(team, campaign):
    for change, place, cause in (
        ({"edits": [edit(2, "distance_m", -1)]}, "epoch 2", "200"),
        ({"edits": [edit(2, "distance_m", None)]}, "epoch 2", "is needed"),
        ({"edits": [edit(2, "z1", "89 65 00")]}, "epoch 2", "60"),
        ({"edits": [edit(2, "z1", 89.0952)]}, "epoch 2", "angle_unit"),
        ({"edits": [edit(2, "z2_deg", 100)]}, "campaign.csv", "not reciprocal"),
        ({"edits": [edit(2, "to", None)]}, "epoch 2", "is needed"),
        ({"edits": [edit(2, "distanc_m", 1)]}, None, "did you mean distance_m"),
        ({"edits": [edit(2, "t1", 50)]}, None, "name the unit too, as in t1_c"),
        ({"edits": [edit(2, "time", "2025-06-01")]}, None, "incomplete"),
        ({"edits": [edit(2, "N1", "#DIV/0!")]}, None, "holds an error"),
        ({"edits": [edit(2, "distance_m", "4,454")]}, "epoch 2", "decimals or thousands"),
        ({"edits": [edit(2, "distance_m", 10**60)]}, "epoch 2", "200"),
        ({"edits": [edit(4, "N1", 300)]}, None, "epochs 1 to 3"),
        ({"edits": [edit(1, "z1_deg", 89), edit(1, "z1_gon", 99)]}, "epoch 1", "twice"),
        ({"edits": [edit(1, "N1", [1])]}, None, "text, a number or null"),
        ({"add": [EPOCH, EPOCH | {"z2_deg": None}]}, "new row 2", "is needed"),
    ):
        answer = team.post(f"{campaign}/revisions", json=change | {"reason": "x"})
        (problem,) = answer.json()["errors"]
        assert (problem["file"], cause in problem["cause"]) == (place, True), problem
    assert team.read(campaign)["revision"] == 1


def test_adding_keeps_exclusions_and_corrections_and_replacing_says_that_it_drops_them(
    team, campaign
):
    team.revise(campaign, reason="rain", exclude=[1], edits=[edit(2, "N1", 305)])
    assert append(team, campaign, DAY_2).status_code == 202
    typed = EPOCH | {"time": "2025-06-03 09:00", "distance_m": "4454,2010"}
    team.revise(campaign, reason="from the book", add=[typed])
    mended = [DAY_1[0] | {"excluded": "rain"}, DAY_1[1] | {"N1": 305}, DAY_1[2], *DAY_2]
    assert_like_the_file(team.results(campaign), [*mended, typed | {"distance_m": 4454.201}])

    new = {"file": ("new.csv", as_csv(DAY_2))}
    made = team.post(f"{campaign}/revisions", files=new, data={"reason": "anew"}).json()
    assert "the corrections of revision 4 are dropped" in made["warnings"][-1]
    assert_like_the_file(team.results(campaign), DAY_2)


def test_nothing_that_is_sent_twice_counts_twice(team, campaign):
    team.revise(campaign, reason="misread", edits=[edit(3, "z1_deg", 89.0953)])
    assert "has this file already, as campaign.csv" in append(team, campaign, DAY_1).text
    assert "has every epoch" in append(team, campaign, DAY_1[::-1]).text
    made = append(team, campaign, [DAY_1[2], *DAY_2]).json()
    assert "Epochs 4 had been sent before" in " ".join(made["warnings"])
    reasons = [epoch["excluded"] for epoch in team.results(campaign)["epochs"]]
    assert reasons == [None, None, None, "it repeats epoch 3", None, None]


def test_faces_that_disagree_widen_the_stored_result_until_the_value_is_corrected(team):
    def u_m():
        return team.results(campaign)["lines"][0]["corrected_distance_m_u"]

    rows = ["A,B,89.9,1500", "A,B,270.1,1503.1", "B,A,90.1117,"]
    content = "station,target,z_deg,distance_m,N\n" + "".join(f"{row},286\n" for row in rows)
    campaign = team.computed(content.encode(), instrument="TS60")
    assert u_m() == pytest.approx(1.55, abs=1e-3)
    edit = {"epoch": 1, "column": "distance_m", "value": 1500}
    team.revise(campaign, reason="face II was misread", edits=[edit])
    assert u_m() < 0.01
