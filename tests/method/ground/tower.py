"""A line from a tripod to a tower over level ground, in a logarithmic layer, in closed form.

This uses nothing of nbar. The beam is taken as its chord, which is right to 0.01 ppm here.
"""

import math
from datetime import datetime, timedelta

import numpy as np

import nbar
from tests.support.files import as_csv

LENGTH_M, LOW_M, HIGH_M = 2000.0, 2.0, 62.0
RISE_M = HIGH_M - LOW_M
SETTINGS = {
    "reference_N": 280,
    "radiation_shield": "ventilated",
    "sigma_N": 0.1,
    "sigma_z_arcsec": 0.5,
    "sigma_distance_mm": 0.2,
    "sigma_distance_ppm": 0,
    "sigma_deflection_arcsec": 0,
}
LEVEL_GROUND_M = np.full(41, 100.0)

_RADIUS_M = 6_371_000
_STANDARD_N_PER_M = -0.027


def mean_N(layer_N):
    """The mean along the beam of N = 280 + standard·c − layer_N·ln c."""
    integral = HIGH_M * math.log(HIGH_M) - LOW_M * math.log(LOW_M) - RISE_M
    return 280 + _STANDARD_N_PER_M * (LOW_M + HIGH_M) / 2 - layer_N * integral / RISE_M


def epoch(layer_N, hour=0.0, longer_m=0.0, higher_m=0.0):
    """`layer_N` is positive in an inversion. The last two move the far mark."""
    N1, N2 = (280 + _STANDARD_N_PER_M * c - layer_N * math.log(c) for c in (LOW_M, HIGH_M))
    cos_z = (RISE_M + higher_m) / LENGTH_M
    gamma = LENGTH_M * math.sqrt(1 - cos_z**2) / _RADIUS_M
    # In horizontal layers dN = (∂N/∂c)·cos z·ds, so the refraction angles integrate by parts.
    cot_z = RISE_M / math.sqrt(LENGTH_M**2 - RISE_M**2)
    delta1, delta2 = (1e-6 * fall / cot_z for fall in (N1 - mean_N(layer_N), mean_N(layer_N) - N2))
    return {
        "from": "A",
        "to": "B",
        "time": (datetime(2025, 6, 1, 8) + timedelta(hours=hour)).isoformat(timespec="seconds"),
        "z1_deg": math.degrees(math.acos(cos_z) + gamma / 2 - delta1),
        "z2_deg": math.degrees(math.acos(-cos_z) + gamma / 2 - delta2),
        "distance_m": (LENGTH_M + longer_m) * (1e6 + mean_N(layer_N)) / (1e6 + 280),
        "N1": N1,
        "N2": N2,
        "above_ground1_m": LOW_M,
        "above_ground2_m": HIGH_M,
    }


def layer_at(hour):
    """Convection until hour 9, and an inversion through the night."""
    return 0.25 - 0.5 * math.cos(2 * math.pi * (hour - 4.5) / 24)


def day(hours=range(24), **moved):
    return [epoch(layer_at(hour), hour, **moved) for hour in hours]


def turned(row):
    """The same epoch, entered from its other end."""
    swap = str.maketrans("12", "21")
    return {name.translate(swap): value for name, value in row.items()} | {"from": "B", "to": "A"}


def compute(rows, ground_m=None, **settings):
    terrain = None
    if ground_m is not None:
        along_m = np.linspace(0, LENGTH_M, len(ground_m))
        points = zip(along_m, np.where(np.isnan(ground_m), None, ground_m), strict=True)
        terrain = as_csv([{"from": "A", "to": "B", "along_m": s, "ground_m": h} for s, h in points])
    return nbar.compute(as_csv(rows), terrain=terrain, settings=SETTINGS | settings)


def first_epoch(*rows, **options):
    return compute(list(rows), **options).epochs.row(0, named=True)


def line(rows, **options):
    return compute(rows, **options).lines.row(0, named=True)
