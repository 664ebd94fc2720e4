"""How close nbar comes to the truth of a synthetic set, through the public library."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import nbar
from benchmarks.air.campaigns import SETTINGS, Campaign
from nbar.method.campaign import METHOD_VERSION
from nbar.model.method_texts.versions import DESCRIPTIONS

_BESIDE = Path(__file__).parents[3] / "shared" / "data"
REFERENCE_FOLDER = Path(os.environ.get("NBAR_REFERENCE_DATA", _BESIDE), "air")
"""Sets from another program. They lie beside the repository, as not all of them may be copied."""

MOST_ERROR_RATIO = {
    "similarity": (0.62, 0.52),
    "mast-draped": (0.65, 0.45),
    "mast-plain": (0.75, 0.70),
}
"""The RMS error of a line's S over the 1995 method's: without terrain, and with.

Like the limits below, these guard against regression. docs/accuracy.md has what is reached.
"""
MOST_LAYERED_PPM = 0.2
LEAST_COVERAGE, LEAST_COVERAGE_OF_FEW = 0.90, 0.85
MOST_U_OVER_ERROR = (2.4, 1.9)  # without terrain, and with
MOST_CLEAN_FLAGGED = 0.05
LEAST_BLUNDERS_CAUGHT = 0.90

BLUNDERS = {
    "60″": (("z1_deg", "z2_deg"), pl.lit(60 / 3600)),
    "5 K": (("t1_c", "t2_c"), pl.lit(5.0)),
    "5 ppm": (("distance_m",), pl.col("distance_m") * 5e-6),
}
"""The columns that each blunder may hit, and its size."""

_LINE = ("from", "to")
_CHECKS = [*DESCRIPTIONS[METHOD_VERSION].checks, "zenith_drift"]  # and that of the layered model


@dataclass(frozen=True)
class Errors:
    """The errors of one kind of result, beside the uncertainties that nbar gave."""

    rms: float
    u_over_rms: float  # the RMS of u, over the RMS error
    coverage: float  # the share of the results whose truth lies within ±1.96u

    @classmethod
    def of(cls, error: pl.Series, u: pl.Series) -> "Errors":
        """A result that is missing makes the figures NaN, which meets no target."""
        error_rms = _rms(error)
        covered = np.abs(error.to_numpy()) <= 1.96 * u.to_numpy()
        return cls(error_rms, _rms(u) / error_rms, float(covered.mean()))

    def is_honest(self, *, terrain: bool) -> bool:
        """The uncertainty is neither too small nor needlessly large."""
        return self.coverage >= LEAST_COVERAGE and self.u_over_rms <= MOST_U_OVER_ERROR[terrain]


@dataclass(frozen=True)
class Score:
    line_S_ppm: Errors
    line_dh_mm: Errors
    epoch_N_ppm: Errors
    paper_line_S_ppm: float  # the RMS errors of the 1995 method
    paper_epoch_N_ppm: float
    flagged: float  # the share of the epochs

    @property
    def error_ratio(self) -> float:
        return self.line_S_ppm.rms / self.paper_line_S_ppm

    @property
    def results(self) -> dict[str, Errors]:
        return {"S/ppm": self.line_S_ppm, "Δh/mm": self.line_dh_mm, "N̄/ppm": self.epoch_N_ppm}


def score(campaign: Campaign, *, terrain: bool, known_dh: bool = False, **settings: Any) -> Score:
    results = compute(campaign, terrain=terrain, known_dh=known_dh, **settings)
    epochs, truth = results.epochs, campaign.truth
    lines = results.lines.join(truth.select(*_LINE, "chord_m", "dh_m").unique(), on=_LINE)
    ppm_per_m = 1e6 / lines["chord_m"]
    return Score(
        line_S_ppm=Errors.of(
            (lines["corrected_distance_m"] - lines["chord_m"]) * ppm_per_m,
            lines["corrected_distance_m_u"] * ppm_per_m,
        ),
        line_dh_mm=Errors.of(
            (lines["height_difference_m"] - lines["dh_m"]) * 1000,
            lines["height_difference_m_u"] * 1000,
        ),
        epoch_N_ppm=Errors.of(epochs["refined_N_bar"] - truth["N_bar"], epochs["refined_N_bar_u"]),
        paper_line_S_ppm=_rms((lines["paper_distance_m"] - lines["chord_m"]) * ppm_per_m),
        paper_epoch_N_ppm=_rms(epochs["N_bar"] - truth["N_bar"]),
        flagged=float(is_flagged(epochs).mean()),
    )


def blunders_caught(campaign: Campaign, blunder: str, *, terrain: bool, rounds: int = 4) -> float:
    """The share that is flagged, when one epoch of each day's series is spoiled in each round."""
    series = select(campaign, pl.len().over(_LINE) >= 8)
    names, size = BLUNDERS[blunder]
    count, caught = series.epochs.height, []
    for seed in range(rounds):
        random = np.random.default_rng(seed)
        lots = series.epochs.with_columns(lot=random.uniform(size=count))
        spoiled = lots.select(pl.col("lot") == pl.max("lot").over(_LINE)).to_series().to_numpy()
        sign, hit = random.choice((-1.0, 1.0), count), random.choice(names, count)
        epochs = series.epochs.with_columns(
            pl.col(name) + size * pl.Series(sign * spoiled * (hit == name)) for name in names
        )
        # A hygrometer's vapour pressure follows the temperature that it is given.
        epochs = epochs.with_columns(
            pl.col(f"e{end}_hpa") * 1.07 ** (epochs[f"t{end}_c"] - series.epochs[f"t{end}_c"])
            for end in (1, 2)
        )
        results = compute(replace(series, epochs=epochs), terrain=terrain)
        caught.append(is_flagged(results.epochs)[spoiled])
    return float(np.concatenate(caught).mean())


def day_and_night(campaign: Campaign) -> dict[str, Campaign]:
    """The set as if it had been observed only by day, and only at night.

    Where the truth does not say when the sun was up, the day lasts from 6 to 18 h.
    """
    hour = pl.col("time").str.slice(11, 2).cast(pl.Int8)
    by_clock = hour.is_between(6, 18, closed="left")
    daylight = pl.col("daylight") if "daylight" in campaign.truth.columns else by_clock
    return {"day": select(campaign, daylight), "night": select(campaign, ~daylight)}


def select(campaign: Campaign, where: pl.Expr) -> Campaign:
    """The epochs whose truth meets a condition, and the terrain of their lines."""
    return campaign.where(campaign.truth.select(where).to_series())


def compute(
    campaign: Campaign, *, terrain: bool, known_dh: bool = False, **settings: Any
) -> nbar.Results:
    epochs = campaign.epochs if known_dh else campaign.epochs.drop("known_dh_m")
    return nbar.compute(
        epochs.write_csv().encode(),
        terrain=campaign.terrain.write_csv().encode() if terrain else None,
        settings=SETTINGS | settings,
    )


def is_flagged(epochs: pl.DataFrame) -> np.ndarray:
    """Remarks, which only say why a result is weaker, do not count."""
    return (epochs["flags"].list.set_intersection(_CHECKS).list.len() > 0).to_numpy()


def _rms(values: pl.Series) -> float:
    return float(np.sqrt(np.mean(values.to_numpy() ** 2)))
