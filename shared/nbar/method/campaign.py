"""The whole method for one campaign: every epoch, every line, and m_N."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbar.method import checks, paper
from nbar.method.arrays import ARCSEC, Floats, Groups, Mask, fill_nan
from nbar.method.blocks import in_blocks
from nbar.method.budget import line_mean
from nbar.method.epoch_results import EpochResults, solve_epochs
from nbar.method.ground import solution as ground
from nbar.method.ground.visits import VisitResults
from nbar.method.inputs import Observations, Parameters, Terrain

METHOD_VERSION = "3"
"""Raised whenever the same observations and parameters would give other numbers or flags."""

# Parts of a budget that the layered model does not have. They are zero there.
_GROUND_PARTS = (
    ("refined_N_bar", "path"),
    ("refined_N_bar", "timing"),
    ("height_difference_m", "timing"),
)


@dataclass(frozen=True)
class Solution:
    """Arrays under the names of the result fields."""

    epochs: dict[str, Floats]
    flags: dict[str, Mask]
    lines: dict[str, NDArray[Any]]
    campaign: dict[str, Floats]
    visits: VisitResults | None  # None for the layered model


def solve(observed: Observations, terrain: Terrain, parameters: Parameters) -> Solution:
    lines = Groups(observed.line, observed.included)
    if parameters.path_model == "layered":
        epochs = in_blocks(solve_epochs, len(observed.line), observed, parameters)
        assert epochs.evidence is not None
        flags = epochs.flags | checks.against_the_line(epochs.evidence, lines)
        pooled: dict[str, NDArray[Any]] = {}
        visits = None
    else:
        found = ground.solve(observed, terrain, parameters)
        epochs, flags, pooled = found.epochs, found.epochs.flags, found.lines
        visits = found.visits
    parts = {
        f"{name}_u_{source}": u
        for name, budget in epochs.budgets.items()
        for source, u in budget.items()
    }
    absent = {
        f"{name}_u_{source}": 0 * epochs.fields[f"{name}_u"]
        for name, source in _GROUND_PARTS
        if source not in epochs.budgets[name]
    }
    everything = Groups(np.zeros_like(observed.line), observed.included)
    return Solution(
        epochs=epochs.fields | absent | parts,
        flags=flags | {"excluded": ~observed.included},
        lines=_line_fields(epochs, observed, lines, pooled),
        campaign=paper.accuracy(epochs.fields["closure_N"], everything),
        visits=visits,
    )


def _line_fields(
    solved: EpochResults, observed: Observations, lines: Groups, pooled: dict[str, NDArray[Any]]
) -> dict[str, NDArray[Any]]:
    """Means in each line's own direction, whichever end an epoch was entered from."""
    epochs, direction = solved.fields, observed.direction
    deflection_rad = np.where(
        direction > 0, observed.end1.deflection_rad, -observed.end2.deflection_rad
    )
    fields = paper.accuracy(epochs["closure_N"], lines) | {
        "z1_bar_deg": 90 + lines.mean(direction * (epochs["z1_bar_deg"] - 90)),
        "deflection1_arcsec": lines.mean(fill_nan(deflection_rad, 0.0)) / ARCSEC,
    }
    for name in ("half_gamma_arcsec", "k", "N_bar", "paper_distance_m"):
        fields[name] = lines.mean(epochs[name])
    for name, budget in solved.budgets.items():
        if name in pooled:
            continue
        values = epochs[name] * (direction if name == "height_difference_m" else 1)
        fields[name], fields[f"{name}_u"] = line_mean(
            values, budget, lines, constant=name != "refined_N_bar"
        )
    return fields | pooled
