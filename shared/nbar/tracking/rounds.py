"""A station's readings as one sight for each target and round.

Each step looks only at the readings of the minutes around, so the result does not depend on where
a computation begins or ends. A campaign's sets of faces do not have that property.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Notice, notice
from nbar.intake.sights.pairing import ROUND_S
from nbar.method.arrays import Floats, Integers, mean_of_known
from nbar.model.epochs import floats
from nbar.model.frames import filled_columns
from nbar.model.series import READINGS, Exclusion

PLACE = ("distance_m", "direction_deg", "zenith_deg")
OFFSETS = tuple(f"offset_{name}" for name in PLACE)
_SAME_READING = np.array([1e-4, 1e-4, 1e-4])  # Two exports of one sight may round differently.
_SAME_PRISM = np.array([0.006, 1 / 15, 1 / 15])  # the most that two faces differ: 6 mm and 4′


def without_excluded(readings: pl.DataFrame, exclusions: Sequence[Exclusion]) -> pl.DataFrame:
    for one in exclusions:
        names = {"station": one.station, "target": one.target}
        named = {column: name for column, name in names.items() if name is not None}
        readings = readings.remove(pl.col("time").is_between(one.start, one.end), **named)
    return readings


def sights_of(readings: pl.DataFrame, warnings: list[Notice]) -> pl.DataFrame:
    """In order of time, with the columns of READINGS that have any value.

    `face` is 0 for the mean of two. OFFSETS are then face I less that mean.
    """
    readings = pl.DataFrame(filled_columns(readings, READINGS))
    rest = [name for name in readings.columns if name not in ("target", "time", "face")]
    readings = _each_once(readings.sort("target", "time", "face", *rest, nulls_last=True), warnings)
    if "direction_deg" not in readings:
        readings = readings.with_columns(direction_deg=pl.lit(None, pl.Float64))
    first, second = _pairs(readings)
    one, two = readings[first], readings[second]
    half = _differences(one, two) / 2
    sign = np.where(first == second, np.nan, np.where(one["face"] == 1, -1.0, 1.0))
    means = {
        name: mean_of_known(floats(one, name), floats(two, name))
        for name, dtype in readings.schema.items()
        if dtype == pl.Float64
    }
    turned_deg = floats(one, "direction_deg") + half[:, 1]
    means["direction_deg"] = np.where(np.isnan(turned_deg), means["direction_deg"], turned_deg)
    sights = one.with_columns(
        time=one["time"] + (two["time"] - one["time"]) / 2,
        face=np.where(first == second, one["face"], 0),
        **means,
        **dict(zip(OFFSETS, sign * half.T, strict=True)),
    )
    # Two faces that share a time but do not pair are kept a millisecond apart, to have two keys.
    place = pl.int_range(pl.len()).over("target", "time")
    return sights.with_columns(pl.col("time") + pl.duration(milliseconds=place)).sort(
        "time", "target"
    )


def _each_once(readings: pl.DataFrame, warnings: list[Notice]) -> pl.DataFrame:
    """A reading that comes twice counts once. If the two differ, neither counts."""
    key = pl.struct("target", "time", "face").rle_id()
    if readings.select(key.last() + 1 == pl.len()).item():
        return readings
    spreads = (
        (pl.col(name).max() - pl.col(name).min()).over(key) % 359.9999 > most
        for name, most in zip(PLACE, _SAME_READING, strict=True)
        if name in readings
    )
    marked = readings.with_columns(differs=pl.any_horizontal(spreads).fill_null(False))
    once = marked.filter(key.is_first_distinct())
    if (differing := once.filter("differs").sort("time")).height:
        message = (
            "The files give different values for the same sights, first at {time} UTC, so those "
            "were left out. The targets are {targets}."
        )
        targets = short_list(differing["target"].unique(maintain_order=True))
        warnings.append(
            notice(message, time=f"{differing['time'][0]:%Y-%m-%d %H:%M}", targets=targets)
        )
    return once.filter(~pl.col("differs")).drop("differs")


def _pairs(readings: pl.DataFrame) -> tuple[Integers, Integers]:
    """Each sight's two readings, or one twice. Two faces pair if each is the other's nearest."""
    one, two = readings[:-1], readings[1:]
    gap_s = (two["time"] - one["time"]).dt.total_microseconds().to_numpy() / 1e6
    may_pair = ((one["target"] == two["target"]) & (one["face"] != two["face"])).to_numpy()
    may_pair = (
        may_pair & (gap_s <= ROUND_S) & ~(np.abs(_differences(one, two)) > _SAME_PRISM).any(1)
    )
    gap_s = gap_s + 1e-7 * one["face"].to_numpy()  # Of equal gaps, face I then II is the nearer.
    gaps_s = np.pad(np.where(may_pair, gap_s, np.inf), (1, 2), constant_values=np.inf)
    opens = ((gaps_s[1:-1] < gaps_s[:-2]) & (gaps_s[1:-1] < gaps_s[2:]))[: readings.height]
    first = np.flatnonzero(~np.roll(opens, 1))
    return first, first + opens[first]


def _differences(one: pl.DataFrame, two: pl.DataFrame) -> Floats:
    """Of PLACE. A direction in face II may still be 180° from face I."""
    apart = np.column_stack([floats(two, name) - floats(one, name) for name in PLACE])
    apart[:, 1] = (apart[:, 1] + 90) % 180 - 90
    return apart
