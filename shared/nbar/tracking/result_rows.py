"""The method's arrays as the tables of results and events."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, known, rss
from nbar.method.one_way.days import DayResults
from nbar.method.one_way.displacements import (
    ACROSS,
    ALONG,
    OUTWARD,
    displacement_mm,
    length_mm,
    sigmas_mm,
)
from nbar.method.one_way.observed import DIRECTION, Flag
from nbar.method.one_way.tracks import Compared
from nbar.model.series import EVENTS, PARTS, RESULTS
from nbar.model.times import INSTANT
from nbar.tracking.orientation import east_and_north, u_east_and_north


def result_rows(
    station: str, table: pl.DataFrame, days: Sequence[DayResults], zero_azimuth_deg: Floats
) -> pl.DataFrame:
    """`days` follow one another, and their `rows` are rows of `table`."""
    table = table[days[0].rows.start : days[-1].rows.stop]
    distance_mm, air_variance, flags = (
        np.concatenate([getattr(day, name) for day in days])
        for name in ("distance_mm", "air_variance", "flags")
    )
    seen = Compared(*map(np.concatenate, zip(*(day.compared for day in days), strict=True)))
    azimuth_deg = zero_azimuth_deg + seen.baseline[:, DIRECTION] / 3600
    mm, sigma_mm = (
        displacement_mm(seen.place, seen.baseline),
        sigmas_mm(seen.place, seen.repeatability),
    )
    whole_mm, scatter_mm = (
        np.where(known(mm), one, np.nan) for one in (sigmas_mm(seen.place, seen.variance), sigma_mm)
    )
    repeatability_mm = sigma_mm[:, ALONG]
    u_mm = rss(table["steady_u_mm"].to_numpy(), np.sqrt(air_variance), repeatability_mm)
    size_mm, size_u_mm = length_mm(mm, whole_mm)
    lately_mm = displacement_mm(seen.place, seen.earlier)
    speed, speed_u = length_mm(
        lately_mm / seen.since_earlier_d, np.sqrt(2) * sigma_mm / seen.since_earlier_d
    )
    columns = {
        "corrected_distance_m": distance_mm / 1000,
        "corrected_distance_m_u": u_mm / 1000,
        "corrected_distance_m_u_repeatability": repeatability_mm / 1000,
        **part_columns(mm, azimuth_deg, "_mm"),
        **part_columns(whole_mm, azimuth_deg, "_mm_u"),
        **part_columns(scatter_mm, azimuth_deg, "_mm_u_repeatability"),
        "displacement_mm": size_mm,
        "displacement_mm_u": size_u_mm,
        "velocity_mm_per_day": speed,
        "velocity_mm_per_day_u": speed_u,
        "displayed_distance_m": table["displayed_m"].to_numpy(),
    }
    texts = {
        int(n): " ".join(str(flag.name).lower() for flag in Flag(int(n))) for n in np.unique(flags)
    }
    return table.with_columns(
        *(rounded(name, values) for name, values in columns.items()),
        station=pl.lit(station),
        flags=pl.Series(flags).replace_strict(texts, return_dtype=pl.String),
    ).select(RESULTS.names())


def part_columns(parts: Floats, azimuth_deg: Floats, ending: str) -> dict[str, Floats]:
    """A column for each of PARTS, from the four parts that the method gives."""
    turn = u_east_and_north if "_u" in ending else east_and_north
    level = turn(parts[:, OUTWARD], parts[:, ACROSS], azimuth_deg)
    return {f"{name}{ending}": one for name, one in zip(PARTS, (*parts.T[:3], *level), strict=True)}


def rounded(name: str, values: Floats) -> pl.Series:
    """To a ten-thousandth of a millimetre, and null for NaN."""
    return pl.Series(name, np.round(values, 4 if "_mm" in name else 7) + 0.0, nan_to_null=True)


def event_rows(station: str, days: Sequence[DayResults]) -> pl.DataFrame:
    rows = [
        (instant(e.time_d), station, e.kind, e.target, float(e.size_mm), float(e.size_arcsec))
        for day in days
        for e in day.events
    ]
    events = pl.DataFrame(rows, {**EVENTS, "time": pl.Int64}, orient="row").fill_nan(None)
    return events.with_columns(pl.col("time").cast(INSTANT), pl.col(pl.Float64).round(2))


def instant(time_d: float) -> int:
    """In microseconds since 1970, to a tenth of a millisecond."""
    return 100 * round(time_d * 86_400e4)
