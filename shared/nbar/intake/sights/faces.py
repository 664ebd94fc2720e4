"""Single readings to sets: the mean of both faces, and the index error between them."""

from typing import Any

import numpy as np
import polars as pl

from nbar.intake.sights.pairing import ROUND_S, pair_faces
from nbar.model.columns import AIR
from nbar.model.epochs import ROW
from nbar.model.frames import sorted_by

_ONE_SIGHT = ("file_number", "station", "target", "setup", "untimed")
_SHARED_BY_FACES = ("hi_m", "ht_m", "applied_ppm")  # often written beside one face only


def number_sets(readings: pl.DataFrame, window_s: float) -> pl.DataFrame:
    """Add the column `set`. An excluded reading shares a set only with other excluded ones.

    Without times, an instrument's set-up is one set for each target.
    """
    readings = readings.with_columns(untimed=pl.col("time").is_null())
    ordered = sorted_by(readings, "time", "file_number", ROW).with_row_index("position")
    # Grouping by the empty columns too would take 110 MiB more for two million sights.
    filled = [name for name in _SHARED_BY_FACES if ordered[name].count()]
    shared = pl.col(filled).forward_fill().backward_fill().over(_ONE_SIGHT)
    sights = ordered.group_by(*_ONE_SIGHT, shared, pl.col("excluded").is_null()).agg(
        "position", "face", seconds=(pl.col("time").dt.epoch("ms") / 1000).fill_null(0)
    )
    sets = np.zeros(ordered.height, np.int64)
    whole_setup = pl.col("untimed") & pl.col("setup").is_not_null()
    sights = sights.select(whole_setup, "position", "face", "seconds")
    for whole, positions, faces, seconds in sights.iter_rows(buffer_size=1):
        openers = [0] * len(faces) if whole else pair_faces(faces, seconds, max(window_s, ROUND_S))
        sets[positions] = np.take(positions, openers)
    numbered = ordered.with_columns(set=sets)
    return _with_values_of_excluded_faces(numbered).drop("position", "untimed")


def mean_sets(readings: pl.DataFrame) -> pl.DataFrame:
    """One row for each set, in order of time. `z` is folded to face I already."""
    face1, face2 = pl.col("face1"), pl.col("face2")
    averaged = ("time", "distance_m", "above_ground_m", *(c.name for c in AIR))
    first_known = ("excluded", "note", "equipment", *_SHARED_BY_FACES)
    of_values = {name: pl.mean(name) for name in averaged}
    of_values |= {name: pl.col(name).first(ignore_nulls=True) for name in first_known}
    of_values["direction_deg"] = _mean_direction_deg()
    # Averaging the empty columns too would take twice as long.
    empty = [name for name in of_values if not readings[name].count()]
    sets = (
        readings.with_columns(
            face1=pl.when(pl.col("face") == 1).then("z"),
            face2=pl.when(pl.col("face") == 2).then("z"),
        )
        .group_by("set")
        .agg(
            pl.col("file_number", ROW, "setup", "station", "target").first(),
            pl.col("face1", "face2").mean(),
            pl.col("ppm_recorded", "ppm_from_weather").any(),
            *(value for name, value in of_values.items() if name not in empty),
        )
        .with_columns(
            *(pl.lit(None, readings[name].dtype).alias(name) for name in empty),
            z=pl.mean_horizontal(face1, face2),
            index_error_arcsec=(face1 - face2) / 2 * 3600,
        )
        .drop("face1", "face2")
    )
    return sorted_by(sets, "time", "set")


def index_errors(sets: pl.DataFrame) -> list[dict[str, Any]]:
    """The mean index error of each station."""
    error = pl.col("index_error_arcsec")
    sets = sets["file_number", ROW, "station", "excluded", "index_error_arcsec"]
    both_faces = sets.filter(error.is_not_null(), pl.col("excluded").is_null())
    by_station = both_faces.sort("file_number", ROW).group_by("station", maintain_order=True)
    return by_station.agg(error.mean(), spread_arcsec=error.std(), sets=pl.len()).to_dicts()


def _mean_direction_deg() -> pl.Expr:
    """The mean of a set, also across 0°, and also if face II still differs from face I by 180°."""
    direction_deg = pl.col("direction_deg")
    in_face_1 = pl.when(pl.col("face") == 1).then(direction_deg)
    first_deg = in_face_1.first(ignore_nulls=True).fill_null(direction_deg.first(ignore_nulls=True))
    return (first_deg + ((direction_deg - first_deg + 90) % 180 - 90).mean()) % 360


def _with_values_of_excluded_faces(readings: pl.DataFrame) -> pl.DataFrame:
    """Copy heights, ppm and weather from an excluded reading to the reading that repeats it.

    Observers often write them only once. A set that has values of its own keeps them.
    """
    if not readings["excluded"].count():
        return readings
    soon = (pl.col("time").diff().dt.total_seconds() <= ROUND_S).fill_null(True)
    after_excluded = pl.col("excluded").shift().is_not_null() & pl.col("excluded").is_null() & soon
    before = pl.col(*_SHARED_BY_FACES, "above_ground_m", *(column.name for column in AIR))
    offered = readings.select(pl.when(after_excluded).then(before.shift()).over(_ONE_SIGHT))
    return readings.with_columns(
        pl.when(pl.col(values.name).count().over("set") == 0)
        .then(values)
        .otherwise(values.name)
        .alias(values.name)
        for values in offered
    )
