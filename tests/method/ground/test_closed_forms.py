"""The parts of the ground model against integrals done by hand, and against dense algebra."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from nbar.method.ground import signal
from nbar.method.ground.misfits import ASYMMETRY, BENDING, CLOSURE, EXCESS
from nbar.method.ground.mixture import Mixture
from nbar.method.ground.profile import NODES, Paths, draw_profile, ground_under
from nbar.method.inputs import Parameters

G = 1.02
RADIUS_M = 6_371_000
LOGARITHMIC, DEEPEST = 1, 4


def path(length_m, rise_m, above1_m, above2_m):
    return Paths(*np.array([[length_m], [rise_m], [above1_m], [above2_m]], float))


def effect(paths, clearance_m, shape):
    return sum(signal.ground_effects(paths, clearance_m[None, None], G))[0, 0, shape].sum(axis=0)


def test_a_uniform_gradient_only_bends_the_beam():
    found = signal.gradient_effects(path(5000, 3000, 2, 2), G)[0].sum(axis=0)
    assert found == pytest.approx([-4000 / G, 0, 0, 0], abs=1e-9)


def test_a_gradient_that_grows_along_the_beam_gives_the_asymmetry_of_the_layered_model():
    """For κ = κ₀·(x − ½), a = −κ₀·S/12, and N̄ changes by −g·a·cot z̄."""
    x = (np.arange(12) + 0.5) / 12
    found = (x - 0.5) @ signal.gradient_effects(path(5000, 3000, 2, 2), G)[0]
    assert found[ASYMMETRY] == pytest.approx(4000 / G / 12, rel=0.01)
    assert found[EXCESS] == pytest.approx(-G * found[ASYMMETRY] * 0.75)


def test_the_sag_term_is_not_counted_twice():
    """The beam sags by 1.7 m through a nearly uniform gradient, which the layered model holds."""
    length_m, gradient = 10_000, -np.exp(-100 / 500) / 500
    sag_m = length_m**2 * 0.87 / (2 * RADIUS_M) * NODES * (1 - NODES)
    found = effect(path(length_m, 0, 100, 100), 100 - sag_m, DEEPEST)
    sag_term = -gradient * length_m**2 * 0.87 / (12 * RADIUS_M)
    assert found[BENDING] == pytest.approx(-gradient * length_m / G, rel=0.005)
    assert abs(found[EXCESS]) < 0.005 * sag_term


def test_a_logarithmic_layer_over_level_ground():
    length_m, low_m, high_m = 1000, 2, 62
    rise_m, ends = high_m - low_m, np.array([low_m, high_m])
    N1, N2 = np.log(1 + 30 / ends)
    mean = np.diff((ends + 30) * np.log(ends + 30) - ends * np.log(ends))[0] / rise_m
    per_N = -(length_m**2) / np.sqrt(length_m**2 - rise_m**2) / G / rise_m
    delta = per_N * (N2 - N1)

    found = effect(path(length_m, rise_m, low_m, high_m), low_m + rise_m * NODES, LOGARITHMIC)
    assert found[BENDING] == pytest.approx(delta, rel=0.002)
    assert found[ASYMMETRY] == pytest.approx(per_N * (mean - (N1 + N2) / 2), rel=0.002)
    assert found[CLOSURE] == pytest.approx(0, abs=0.005 * N1)  # Such a layer is horizontal.
    sag_term = G * delta * 0.87 * length_m / RADIUS_M / 12
    assert found[EXCESS] == pytest.approx(mean - (N1 + N2) / 2 - sag_term, rel=0.002)


def test_each_shape_has_its_own_derivative():
    clearance_m = np.array([1.0, 7.0, 90.0])
    above, below = (signal.shapes(clearance_m + step)[0] for step in (1e-5, -1e-5))
    assert signal.shapes(clearance_m)[1] == pytest.approx((above - below) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("mapped", [False, True])
def test_swapping_the_ends_negates_the_closure_and_the_asymmetry(mapped):
    along_m, ground_m = np.array([0, 50, 900, 2950, 3000.0]), np.array([0, -9, -40, 92, 95.0])
    profiles = [(along_m, ground_m), (-along_m[::-1], ground_m[::-1])] if mapped else [None, None]
    forward, back = (
        signal.expected(signal.effects(paths, ground_under(paths, [profile]), Parameters()))
        for paths, profile in zip(
            (path(3000, 100, 2, 7), path(3000, -100, 7, 2)), profiles, strict=True
        )
    )
    sign = np.array([1, -1, -1, 1])[:, None, None]
    assert back.mean == pytest.approx(forward.mean * sign, abs=1e-9)
    assert back.covariance == pytest.approx(forward.covariance * sign * sign[:, None], abs=1e-7)


def test_a_profile_is_tilted_to_the_instruments_and_the_beam_sags_over_it():
    terrain = np.array([0, 5000, 10_000.0]), np.array([700, 660, 745.0])
    drawn = draw_profile(10_000, 50, 2, 6, terrain)
    assert drawn.beam_m == pytest.approx([0, 25 - 10_000**2 * 0.87 / (8 * RADIUS_M), 50])
    assert drawn.ground_m == pytest.approx([-2, -41.5, 44])
    clearance_m = ground_under(path(10_000, 50, 2, 6), [terrain]).clearance_m[0]
    straight_m = np.interp(NODES, [0, 0.5, 1], [2, 66.5, 6])
    assert clearance_m == pytest.approx(
        straight_m - 10_000**2 * 0.87 / (2 * RADIUS_M) * NODES * (1 - NODES)
    )


def random_covariance(random):
    root = random.normal(size=(4, 6))
    return root @ root.T


def test_the_collocation_is_bayes_rule_for_a_mixture_of_normal_distributions():
    random, seen = np.random.default_rng(0), np.array([0.7, -1.1])
    cases = [(p, random.normal(size=4), random_covariance(random)) for p in (0.2, 0.5, 0.3)]
    weights, means, squares = [], [], []
    for probability, mean, covariance in cases:
        gain = covariance[2:, :2] @ np.linalg.inv(covariance[:2, :2])
        weights.append(probability * multivariate_normal(mean[:2], covariance[:2, :2]).pdf(seen))
        means.append(mean[2:] + gain @ (seen - mean[:2]))
        squares.append(
            covariance[2:, 2:] - gain @ covariance[:2, 2:] + np.outer(means[-1], means[-1])
        )
    mean, square = (np.average(values, 0, weights) for values in (means, squares))

    before = Mixture(*(np.stack(x, -1)[..., None] for x in zip(*cases, strict=True)))
    found = before.observe(seen[:1]).rest.observe(seen[1:]).rest.moments()
    assert found[0][..., 0] == pytest.approx(mean)
    assert found[1][..., 0] == pytest.approx(square - np.outer(mean, mean))
