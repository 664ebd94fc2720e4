"""From files to reduced distances and loops, against pyproj and a published line."""

import json

import numpy as np
import pytest
from pyproj import CRS, Transformer

import nbar
from nbar.model.not_reduced import NOT_REDUCED
from tests.pipeline.synthetic import GRIDS, Survey
from tests.support.files import EPOCH, NETWORK, PAPER, as_csv, compute, degrees, rows_of

DISTANCES = ("horizontal_distance_m", "ellipsoid_distance_m", "grid_distance_m")


def analysed(results):
    return results.lines, results._results.loops, results._results.known_heights


def lines_of(results):
    return analysed(results)[0].to_dicts()


def grid_distance_m(survey, start, end):
    """Between the system's own coordinates, which may be in feet."""
    crs = CRS.from_epsg(survey.epsg)
    datum = CRS.from_proj4(f"+proj=longlat {survey.ellipsoid}")  # so that none is shifted
    to_grid = Transformer.from_crs(datum, crs, always_xy=True)
    one, other = (np.array(to_grid.transform(*survey.places[name][:2])) for name in (start, end))
    return np.linalg.norm(other - one) * crs.axis_info[0].unit_conversion_factor


@pytest.mark.parametrize("grid", GRIDS)
def test_the_distances_are_pyprojs_within_a_tenth_of_a_millimetre(grid):
    survey = Survey(*GRIDS[grid], deflected=True)
    for line in lines_of(survey.results()):
        start, end = line["from"], line["to"]
        (*one, first_m), (*other, second_m) = survey.places[start], survey.places[end]
        mean_m = (first_m + second_m) / 2
        level_m = np.linalg.norm(survey.point_m(end, mean_m) - survey.point_m(start, mean_m))
        geodesic_m, grid_m = survey.geod.inv(*one, *other)[2], grid_distance_m(survey, start, end)
        expected_m = [level_m, geodesic_m, grid_m]
        assert [line[name] for name in DISTANCES] == pytest.approx(expected_m, abs=1e-4)
        assert line["grid_scale_factor"] == pytest.approx(grid_m / geodesic_m, abs=1e-9)
        assert (line["grid_epsg"], line["not_reduced"]) == (survey.epsg, None)


def test_the_line_from_flinders_peak_to_buninyong():
    """The GDA Technical Manual's line, by way of GeodePy's tests. The heights are our own."""
    survey = Survey(28355, 144.4, -37.9)
    survey.places = {
        "A": (degrees("144 25 29.52440"), -degrees("37 57 3.72030"), 351.0),
        "B": (degrees("143 55 35.38390"), -degrees("37 39 10.15610"), 750.0),
    }
    (line,) = lines_of(survey.results())
    assert line["ellipsoid_distance_m"] == pytest.approx(54_972.271, abs=5e-4)
    assert line["grid_distance_m"] == pytest.approx(54_992.279, abs=1e-3)
    assert line["grid_scale_factor"] == pytest.approx(1.00036397, abs=5e-9)


def test_rough_coordinates_of_free_stations_do_no_harm():
    survey = Survey(*GRIDS["UCS-2000"])
    rough = survey.stations()
    for row in rough[2:]:
        row |= {"easting_m": row["easting_m"] + 4, "height_m": row["height_m"] + 20}
    for line in lines_of(survey.results(stations=rough)):
        true_m = grid_distance_m(survey, line["from"], line["to"])
        assert line["grid_distance_m"] == pytest.approx(true_m, abs=5e-4)


def test_without_a_fixed_station_heights_that_disagree_raise_the_uncertainty():
    survey = Survey(*GRIDS["LV95"])
    rough = [row | {"fixed": "no"} for row in survey.stations()]
    rough[0]["height_m"] += 60
    line = lines_of(survey.results(stations=rough))[0]
    error_m = 15_000 - line["ellipsoid_distance_m"]
    assert error_m == pytest.approx(15_000 * 30 / 6.39e6, rel=0.01)
    assert error_m < line["ellipsoid_distance_m_u"] < 1.2 * error_m


def test_one_height_serves_the_network_and_the_unknown_radius_is_in_the_uncertainty():
    survey = Survey(*GRIDS["Borneo in feet"])  # where the radius is far from the default
    epochs = survey.epochs()
    epochs[-1]["height1_m"] = survey.places["C"][2]
    for line in lines_of(compute(epochs, reference_N=280, path_model="layered")):
        ends = (*survey.places[line["from"]][:2], *survey.places[line["to"]][:2])
        added_m = np.sqrt(
            line["ellipsoid_distance_m_u"] ** 2 - line["horizontal_distance_m_u"] ** 2
        )
        assert abs(line["ellipsoid_distance_m"] - survey.geod.inv(*ends)[2]) < 2 * added_m < 0.02
        assert line["not_reduced"] == "no_coordinates"


def test_uncertainties_follow_the_distance_down_to_the_grid():
    line = lines_of(Survey(*GRIDS["UCS-2000"]).results())[1]
    tangent = line["height_difference_m"] / line["horizontal_distance_m"]
    expected_m = np.hypot(line["corrected_distance_m_u"], tangent * line["height_difference_m_u"])
    assert [line[f"{name}_u"] for name in DISTANCES] == pytest.approx([expected_m] * 3, rel=0.005)
    ratio = line["grid_distance_m_u"] / line["ellipsoid_distance_m_u"]
    assert ratio == pytest.approx(line["grid_scale_factor"])


@pytest.mark.parametrize(
    ("rows", "changes", "present", "reason"),
    [
        (rows_of(PAPER), None, 0, "no_distance"),
        ([EPOCH | {"excluded": "yes"}], None, 0, "no_distance"),
        ([EPOCH], None, 1, "no_height"),
        ([EPOCH], {"latitude": None, "longitude": None}, 2, "no_coordinates"),
        ([EPOCH], {}, 2, "no_grid"),
        ([EPOCH], {"epsg": 4326}, 2, "no_grid"),
        ([EPOCH], {"epsg": 32635}, 3, None),
    ],
)
def test_a_missing_distance_has_its_reason(rows, changes, present, reason):
    stations = [
        {"name": "A", "latitude": 49.0, "longitude": 25.0, "height_m": 300},
        {"name": "B", "latitude": 49.04, "longitude": 25.0, "height_m": 372},
    ]
    table = None if changes is None else as_csv([row | changes for row in stations])
    results = nbar.compute(as_csv(rows), stations=table, settings={"instrument": "leica"})
    for line in lines_of(results):
        for suffix in ("", "_u"):
            given = [line[name + suffix] is not None for name in DISTANCES]
            assert given == [n < present for n in range(3)]
        assert line["not_reduced"] == reason
    assert reason is None or reason in NOT_REDUCED


def example(rows):
    stations, settings = NETWORK / "stations.csv", {"instrument": "leica", "path_model": "layered"}
    return nbar.compute(as_csv(rows), stations=stations, settings=settings)


def test_the_noise_free_example_closes():
    _, loops, (known,) = analysed(example(rows_of(NETWORK / "exact.csv")))
    assert [len(loop["stations"]) for loop in loops] == [3] * (10 - 5 + 1)
    assert (known["stations"][0], known["stations"][-1]) == ("Alder", "Birch")
    assert known["known_height_difference_m"] == 655 - 412
    assert all(abs(c["misclosure_m"]) < 0.001 and not c["flagged"] for c in (*loops, known))
    assert json.loads(json.dumps(loops)) == loops


def test_a_wrong_height_of_an_instrument_is_traced_to_its_line():
    rows = rows_of(NETWORK / "exact.csv")
    for row in rows:
        if (row["from"], row["to"]) == ("Birch", "Elm"):
            row["hi1_m"] = float(row["hi1_m"]) + 9  # It lifts the reciprocal mean by half.
    _, loops, _ = analysed(example(rows))
    assert any(loop["flagged"] for loop in loops)
    for loop in loops:
        assert loop["flagged"] == ({"Birch", "Elm"} <= set(loop["stations"]))
        assert abs(loop["misclosure_m"]) == pytest.approx(4.5 * loop["flagged"], abs=0.01)
        named = [{"line": 7, "from": "Birch", "to": "Elm"}]
        assert loop["likeliest_lines"] == named * loop["flagged"]


def test_a_wrong_known_height_is_flagged_although_the_loops_close():
    survey = Survey(*GRIDS["OSGB36"])
    stations = survey.stations()
    stations[1]["height_m"] += 5
    _, loops, (known,) = analysed(survey.results(stations=stations))
    assert not any(loop["flagged"] for loop in loops)
    assert (known["flagged"], known["misclosure_m"]) == (True, pytest.approx(-5, abs=0.001))


def test_an_excluded_line_closes_no_loop():
    survey = Survey(*GRIDS["OSGB36"])
    first, *others = survey.epochs()
    _, loops, (known,) = analysed(survey.results([first | {"excluded": "yes"}, *others]))
    assert len(loops) == 2
    assert all(1 not in check["lines"] for check in (*loops, known))
