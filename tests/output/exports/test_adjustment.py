"""From a noise-free network, through each export and least squares, back to the truth."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from scipy.optimize import least_squares

import nbar
from tests.output.exports.readers import GRS80, READERS, geocentric, tangent_frame
from tests.pipeline.synthetic import GRIDS, Survey
from tests.support.files import NETWORK, rows_of

TRUTH = {
    row["name"]: [float(row[key]) for key in ("longitude_deg", "latitude_deg", "height_m")]
    for row in rows_of(NETWORK / "truth.csv")
}


def example(file, path_model="layered"):
    """The example's air is layered."""
    settings = {"instrument": "leica", "path_model": path_model}
    return nbar.compute(NETWORK / file, stations=NETWORK / "stations.csv", settings=settings)


def normal(point_m, to_space):
    longitude, latitude, _ = np.radians(to_space.transform(*point_m, direction="INVERSE"))
    return (
        np.cos(latitude) * np.cos(longitude),
        np.cos(latitude) * np.sin(longitude),
        np.sin(latitude),
    )


def adjusted(network, flat):
    to_space = geocentric(network.ellipsoid)
    free = [name for name in network.points_m if name not in network.fixed]
    approximate = {name: np.array(point_m) for name, point_m in network.points_m.items()}

    def moved(shifts_m):
        pairs = zip(free, shifts_m.reshape(len(free), -1), strict=True)
        return approximate | {name: approximate[name] + shift_m for name, shift_m in pairs}

    def residuals(shifts_m):
        points_m, found = moved(shifts_m), []
        for kind, start, end, value, sigma in network.observations:
            line_m = points_m[end] - points_m[start]
            computed = line_m[0] if kind == "H" else np.linalg.norm(line_m)
            if kind == "V":
                up = (0, 0, 1) if flat else normal(points_m[start], to_space)
                computed = np.arccos(line_m @ up / computed)
            found.append((computed - value) / sigma)
        return found

    start_m = np.ones(len(free) * len(approximate[free[0]]))
    solution = least_squares(residuals, start_m, diff_step=1e-2, xtol=1e-12)
    return moved(solution.x)


def assert_recovers(truth, ellipsoid, name, content):
    network = READERS[name](content)
    assert network.fixed == set(list(truth)[:2])
    points_m = adjusted(network, flat=name == "gama")
    for station, place in truth.items():
        true_m = geocentric(ellipsoid).transform(*place)
        if name == "gama":
            true_m = np.array(tangent_frame(content.decode()).transform(*true_m))[[1, 0, 2]]
        elif name == "gama-heights":
            true_m = place[2:]
        assert np.linalg.norm(points_m[station] - true_m) < 0.001


@pytest.mark.parametrize("per", ["line", "epoch"])
@pytest.mark.parametrize("name", READERS)
def test_the_truth_is_recovered_within_a_millimetre(name, per):
    assert_recovers(TRUTH, GRS80, name, example("exact.csv").render(name, per=per))


@pytest.mark.parametrize(
    ("grid", "ellipsoid"),
    [
        ("UCS-2000", "Krassowsky 1940"),
        ("LV95", "Bessel 1841"),
        ("OSGB36", "Airy 1830"),
        ("ED50", "International 1924"),
        ("NAD27 in US feet", "Clarke 1866"),
        ("AGD66", "Australian National Spheroid"),
        ("Lambert-93", "GRS80"),
    ],
)
def test_so_it_is_on_a_national_grid_and_with_deflections(grid, ellipsoid):
    survey = Survey(*GRIDS[grid], deflected=True)
    results = survey.results()
    for name, read in READERS.items():
        content = results.render(name)
        assert_recovers(survey.places, survey.ellipsoid, name, content)
        if name == "starnet":  # whose usual grids are on GRS80
            assert read(content).ellipsoid == "+a=6378137.0000 +b=6356752.3141"
        if name == "jag3d":
            content = zipfile.ZipFile(io.BytesIO(content)).read("zenith-angles.txt")
        assert f"on the ellipsoid {ellipsoid} (a = " in content.decode()


@pytest.mark.parametrize(
    ("grid", "name", "frame"), [("OSGB36", "starnet", "Stations"), ("AGD66", "dynaml", "AGD66")]
)
def test_a_program_that_is_set_to_the_stations_ellipsoid_gets_their_own_heights(grid, name, frame):
    survey = Survey(*GRIDS[grid])
    content = survey.results().render(name, reference_frame=frame)
    assert_recovers(survey.places, survey.ellipsoid, name, content)
    assert f"{survey.places['A'][2]:.4f}" in content.decode()


@pytest.mark.parametrize("per", ["line", "epoch"])
def test_the_angle_gives_the_height_difference_of_the_ground_model(per):
    results = example("noisy.csv", "ground")
    found = READERS["dynaml"](results.render("dynaml", per=per)).observations
    rows = (results.lines if per == "line" else results.epochs).to_dicts()
    from_mean_m = []
    for row, (*_, chord_m, _), (*_, z_rad, _) in zip(rows, found[::2], found[1::2], strict=True):
        half_gamma_rad = np.radians(row["half_gamma_arcsec"] / 3600)
        # The law of sines, in the triangle of the marks and the Earth's centre.
        rise_m = chord_m * np.cos(z_rad - half_gamma_rad) / np.cos(half_gamma_rad)
        assert rise_m == pytest.approx(row["height_difference_m"], abs=2e-5)
        from_mean_m.append(rise_m - chord_m * np.cos(np.radians(row["z1_bar_deg"])))
    assert np.abs(from_mean_m).max() > 0.002  # The plain reciprocal mean would not do.


def test_every_format_states_the_same_standard_deviations():
    results = example("noisy.csv")
    line = results.lines.row(0, named=True)
    expected = {
        "S": line["corrected_distance_m_u"],
        "H": line["height_difference_m_u"],
        "V": line["height_difference_m_u"] / line["corrected_distance_m"],
    }
    for name, read in READERS.items():
        first = [o for o in read(results.render(name)).observations if o[1:3] == ("Alder", "Birch")]
        assert sorted(o[0] for o in first) == (["H"] if name == "gama-heights" else ["S", "V"])
        for kind, *_, sigma in first:
            assert sigma == pytest.approx(expected[kind], rel=0.002)


def test_the_example_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, NETWORK / "make.py", tmp_path], check=True)
    for name in ("exact", "noisy", "stations", "truth"):
        assert (tmp_path / f"{name}.csv").read_text() == (NETWORK / f"{name}.csv").read_text()
