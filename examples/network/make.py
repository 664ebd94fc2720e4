"""Write the synthetic network beside this script: python examples/network/make.py

It uses nothing of nbar. Refractivity falls linearly with height, so each beam is an arc of a
circle and its mean refractivity is that at its mean height.
"""

import csv
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer

Row = dict[str, object]

# Latitude, longitude and ellipsoidal height on GRS80; then instrument and target height.
STATIONS = {
    "Alder": (49.4000, 24.8500, 412.0, 1.52, 1.68),
    "Birch": (49.4120, 25.0400, 655.0, 1.47, 1.31),
    "Cedar": (49.4900, 25.0000, 388.0, 1.61, 1.75),
    "Damson": (49.4780, 24.8700, 571.0, 1.55, 1.42),
    "Elm": (49.4430, 24.9450, 804.0, 1.44, 1.60),
}
FIXED = ("Alder", "Birch")
# Time; k; group refractivity at 500 m.
EPOCHS = (("09:00", 0.16, 273.5), ("13:00", 0.11, 268.9), ("17:00", 0.19, 270.6))

REFERENCE_N = 286.338  # Leica, 658 nm
GROUP_N0 = 287.6155 + 4.88660 / 0.658**2 + 0.06800 / 0.658**4  # IAG 1999
PHASE_N0 = 287.6155 + 1.62887 / 0.550**2 + 0.01360 / 0.550**4
RADIUS_M = 6_381_000.0
RH_PCT = 55.0

_GEOCENTRIC = Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def point_m(name: str, above_m: float) -> NDArray[np.float64]:
    latitude, longitude, height_m, *_ = STATIONS[name]
    return np.array(_GEOCENTRIC.transform(longitude, latitude, height_m + above_m))


def group_N(height_m: float, k: float, N_at_500_m: float) -> float:
    return N_at_500_m - GROUP_N0 / PHASE_N0 * 1e6 * k / RADIUS_M * (height_m - 500)


def sight(start: str, end: str, k: float, N_at_500_m: float) -> tuple[float, float]:
    """The zenith angle in degrees and the distance that an instrument would show."""
    hi_m, ht_m = STATIONS[start][3], STATIONS[end][4]
    chord = point_m(end, ht_m) - point_m(start, hi_m)
    chord_m = float(np.linalg.norm(chord))
    z = np.arccos(chord @ (point_m(start, 1000) - point_m(start, 0)) / 1000 / chord_m)
    delta = k * chord_m * np.sin(z) / RADIUS_M
    ends_m = (STATIONS[start][2] + hi_m + STATIONS[end][2] + ht_m) / 2
    N_bar = group_N(ends_m - (1 - k) * chord_m**2 / (12 * RADIUS_M), k, N_at_500_m)
    path_m = chord_m * (1 + delta**2 / 24)
    return float(np.degrees(z - delta / 2)), float(path_m * (1e6 + N_bar) / (1e6 + REFERENCE_N))


def weather(N: float, height_m: float) -> tuple[float, float]:
    """The temperature that gives N by the IAG formula, and the pressure at this height."""
    p_hpa, t_c = 1016 * np.exp(-height_m / 8450), 15.0
    for _ in range(20):
        e_hpa = RH_PCT / 100 * 6.112 * np.exp(17.62 * t_c / (243.12 + t_c))
        t_c = (273.15 / 1013.25 * GROUP_N0 * p_hpa - 11.27 * e_hpa) / N - 273.15
    return t_c, p_hpa


def sexagesimal(degrees: float) -> str:
    tenths = round(degrees * 36_000)
    return f"{tenths // 36_000}°{tenths // 600 % 60:02}′{tenths % 600 / 10:04.1f}″"


def observations(noise: np.random.Generator) -> tuple[list[Row], list[Row]]:
    exact, noisy = [], []
    for day, (start, end) in enumerate(combinations(STATIONS, 2), 2):
        for clock, k, N_at_500_m in EPOCHS:
            clean: Row = {"from": start, "to": end, "time": f"2025-06-{day:02}T{clock}"}
            rough = dict(clean)
            for n, near, far in ((1, start, end), (2, end, start)):
                z_deg, distance_m = sight(near, far, k, N_at_500_m)
                _, _, height_m, hi_m, ht_m = STATIONS[near]
                N = group_N(height_m + (hi_m + ht_m) / 2, k, N_at_500_m)
                t_c, p_hpa = weather(N, height_m)
                heights = {f"hi{n}_m": hi_m, f"ht{n}_m": ht_m}
                clean |= {f"z{n}_deg": f"{z_deg:.9f}", f"N{n}": f"{N:.4f}", **heights}
                rough |= {
                    f"z{n}": sexagesimal(z_deg + noise.normal(0, 0.8) / 3600),
                    f"t{n}_c": f"{t_c + noise.normal(0, 0.25):.1f}",
                    f"p{n}_hpa": f"{p_hpa + noise.normal(0, 0.2):.1f}",
                    f"rh{n}_pct": f"{RH_PCT + noise.normal(0, 3):.0f}",
                    **heights,
                }
                if n == 1:
                    clean["distance_m"] = f"{distance_m:.5f}"
                    rough["distance_m"] = f"{distance_m + noise.normal(0, 0.001):.4f}"
            exact.append(clean)
            noisy.append(rough)
    return exact, noisy


def coordinates(noise: np.random.Generator | None) -> list[Row]:
    """With `noise`, the free stations are only approximate: some decimetres off."""
    rows: list[Row] = []
    for name, (latitude, longitude, height_m, *_) in STATIONS.items():
        off = noise.normal(0, 0.2, 3) if noise and name not in FIXED else np.zeros(3)
        rows.append(
            {
                "name": name,
                "latitude_deg": f"{latitude + off[0] / 111_000:.9f}",
                "longitude_deg": f"{longitude + off[1] / 72_000:.9f}",
                "height_m": f"{height_m + off[2]:.4f}",
                "fixed": "yes" if name in FIXED else "no",
            }
        )
    return rows


def main(folder: Path) -> None:
    noise = np.random.default_rng(1995)
    exact, noisy = observations(noise)
    tables = {
        "exact": exact,
        "noisy": noisy,
        "truth": coordinates(None),
        "stations": coordinates(noise),
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
