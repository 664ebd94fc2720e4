"""Uncertainty budgets, and line means that respect what the epochs of a line share."""

import numpy as np

from nbar.method.arrays import Floats, Groups, known

Budget = dict[str, Floats]
"""Standard uncertainty by source; the sources are independent of each other."""

# Pointing errors are new in each epoch. Every other source comes back with the same sensors,
# instrument, marks and terrain, so repeating the observation does not average it out.
_INDEPENDENT = "angles"


def combined(budget: Budget) -> Floats:
    variance: Floats = np.sum([u**2 for u in budget.values()], axis=0)
    return np.sqrt(variance)


def line_mean(
    values: Floats, budget: Budget, lines: Groups, *, constant: bool = True
) -> tuple[Floats, Floats]:
    """The mean of each line and its standard uncertainty.

    For a quantity that should be `constant`, the scatter of the epochs replaces the
    independent part of the budget where it is the larger.
    """
    mean, n = lines.mean(values), lines.count(values)
    used = known(values)
    shared = [
        lines.mean(np.where(used, u, np.nan)) ** 2
        for source, u in budget.items()
        if source != _INDEPENDENT
    ]
    independent = lines.mean(np.where(used, budget.get(_INDEPENDENT, 0.0) ** 2, np.nan))
    if constant:
        scatter = lines.mean((values - mean[lines.index]) ** 2) * n / np.maximum(n - 1, 1)
        independent = np.maximum(independent, scatter)
    return mean, np.sqrt(np.sum(shared, axis=0) + independent / np.maximum(n, 1))
