"""Quantiles of the χ² distribution."""

import math
from statistics import NormalDist

import numpy as np

from nbar.method.arrays import Floats, Integers

_NEWTON_STEPS = 8


def quantile(probability: float, degrees: Integers) -> Floats:
    """The value that χ² stays below with this probability; NaN for 0 degrees of freedom."""
    distinct, position = np.unique(degrees, return_inverse=True)
    values = [_quantile(probability, int(n)) if n else np.nan for n in distinct]
    return np.array(values)[position]


def _quantile(probability: float, degrees: int) -> float:
    """Newton's method for ln P as a function of ln x, where P(a, x) is the distribution at χ² = 2x.

    The start is the approximation of Wilson and Hilferty. With a half the degrees of freedom,
    P(a, x) = xᵃ·e⁻ˣ/Γ(a + 1)·Σ xᵏ/((a + 1)…(a + k)), and d ln P/d ln x = a/Σ.
    """
    a, spread = degrees / 2, 2 / (9 * degrees)
    x = a * max(1 - spread + NormalDist().inv_cdf(probability) * math.sqrt(spread), 0.05) ** 3
    denominators = a + np.arange(1, 60 + 15 * math.sqrt(a))  # Later terms are below 10⁻¹⁶.
    for _ in range(_NEWTON_STEPS):
        series = 1 + float(np.cumprod(x / denominators).sum())
        ln_P = a * math.log(x) - x - math.lgamma(a + 1) + math.log(series)
        x *= math.exp((math.log(probability) - ln_P) * series / a)
    return 2 * x
