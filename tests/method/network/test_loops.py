"""Loops and routes against linear algebra."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from nbar.method.network import misclosures
from nbar.method.network.levelling import carry_heights, graph_of

PAIRS = st.lists(st.sampled_from(list(combinations(range(12), 2))), min_size=1, unique=True)


def height_m(station):
    return int(station) ** 2 / 7


def network(pairs, errors_m=None, sigmas_m=None):
    """Lines are numbered from 0, and every third runs backwards."""
    pairs = [pair[::-1] if n % 3 == 2 else pair for n, pair in enumerate(pairs)]
    errors_m = np.zeros(len(pairs)) if errors_m is None else errors_m
    sigmas_m = np.full(len(pairs), 0.01) if sigmas_m is None else sigmas_m
    graph = graph_of(
        (n, str(a), str(b), height_m(b) - height_m(a) + errors_m[n], sigmas_m[n])
        for n, (a, b) in enumerate(pairs)
    )
    design = np.zeros((len(pairs), np.max(pairs) + 1))
    for row, pair in zip(design, pairs, strict=True):
        row[list(pair)] = -1, 1
    return graph, design


def signs(found, lines):
    matrix = np.zeros((len(found), lines))
    for row, misclosure in zip(matrix, found, strict=True):
        row[[leg.line for leg in misclosure.legs]] = [leg.sign for leg in misclosure.legs]
    return matrix


def triangulation(count):
    corners = np.sort(Delaunay(np.random.default_rng(1).random((count, 2))).simplices).tolist()
    return sorted({pair for triangle in corners for pair in combinations(triangle, 2)})


def squares(side):
    across = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    return across + [(n, n + side) for n in range(side**2 - side)]


@given(PAIRS)
def test_the_loops_are_closed_independent_and_all_that_there_are(pairs):
    errors_m = np.random.default_rng(3).normal(0, 1, len(pairs))
    graph, design = network(pairs, errors_m)
    loops = misclosures.of_loops(graph)
    conditions = signs(loops, len(pairs))
    assert len(loops) == len(pairs) - np.linalg.matrix_rank(design)
    assert not loops or np.linalg.matrix_rank(conditions) == len(loops)
    assert not (conditions @ design).any()
    assert all(len(set(loop.stations)) == len(loop.stations) == len(loop.legs) for loop in loops)
    assert [loop.value_m for loop in loops] == pytest.approx(conditions @ errors_m, abs=1e-12)


def lengths(pairs):
    return [len(loop.stations) for loop in misclosures.of_loops(network(pairs)[0])]


def test_the_loops_are_short():
    shuffled = np.random.default_rng(4).permutation(squares(20)).tolist()
    assert set(lengths(squares(20))) == set(lengths(shuffled)) == {4}
    assert set(lengths(list(combinations(range(9), 2)))) == {3}
    assert set(lengths([(pillar, n) for pillar in (0, 1) for n in range(2, 50)])) == {4}
    assert np.mean(lengths(triangulation(500))) < 3.1


def test_a_triangle_by_hand():
    lines = [(1, "A", "B", 10.0, 0.02), (2, "C", "B", 4.0, 0.03), (3, "A", "C", 5.75, 0.06)]
    (loop,) = misclosures.of_loops(graph_of(lines))
    assert (loop.stations, [leg.line for leg in loop.legs]) == (["A", "B", "C"], [1, 2, 3])
    assert (loop.value_m, loop.u_m, loop.limit_m) == pytest.approx((0.25, 0.07, 0.245))
    (within,) = misclosures.of_loops(graph_of([*lines[:2], (3, "A", "C", 5.76, 0.06)]))
    assert (loop.flagged, within.flagged) == (True, False)


def test_misclosures_scatter_as_their_uncertainty_says():
    pairs, noise = triangulation(1000), np.random.default_rng(5)
    sigmas_m = noise.uniform(0.002, 0.05, len(pairs))
    loops = misclosures.of_loops(network(pairs, noise.normal(0, sigmas_m), sigmas_m)[0])
    assert np.std([loop.value_m / loop.u_m for loop in loops]) == pytest.approx(1, abs=0.06)
    assert sum(loop.flagged for loop in loops) <= 5  # of 2000, of which 1 is expected


@given(PAIRS, st.randoms())
def test_the_loops_do_not_depend_on_the_order_or_the_direction_of_the_lines(pairs, chance):
    shuffled = [chance.choice([pair, pair[::-1]]) for pair in chance.sample(pairs, len(pairs))]
    one, other = (misclosures.of_loops(network(lines)[0]) for lines in (pairs, shuffled))
    assert [loop.stations for loop in one] == [loop.stations for loop in other]


@given(PAIRS, st.sets(st.integers(0, 11)))
def test_known_heights_add_all_the_checks_that_they_can_and_no_more(pairs, fixed):
    errors_m = np.random.default_rng(7).normal(0, 1, len(pairs))
    graph, design = network(pairs, errors_m)
    routes = misclosures.of_known_heights(graph, {str(n): height_m(n) for n in fixed}, 0.02)
    conditions = signs(misclosures.of_loops(graph) + routes, len(pairs))
    design[:, [n for n in fixed if n < design.shape[1]]] = 0
    assert len(conditions) == len(pairs) - np.linalg.matrix_rank(design)
    assert not len(conditions) or np.linalg.matrix_rank(conditions) == len(conditions)
    assert [r.value_m for r in routes] == pytest.approx(signs(routes, len(pairs)) @ errors_m)
    assert [r.u_m**2 for r in routes] == pytest.approx([len(r.legs) * 1e-4 + 4e-4 for r in routes])


def test_a_height_is_carried_by_the_best_way():
    lines = [(1, "A", "C", 9.0, 0.1), (2, "A", "B", 4.0, 0.03), (3, "C", "B", -6.0, 0.04)]
    graph = graph_of([*lines, (4, "X", "Y", 1.0, 0.01)])
    carried = carry_heights(graph, {"A": (100.0, 0.0), "C": (108.0, 1.0), "Z": (0.0, 0.0)})
    assert {name: way.height_m for name, way in carried.items()} == {"A": 100, "B": 104, "C": 110}
    assert carried["C"].variance_m2 == pytest.approx(0.05**2)
