"""Synthetic rays, integrated through layered air on a sphere. This uses nothing of nbar."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RADIUS_M = 6_371_000.0
REFERENCE_N = 282.0
NOISE = {"z1_deg": 0.5 / 3600, "z2_deg": 0.5 / 3600, "N1": 0.2, "N2": 0.2, "known_dh_m": 0.005}

_STEPS = 400


def trace(count: int, seed: int) -> pl.DataFrame:
    """Exact observations of lines of 1 to 30 km with slopes to 0.15, and the truth beside them.

    The air is exponential; two thirds of the rays also cross an inversion or a valley's cold air.
    """
    random = np.random.default_rng(seed)
    path_m = 1000 * 30 ** random.uniform(size=count)
    slope = np.minimum(0.002 * 75 ** random.uniform(size=count), 1500 / path_m)
    slope *= random.choice((-1, 1), count)
    height1_m = random.uniform(200, 900, count) + np.maximum(-slope * path_m, 0)
    surface_N, scale_m = random.uniform(285, 315, count), random.uniform(8500, 10_500, count)
    depth_m = random.uniform(150, 500, count)
    layer_m = (
        height1_m + random.uniform(-0.5, 1.2, count) * slope * path_m + random.normal(0, 200, count)
    )
    layer_N = random.choice((0, 1, 1), count) * random.uniform(0.01, 0.035, count) * depth_m

    def N_at(height_m: Floats) -> Floats:
        return surface_N * np.exp(-height_m / scale_m) - layer_N * np.tanh(
            (height_m - layer_m) / depth_m
        )

    def rates(state: Floats) -> Floats:
        """Of height, central angle, zenith angle and ∫N along the path."""
        height_m, _, z, _ = state
        N = N_at(height_m)
        bending = (N_at(height_m - 0.5) - N_at(height_m + 0.5)) / (1e6 + N)
        turning = np.sin(z) / (RADIUS_M + height_m)
        return np.array([np.cos(z), turning, bending * np.sin(z) - turning, N])

    z1 = np.pi / 2 - np.arcsin(slope) + path_m / (2 * RADIUS_M)
    state, step_m = np.array([height1_m, 0 * z1, z1, 0 * z1]), path_m / _STEPS
    for _ in range(_STEPS):  # Runge-Kutta
        a = rates(state)
        b = rates(state + step_m / 2 * a)
        c = rates(state + step_m / 2 * b)
        state = state + step_m / 6 * (a + 2 * b + 2 * c + rates(state + step_m * c))
    height2_m, gamma, z_at_2, integral = state

    dh_m, mean_N = height2_m - height1_m, integral / path_m
    level_m = 2 * np.sqrt((RADIUS_M + height1_m) * (RADIUS_M + height2_m)) * np.sin(gamma / 2)
    return pl.DataFrame(
        {
            "from": [f"A{n}" for n in range(count)],
            "to": [f"B{n}" for n in range(count)],
            "z1_deg": np.degrees(z1),
            "z2_deg": np.degrees(np.pi - z_at_2),
            "distance_m": path_m * (1e6 + mean_N) / (1e6 + REFERENCE_N),
            "N1": N_at(height1_m),
            "N2": N_at(height2_m),
            "height1_m": height1_m,
            "known_dh_m": dh_m,
            "path_mean_N": mean_N,
            "chord_m": np.hypot(level_m, dh_m),
        }
    )


def with_noise(rays: pl.DataFrame, seed: int) -> pl.DataFrame:
    random = np.random.default_rng(seed)
    return rays.with_columns(
        pl.col(name) + random.normal(0, sigma, rays.height) for name, sigma in NOISE.items()
    )
