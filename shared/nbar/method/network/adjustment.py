"""The least-squares adjustment of height differences, and Baarda's test of each line.

The lines count as independent, each with the weight 1/u². No uncertainty is scaled by the
residuals.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from nbar.method.network.levelling import Graph, carry_heights
from nbar.method.network.sparse_solution import solve

# These floors keep the weights finite where the settings say that there is no error.
_LEAST_LINE_VARIANCE_M2, _LEAST_HELD_VARIANCE_M2 = 1e-10, 1e-16
# A smaller redundancy is rounding: no other line checks this one.
_LEAST_REDUNDANCY = 1e-6
# A line whose w² is within this of the largest is at least exp(−4/2), or a seventh, as likely.
_NEARLY_AS_LIKELY = 4.0


class Height(NamedTuple):
    value_m: float
    u_m: float


class LineTest(NamedTuple):
    misclosure_m: float  # the line's Δh, minus what the rest of the network gives for it
    w: float  # the misclosure over its standard uncertainty


@dataclass(frozen=True)
class Adjustment:
    heights: dict[str, Height]
    tests: dict[int, LineTest]  # by the number of each line that the others can check


def references(graph: Graph, fixed: Iterable[str], in_order: Iterable[str]) -> dict[str, str]:
    """For each station that no lines connect with a fixed one, the station to hold instead.

    That is the first of `in_order` in its connected part of the network.
    """
    tied = carry_heights(graph, dict.fromkeys(fixed, (0.0, 0.0)))
    found: dict[str, str] = {}
    for name in in_order:
        if name not in tied and name not in found:
            found |= dict.fromkeys(carry_heights(graph, {name: (0.0, 0.0)}), name)
    return found


def adjust(graph: Graph, held_m: Mapping[str, float], held_u_m: float = 0.0) -> Adjustment:
    """`held_m` has a height in each connected part; each has the standard uncertainty `held_u_m`.

    With A the design matrix and P the weights, the normal matrix is N = Aᵀ·P·A, and Q = N⁻¹ is the
    covariance of the heights. A line from i to j with the variance σ² and the residual v has the
    redundancy r = 1 − (Qᵢᵢ + Qⱼⱼ − 2·Qᵢⱼ)/σ², the misclosure v/r, and w = v/(σ·√r).
    """
    carried = carry_heights(graph, {name: (h_m, held_u_m) for name, h_m in held_m.items()})
    lines = [(a, b, leg) for a in graph for b, leg in graph[a].items() if a < b]
    held = [name for name in held_m if name in graph]
    if len(lines) + len(held) == len(graph):
        # Nothing is redundant. This spares the command the import of SciPy, which takes 0.2 s.
        return Adjustment(
            {n: Height(c.height_m, sqrt(c.variance_m2)) for n, c in carried.items()}, {}
        )

    from scipy import sparse

    number = {name: n for n, name in enumerate(graph)}
    start, end = np.array([(number[a], number[b]) for a, b, _ in lines]).T
    station = sparse.eye_array(len(graph), format="csr")
    design = sparse.vstack([station[end] - station[start], station[[number[n] for n in held]]])
    observed_m = np.array([leg.rise_m for *_, leg in lines] + [held_m[name] for name in held])
    variance_m2 = np.array(
        [max(leg.variance_m2, _LEAST_LINE_VARIANCE_M2) for *_, leg in lines]
        + [max(held_u_m**2, _LEAST_HELD_VARIANCE_M2)] * len(held)
    )
    weighted = design.T @ sparse.diags_array(1 / variance_m2)

    approximate_m = np.array([carried[name].height_m for name in graph])
    every = np.arange(len(graph))
    change_m, q_m2 = solve(
        (weighted @ design).tocsc(),
        weighted @ (observed_m - design @ approximate_m),
        np.concatenate([every, start]),
        np.concatenate([every, end]),
    )
    height_m, (own_m2, shared_m2) = approximate_m + change_m, np.split(q_m2, [len(graph)])
    heights = dict(
        zip(graph, map(Height, height_m.tolist(), np.sqrt(own_m2).tolist()), strict=True)
    )
    if not held_u_m:
        heights |= {name: Height(held_m[name], 0.0) for name in held}

    residual_m, line_m2 = (observed_m - design @ height_m)[: len(lines)], variance_m2[: len(lines)]
    redundancy = 1 - (own_m2[start] + own_m2[end] - 2 * shared_m2) / line_m2
    rows = zip(lines, residual_m.tolist(), redundancy.tolist(), line_m2.tolist(), strict=True)
    tests = {
        leg.line: LineTest(leg.sign * v_m / r, leg.sign * v_m / sqrt(r * sigma2_m2))
        for (*_, leg), v_m, r, sigma2_m2 in rows
        if r > _LEAST_REDUNDANCY
    }
    return Adjustment(heights, tests)


def likeliest(w_by_line: Mapping[int, float]) -> list[int]:
    """Those of these lines that best explain the misclosures by one gross error, the best first.

    There are several where the network cannot tell them apart.
    """
    w2 = {line: round(w**2, 6) for line, w in w_by_line.items()}
    least = max(w2.values(), default=0) - _NEARLY_AS_LIKELY
    return sorted((line for line in w2 if w2[line] >= least), key=lambda line: -w2[line])
