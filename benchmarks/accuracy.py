"""How close nbar comes to the truth of synthetic rays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

import nbar
from benchmarks import rays
from nbar.flags import CHECKS

TRUTH = ("path_mean_N", "chord_m")
NOISY = {
    "reference_N": rays.REFERENCE_N,
    "sigma_z_arcsec": 0.5,
    "sigma_N": 0.2,
    "sigma_dh_m": 0.005,
}
EXACT = NOISY | {"sigma_z_arcsec": 0.001, "sigma_N": 0.001, "sigma_dh_m": 0.00001}

_STORED = Path(__file__).parents[1] / "tests" / "data" / "rays"


@dataclass(frozen=True)
class Errors:
    paper_rms_ppm: float
    refined_rms_ppm: float
    coverage: float  # share of the rays whose truth lies within ±1.96u
    worst_chord_mm: float
    flagged: float


def stored_rays(name: str) -> pl.DataFrame:
    return pl.read_csv(_STORED / f"{name}.csv").hstack(
        pl.read_csv(_STORED / "truth.csv").select(TRUTH)
    )


def errors(traced: pl.DataFrame, settings: dict[str, Any], without: tuple[str, ...] = ()) -> Errors:
    observed = traced.drop(*TRUTH, *without).write_csv().encode()
    epochs = nbar.compute(observed, settings=settings).epochs.hstack(traced.select(TRUTH))
    paper, refined = (pl.col(name) - pl.col("path_mean_N") for name in ("N_bar", "refined_N_bar"))
    return Errors(
        *epochs.select(
            (paper**2).mean().sqrt(),
            (refined**2).mean().sqrt(),
            coverage=(refined.abs() <= 1.96 * pl.col("refined_N_bar_u")).mean(),
            chord=(pl.col("corrected_distance_m") - pl.col("chord_m")).abs().max() * 1000,
            flagged=(pl.col("flags").list.set_intersection(list(CHECKS)).list.len() > 0).mean(),
        ).row(0)
    )


def run() -> None:
    fresh = rays.trace(3000, seed=1)
    sets = {
        "300 stored": (stored_rays("exact"), stored_rays("noisy")),
        "3000 fresh": (fresh, rays.with_noise(fresh, 2)),
    }
    print(
        "| Rays | Input | 1995 RMS, ppm | Refined RMS, ppm | Within ±1.96u | Worst chord, mm | "
        "Flagged |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, (exact, noisy) in sets.items():
        cases = {
            "exact, Δh known": errors(exact, EXACT),
            "noisy, Δh known": errors(noisy, NOISY),
            "noisy, Δh unknown": errors(noisy, NOISY, ("known_dh_m",)),
            "noisy, Δh known, N₁ alone": errors(noisy, NOISY, ("N2",)),
            "noisy, Δh unknown, N₁ alone": errors(noisy, NOISY, ("N2", "known_dh_m")),
        }
        for case, e in cases.items():
            print(
                f"| {name} | {case} | {e.paper_rms_ppm:.3f} | {e.refined_rms_ppm:.3f} | "
                f"{e.coverage:.1%} "
                f"| {e.worst_chord_mm:.1f} | {e.flagged:.1%} |"
            )
