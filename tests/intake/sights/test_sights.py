import itertools
import re

import pytest

import nbar
from nbar.method.ground import priors
from tests.support.files import DATA, as_csv, refused

FAULTS = DATA / "faults" / "sights"


def sight(station, clock, z_deg=None, **more):
    forward = station == "A"
    return {
        "station": station,
        "target": "B" if forward else "A",
        "time": clock and f"2025-06-01T{clock}",
        "zenith_deg": z_deg or (89.0952 if forward else 90.9389),
        "distance_m": 4454.2,
        **more,
    }


def read(*files, **settings):
    return nbar.preview(*map(as_csv, files), settings=settings)


def test_faces_are_averaged_and_the_index_error_is_reported():
    index_deg = 9 / 3600
    found = read(
        [
            sight("A", "12:00", 89.0952 + index_deg, face="I"),
            sight("A", "12:02", 360 - 89.0952 + index_deg, face="II"),
            sight("B", "12:01"),
        ]
    )
    (epoch,), (error,) = found["epochs"], found["sights"]["index_errors"]
    assert (epoch["z1_deg"], epoch["time"]) == (pytest.approx(89.0952), "2025-06-01T12:01:00Z")
    assert (error["station"], error["index_error_arcsec"]) == ("A", pytest.approx(9))
    assert any("one face only" in warning for warning in found["warnings"])


def test_heights_beside_one_face_serve_both():
    rows = []
    for hour, height_m in ((12, 1.5), (13, 1.7)):
        rows += [
            sight("A", f"{hour}:00", hi=height_m, ht=1.6),
            sight("A", f"{hour}:01", 360 - 89.0952),
            sight("B", f"{hour}:00", hi=1.6, ht=height_m),
        ]
    found = read(rows)
    assert [(e["hi1_m"], e["ht2_m"]) for e in found["epochs"]] == [(1.5, 1.6), (1.7, 1.6)]
    assert found["sights"]["unpaired"] == []


def test_heights_and_weather_go_to_the_end_where_they_stand():
    (epoch,) = read(
        [sight("A", "12:00", hi=1.1, ht=1.2, N=301)], [sight("B", "12:00", hi=1.3, ht=1.4, N=299)]
    )["epochs"]
    names = ("hi1_m", "ht2_m", "hi2_m", "ht1_m", "N1", "N2")
    assert [epoch[name] for name in names] == [1.1, 1.2, 1.3, 1.4, 301, 299]


def test_every_sight_is_paired_or_listed_with_its_reason():
    sights = [sight("A", "12:00"), sight("A", "13:00"), sight("A", "14:00", target="C")]
    account = read([*sights, sight("B", "12:03")])["sights"]
    assert (account["read"], account["paired"]) == (4, 2)
    late, one_way = account["unpaired"]
    assert (late["row"], one_way["row"]) == (3, 4)
    assert "pair_window_s" in late["reason"]
    assert "no sight back" in one_way["reason"]


def test_an_evident_clock_offset_is_suggested_and_then_pairs_the_sights():
    ours = [sight("A", f"{hour}:00:00") for hour in (10, 11, 12)]
    theirs = [sight("B", f"{hour}:06:10") for hour in (10, 11, 12)]
    (problem,) = refused(ours, theirs)
    assert "set clock_offsets_s to B=-370" in problem.cause
    epochs = read(ours, theirs, clock_offsets_s="B=-370")["epochs"]
    assert [epoch["time"][11:19] for epoch in epochs] == ["10:00:00", "11:00:00", "12:00:00"]


def test_without_times_sights_pair_by_order_with_a_warning():
    found = read(
        [sight("A", None, z) for z in (89.1, 89.2)], [sight("B", None, z) for z in (90.93, 90.83)]
    )
    assert [(e["z1_deg"], e["z2_deg"]) for e in found["epochs"]] == [(89.1, 90.93), (89.2, 90.83)]
    assert any("may not be simultaneous" in warning for warning in found["warnings"])


def test_a_face_that_contradicts_its_angle_is_refused():
    (problem,) = refused([sight("A", "12:00", 270.9, face="I"), sight("B", "12:00")])
    assert (problem.row, problem.column) == (2, "face")


def test_three_readings_in_each_face_make_three_epochs():
    settings = {"instrument": "leica", "path_model": "layered"}
    results = nbar.compute(FAULTS / "rounds_3x_each_face.csv", settings=settings)
    assert (results.epochs.height, results.to_dict()["sights"]["unpaired"]) == (3, [])
    assert results.lines["corrected_distance_m"].item() == pytest.approx(4000.0899, abs=5e-5)


@pytest.mark.parametrize("lag_s", [0, 20, 150])
def test_rounds_in_any_order_of_faces_lose_no_sights(lag_s):
    def rounds(station, faces, start_s):
        z_deg = sight(station, None)["zenith_deg"]
        return [
            sight(station, f"12:{s // 60:02}:{s % 60:02}", z_deg if face == "1" else 360 - z_deg)
            for s, face in zip(itertools.count(start_s, 40), faces)
        ]

    for ours, theirs in itertools.combinations_with_replacement(("111222", "121212", "211221"), 2):
        found = read(rounds("A", ours, 0), rounds("B", theirs, lag_s))
        assert (found["epoch_count"], found["sights"]["unpaired"]) == (3, [])
        assert len({(e["file_number"], e["source_row"]) for e in found["epochs"]}) == 3


def test_an_excluded_reading_is_left_out_before_the_faces_are_averaged():
    results = nbar.compute(FAULTS / "sights_excluded_face.csv", settings={"instrument": "leica"})
    (epoch,) = results.epochs.to_dicts()
    assert (epoch["excluded"], epoch["k"]) == (None, pytest.approx(0.154, abs=5e-4))
    (listed,) = results.to_dict()["sights"]["unpaired"]
    assert (listed["row"], listed["reason"]) == (3, "it is excluded")


def test_what_stands_beside_an_excluded_reading_serves_its_repeat():
    misread = sight("A", "12:00", 88, hi=1.5, N=301, excluded="misread")
    (epoch,) = read([misread, sight("A", "12:01"), sight("B", "12:00")])["epochs"]
    assert (epoch["z1_deg"], epoch["hi1_m"], epoch["N1"]) == (89.0952, 1.5, 301)


@pytest.mark.parametrize("clocks", [("12:00", "13:00"), (None, None)])
def test_an_excluded_sight_without_a_repeat_excludes_its_epoch(clocks):
    ours = [sight("A", clocks[0], excluded="wind"), sight("A", clocks[1])]
    theirs = [sight("B", clocks[0], 90.93), sight("B", clocks[1], 90.94)]
    epochs = read(ours, theirs)["epochs"]
    assert [(e["excluded"], e["z2_deg"]) for e in epochs] == [("wind", 90.93), (None, 90.94)]


def test_a_blank_ppm_among_given_ones_is_said_or_takes_the_setting():
    path = FAULTS / "sights_blank_ppm.csv"
    assert any("is blank on rows 4, 5" in warning for warning in nbar.preview(path)["warnings"])
    epochs = nbar.preview(path, settings={"applied_ppm": 24})["epochs"]
    assert [(e["applied_ppm"], e["applied2_ppm"]) for e in epochs] == [(25, 25), (24, 24)]


def test_an_end_without_the_other_ends_ppm_is_said():
    found = read([sight("A", "12:00", applied_ppm=25)], [sight("B", "12:00")])
    assert found["epochs"][0]["applied2_ppm"] == 0
    assert any("records no ppm" in warning for warning in found["warnings"])


def test_one_end_needs_no_distance_column():
    ours, theirs = [sight("A", "12:00", distance_m=None)], [sight("B", "12:00")]
    assert read(ours, theirs)["epochs"][0]["distance2_m"] == 4454.2
    (problem,) = refused(ours, [sight("B", "12:00", distance_m=None)])
    assert "neither end measured a distance" in problem.cause


@pytest.mark.parametrize(
    ("column", "first", "near", "far"),
    [("distance_m", 4454.125, 4454.140, 4455.125), ("t_c", 12, 14, 22)],
)
def test_faces_that_differ_widely_are_not_averaged_silently(column, first, near, far):
    def warnings(second):
        faces = [
            sight("A", "12:00", **{column: first}),
            sight("A", "12:01", 360 - 89.0952, **{column: second}),
        ]
        return " ".join(read(faces, [sight("B", "12:00")])["warnings"])

    assert re.search(f"rows 2, 3 at A disagree in [^;]*{column}", warnings(far))
    assert "disagree" not in warnings(near)


def test_the_gap_and_the_heights_above_the_ground_reach_the_epoch():
    rows = [sight("A", "12:03", above_ground_m=12), sight("B", "12:00", above_ground_m=1.4)]
    (epoch,) = read(rows)["epochs"]
    names = ("sight_gap_s", "above_ground1_m", "above_ground2_m")
    assert [epoch[name] for name in names] == [-180, 12, 1.4]
    untimed = [sight("A", None), sight("B", None)]
    assert "sight_gap_s" not in read(untimed)["epochs"][0]
    assert read(untimed, pair_window_s=7200)["epochs"][0]["sight_gap_s"] == 7200


@pytest.mark.parametrize("clock", ["12:00", None])
def test_the_stated_gap_serves_wherever_a_sight_has_no_time(clock):
    found = read([sight("A", clock), sight("B", None)], pair_window_s=7200)
    assert found["epochs"][0]["sight_gap_s"] == 7200
    assert not any("had no effect" in warning for warning in found["warnings"])


@pytest.mark.parametrize(("around_c", "expected_c"), [(22, 22), (-39, -40)])
def test_minus_40_is_a_failed_reading_only_among_warm_ones(around_c, expected_c):
    rows = zip(("11:50", "12:00", "12:10"), (around_c, -40, around_c), strict=True)
    log = as_csv([{"station": "A", "time": f"2025-06-01T{clock}", "t_c": t} for clock, t in rows])
    found = nbar.preview(as_csv([sight("A", "12:00"), sight("B", "12:00")]), weather=log)
    assert found["epochs"][0]["t1_c"] == expected_c


def test_the_stated_gap_moves_no_reading_of_a_log_and_no_epoch_of_a_table():
    log = b"station,time,t_c\nA,2025-06-01T11:30,10\nA,2025-06-01T12:30,20\n"
    table = b"from,to,z1_deg,z2_deg,distance_m\nC,D,90.1,89.92,2000\n"
    rows = as_csv([sight("A", "12:00"), sight("B", None)])
    found = nbar.preview(rows, table, weather=log, settings={"pair_window_s": 1800})
    assert [(e["sight_gap_s"], e["t1_c"]) for e in found["epochs"]] == [(None, None), (1800, 15)]


def test_sights_outside_the_window_get_the_value_that_pairs_them():
    rows = [sight("A", "12:00:00"), sight("B", "15:59:30")]
    (problem,) = refused(rows)
    assert "pair_window_s=14400 would pair them" in problem.cause
    found = read(rows, pair_window_s=14_400)
    assert found["epochs"][0]["sight_gap_s"] == 14_370
    # In 4 h a random walk goes twice as far as in one, and k = 1 bends one sight by 1557 mm.
    k = priors.K_CHANGE_IN_AN_HOUR * 2
    (said,) = (warning for warning in found["warnings"] if "up to 240 min apart" in warning)
    for text in (problem.cause, said):
        assert f"k by about {k:.2f}" in text
        assert float(re.search(r"some (\S+) mm", text)[1]) == pytest.approx(k * 1557 / 2, rel=0.01)
    warnings = read([sight("A", "08:00:00"), sight("B", "08:00:00"), *rows])["warnings"]
    assert any("pair_window_s=14400 would pair them" in warning for warning in warnings)
