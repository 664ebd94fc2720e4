"""The benchmark's ray tracer and its air, against results that can be written down."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from benchmarks.air import campaigns, ground, weather
from benchmarks.air.atmosphere import Atmosphere, surface_layer_k
from benchmarks.air.ray import RADIUS_M, Chord, trace

ARCSEC = np.radians(1 / 3600)


def through(field, chord):
    return trace(chord, field, field, epochs=1)


def refraction_angles_arcsec(field, chord):
    bent, straight = through(field, chord), through(lambda x, h: 0 * h, chord)
    return (straight.z1_rad - bent.z1_rad)[0] / ARCSEC, (straight.z2_rad - bent.z2_rad)[0] / ARCSEC


def a_day(kind, hours):
    random = np.random.default_rng(3)
    climate = replace(weather.draw_climate(kind, random), latitude_deg=50, day_of_year=150)
    return weather.draw_weather(climate, np.array(hours, float), random)


def test_a_vacuum_gives_the_triangle_with_the_centre_of_the_earth():
    r1_m, r2_m, gamma = RADIUS_M + 200, RADIUS_M + 1100, 9000 / RADIUS_M
    side_m = np.sqrt((r2_m - r1_m) ** 2 + 4 * r1_m * r2_m * np.sin(gamma / 2) ** 2)
    ray = through(lambda x, h: 0 * h, Chord(9000, 200, 1100))

    assert ray.path_m[0] == pytest.approx(side_m, abs=1e-6)
    assert np.sin(ray.z1_rad[0]) == pytest.approx(r2_m * np.sin(gamma) / side_m, abs=1e-11)
    assert ray.z1_rad[0] + ray.z2_rad[0] == pytest.approx(np.pi + gamma, abs=1e-12)


@pytest.mark.parametrize("k", [-0.5, 0.13, 1.0, 2.0])
def test_a_uniform_gradient_gives_a_circle_and_the_second_velocity_correction(k):
    chord = Chord(12_000, 0, 0)

    def field(along_m, height_m):
        return -k * 1e6 * height_m / RADIUS_M

    ray, gamma = through(field, chord), chord.gamma_rad
    half_delta_arcsec = k * gamma / 2 / ARCSEC
    assert refraction_angles_arcsec(field, chord) == pytest.approx(
        2 * [half_delta_arcsec], abs=2e-3
    )
    assert ray.mean_N[0] == pytest.approx(1e6 * (k - k**2) * gamma**2 / 12, abs=1e-4)
    assert ray.path_m[0] / chord.length_m - 1 == pytest.approx((k * gamma) ** 2 / 24, rel=1e-3)


def test_level_layers_keep_bouguers_invariant():
    def field(along_m, height_m):
        return 300 * np.exp(-height_m / 9000) - 4 * np.tanh((height_m - 500) / 60)

    ray = through(field, Chord(8000, 200, 1100))
    first, second = (
        (1 + field(0, height_m) / 1e6) * (RADIUS_M + height_m) * np.sin(z_rad[0])
        for height_m, z_rad in ((200, ray.z1_rad), (1100, ray.z2_rad))
    )
    tan_slope = 900 / 8000
    assert abs(first / second - 1) / tan_slope < 0.002 * ARCSEC


def test_a_logarithmic_layer_bends_the_low_end_most():
    """N = −A·ln c over a ground that is a plane, with A so small that the ray stays straight."""
    low_m, high_m, strength = 1.5, 60.0, 0.002
    chord = Chord(2000, low_m, high_m)

    def field(along_m, height_m):
        plane_m = -along_m * (2000 - along_m) / (2 * RADIUS_M)
        return -strength * np.log(height_m - plane_m)

    rise_m, logarithm = high_m - low_m, np.log(high_m / low_m)
    scale_arcsec = strength / 1e6 * 2000 / rise_m / ARCSEC
    expected = (high_m * logarithm / rise_m - 1, 1 - low_m * logarithm / rise_m)
    found = np.array(refraction_angles_arcsec(field, chord)) / scale_arcsec
    assert found == pytest.approx(expected, rel=2e-3)
    mean_log = (high_m * np.log(high_m) - low_m * np.log(low_m)) / rise_m - 1
    assert through(field, chord).mean_N[0] == pytest.approx(-strength * mean_log, rel=1e-3)


def test_swapping_the_ends_swaps_the_angles():
    def field(along_m, height_m):
        return 280 + 3 * np.exp(-(height_m - 100 - along_m / 50) / 15) + np.sin(along_m / 700)

    forward = through(field, Chord(3000, 102, 190))
    back = through(lambda x, h: field(3000 - x, h), Chord(3000, 190, 102))
    assert back.z2_rad == pytest.approx(forward.z1_rad, abs=0.002 * ARCSEC)
    assert back.z1_rad == pytest.approx(forward.z2_rad, abs=0.002 * ARCSEC)
    assert back.mean_N == pytest.approx(forward.mean_N, abs=1e-5)


def test_the_surface_layer_has_dyers_gradient_near_the_ground():
    day = a_day("windy", [12, 24])
    assert day.theta_star_k[0] < 0 < day.theta_star_k[1]
    zeta = 0.2 / day.obukhov_m
    phi = np.array([(1 + 16 * zeta[0]) ** -0.5, 1 + 5 * zeta[1]])
    above_k, below_k = (surface_layer_k(np.full(2, c_m), day) for c_m in (0.201, 0.199))
    assert (above_k - below_k) / 0.002 == pytest.approx(
        day.theta_star_k * phi / (0.4 * 0.2), rel=0.03
    )


def test_a_calm_night_builds_an_inversion_that_the_morning_removes():
    evening_k, dawn_k, noon_k = a_day("calm", [20, 28, 35]).inversion_k
    assert noon_k < 0.5 < evening_k < dawn_k
    assert a_day("windy", [28]).inversion_k[0] < dawn_k / 2


def test_the_pressure_is_hydrostatic():
    site = ground.Site(np.zeros(200), 300, 600)
    air = Atmosphere(site, a_day("windy", [12]), np.random.default_rng(1))

    def read(height_m):
        return [value.item() for value in air.read(np.zeros((1, 1)), np.full((1, 1), height_m))]

    m_per_k = quad(lambda height_m: 1 / read(height_m)[0], 300, 600, epsrel=1e-5)[0]
    expected_hpa = read(300)[1] * np.exp(-9.80665 / 287.05 * m_per_k)
    assert read(600)[1] == pytest.approx(expected_hpa, abs=0.05)


def test_a_seed_gives_its_own_set_again():
    first, again, other = (campaigns.make(3, seed).epochs for seed in (5, 5, 6))
    assert first.equals(again)
    assert not first.equals(other)


def test_the_tracer_imports_nothing_of_nbar():
    of_the_method = ("scoring.py", "fit.py")  # They run nbar on what the tracer made.
    folder = Path(campaigns.__file__).parent
    modules = [path for path in folder.glob("*.py") if path.name not in of_the_method]
    imported = {
        (getattr(node, "module", None) or node.names[0].name).partition(".")[0]
        for path in modules
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert "numpy" in imported
    assert not imported & {"nbar", "tests"}
