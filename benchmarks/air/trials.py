"""What happens to the results when a set is changed: by the sun, a movement, or a trifle."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from benchmarks.air import scoring
from benchmarks.air.campaigns import SETTINGS, Campaign

DEFAULT_SHIELD: dict[str, Any] = {"radiation_shield": None}
DEFAULT_SIGMAS = DEFAULT_SHIELD | {name: None for name in SETTINGS if name.startswith("sigma")}

IN_THE_SUN = {0: (0.33, 0.0, 0.05), 1: (0.5, 0.0, 1.0), 3: (0.9, 0.9, 1.0)}
"""By the heating at noon in K: the most RMS error of a series' S in ppm, and the least and the
most share of the series that are flagged."""
MOST_SHIFT = 0.2  # standard uncertainties, by a trifle
MOVEMENT = (5, 2.5)  # ppm and mm
MOST_FALSE_MOVEMENTS = 0.05
LEAST_MOVEMENTS_FOUND = (0.75, 0.9)  # without terrain, and with

_TIME = pl.col("time").str.to_datetime("%Y-%m-%dT%H:%MZ")
_PLACE = pl.int_range(pl.len()).over("from")
_COUNT = pl.len().over("from")


def series(campaign: Campaign) -> Campaign:
    return scoring.select(campaign, _COUNT >= 8)


def in_the_sun(campaign: Campaign, noon_k: float, seed: int = 0) -> Campaign:
    """Each thermometer is too warm by day: by its own factor, and by another in each epoch."""
    random, epochs = np.random.default_rng(seed), campaign.epochs
    hour = epochs.select(_TIME.dt.hour() + _TIME.dt.minute() / 60).to_series().to_numpy()
    sun = np.where((hour > 6.5) & (hour < 18), np.sin(np.pi * (hour - 6.5) / 11.5), 0)
    line = np.unique(epochs["from"], return_inverse=True)[1]

    def heating_k() -> np.ndarray:
        sensor = random.uniform(0.6, 1.4, line.max() + 1)[line]
        return np.asarray(noon_k * sun * sensor * random.uniform(0.7, 1.3, len(line)))

    heated = epochs.with_columns(pl.col(name) + heating_k() for name in ("t1_c", "t2_c"))
    return replace(campaign, epochs=heated)


def in_several_suns(campaign: Campaign, noon_k: float, rounds: int) -> Campaign:
    """The set several times over, each time with other factors and other names."""
    parts = []
    for seed in range(rounds):
        tables = vars(in_the_sun(campaign, noon_k, seed)).values()
        parts.append(
            Campaign(*(table.with_columns(pl.col("from", "to") + f"-{seed}") for table in tables))
        )
    return Campaign.joined(parts)


def in_two_visits(campaign: Campaign, ppm: float, mm: float, seed: int = 0) -> Campaign:
    """Three epochs of each series, and three others of it two days later, longer by so much."""
    whole, random = series(campaign), np.random.default_rng(seed)
    lots = whole.epochs.with_columns(lot=random.uniform(size=whole.epochs.height))
    # Each visit takes a run of three hours. The two runs lie in different halves of the series.
    half = _COUNT // 2
    start = (pl.first("lot").over("from", half <= _PLACE) * (half - 2)).floor()
    chosen = lots.with_columns(later=half <= _PLACE, place=_PLACE % half).with_columns(
        chosen=pl.col("place").is_between(start, start + 2) & (2 * half > _PLACE)
    )
    epochs = chosen.filter("chosen").with_columns(
        pl.col("distance_m") + pl.col("later") * (pl.col("distance_m") * ppm / 1e6 + mm / 1000),
        _shifted(pl.col("later") * 2 * 86_400),
    )
    return replace(
        whole, epochs=epochs[whole.epochs.columns], truth=whole.truth.filter(chosen["chosen"])
    )


def lines_flagged(campaign: Campaign, flag: str, *, terrain: bool, **settings: Any) -> float:
    flags = scoring.compute(campaign, terrain=terrain, **settings).lines["flags"]
    return float(flags.list.contains(flag).to_numpy().mean())


Trifle = Callable[[pl.DataFrame, pl.Expr], tuple[pl.DataFrame, pl.DataFrame]]
"""Two tables of epochs that differ very little. The expression picks one row of each line."""


def _blank_temperature(epochs: pl.DataFrame, row: pl.Expr) -> tuple[pl.DataFrame, pl.DataFrame]:
    return epochs.filter(~row), epochs.with_columns(pl.when(~row).then("t2_c"))


def _edge_in_a_series(epochs: pl.DataFrame, _: pl.Expr) -> tuple[pl.DataFrame, pl.DataFrame]:
    before, after = (_shifted((_PLACE == WINDOW_H) * s) for s in (-1, 1))
    return epochs.with_columns(before), epochs.with_columns(after)


def _above_ground(epochs: pl.DataFrame, row: pl.Expr) -> tuple[pl.DataFrame, pl.DataFrame]:
    low, high = (pl.when(row).then(m).otherwise(1.5).alias("above_ground1_m") for m in (2.12, 2.13))
    return epochs.with_columns(low), epochs.with_columns(high)


def _repeated_rows(epochs: pl.DataFrame, _: pl.Expr) -> tuple[pl.DataFrame, pl.DataFrame]:
    return epochs, pl.concat([epochs, epochs.with_columns(_shifted(pl.lit(1)))])


WINDOW_H = 7
TRIFLES: dict[str, tuple[Trifle, dict[str, Any]]] = {
    "one blank temperature": (_blank_temperature, {}),
    "an epoch either side of a window's edge": (_edge_in_a_series, {"pool_window_h": WINDOW_H}),
    "above_ground of 2.12 or 2.13 m": (_above_ground, {}),
    "every row repeated a second later": (_repeated_rows, {}),
}
"""Each with the settings that it needs."""


def largest_shift(
    campaign: Campaign, trifle: str, *, terrain: bool, seed: int = 0, **settings: Any
) -> float:
    """The most that the trifle moves S or Δh of a series, in its standard uncertainties."""
    whole, (change, needed) = series(campaign), TRIFLES[trifle]
    lot = pl.Series(np.random.default_rng(seed).uniform(size=whole.epochs.height))
    row = pl.lit(
        whole.epochs.select("from", lot=lot)
        .select(pl.col("lot") == pl.max("lot").over("from"))
        .to_series()
    )
    one, other = (
        scoring.compute(replace(whole, epochs=epochs), terrain=terrain, **needed, **settings).lines
        for epochs in change(whole.epochs, row)
    )
    names = ("corrected_distance_m", "height_difference_m")
    return float(np.max([((other[n] - one[n]).abs() / one[f"{n}_u"]).to_numpy() for n in names]))


def _shifted(seconds: pl.Expr) -> pl.Expr:
    return (_TIME + seconds.cast(pl.Int64) * timedelta(seconds=1)).dt.to_string(
        "%Y-%m-%dT%H:%M:%SZ"
    )
