"""How close nbar comes to the truth of synthetic rays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

import nbar
from nbar.model.method_texts.version1 import DESCRIPTION
from tests.support import rays

TRUTH = ("path_mean_N", "chord_m")
NOISY = {
    "path_model": "layered",
    "reference_N": rays.REFERENCE_N,
    "sigma_z_arcsec": 0.5,
    "sigma_N": 0.2,
    "sigma_dh_m": 0.005,
}
EXACT = NOISY | {"sigma_z_arcsec": 0.001, "sigma_N": 0.001, "sigma_dh_m": 0.00001}

_STORED = Path(__file__).parents[1] / "data" / "rays"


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
            flagged=(
                pl.col("flags").list.set_intersection(list(DESCRIPTION.checks)).list.len() > 0
            ).mean(),
        ).row(0)
    )
