"""Scores on real sights: 75 days at the La Valette landslide, measured by EOST (Strasbourg).

The files state no licence, so they are not in this repository; see tests/data/README.md. The other
corrections are worked out here from the files, with no code of nbar.
"""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np
import polars as pl
from numpy.typing import NDArray

import nbar
from benchmarks.air.ray import Floats
from benchmarks.air.scoring import REFERENCE_FOLDER

ARCHIVE = REFERENCE_FOLDER.parent / "series" / "la-valette.zip"
REFERENCES = ("ref100", "REF0200", "REF_D014", "REF_F02")
LOW = (
    "E04",
    "F06",
    "D016",
    "F05",
    "D012",
    "F07",
    "E03",
    "F03",
    "D015",
    "E01",
    "C015",
    "C05",
    "C013",
)
HIGH = ("A02", "A08", "A013", "A015")
"""Prisms that move slowly: 350 to 730 m away, and 1.5 to 2.3 km away and 300 to 670 m higher."""

_SCORED_FROM = datetime(2019, 12, 14, tzinfo=UTC)
_GPS_START_S = datetime(1980, 1, 6, tzinfo=UTC).timestamp() - 18
_LONGEST_GAP_D = 0.07  # between two sights of a reference: one missed round
_ARCSEC_PER_PPM = 0.206265
_PARTS = ("along", "up", "across")


@dataclass(frozen=True)
class Scores:
    """Each pair is for the low prisms and the high ones."""

    along_ppm: Floats  # the RMS about a centred mean of three days, as are the next two
    up_arcsec: Floats
    across_arcsec: Floats
    wander_ppm: float  # the range of weekly medians against those corrected by the weather
    held: Floats  # [group, part]: the share of the scatter within 1.96 times the repeatability


def files(first: date = date.min, last: date = date.max) -> dict[str, bytes]:
    with zipfile.ZipFile(ARCHIVE) as archive:
        names = sorted(archive.namelist())
        return {n: archive.read(n) for n in names if first <= date.fromisoformat(n[:10]) <= last}


def by_nbar(contents: dict[str, bytes], **settings: object) -> pl.DataFrame:
    rows = nbar.monitor(*contents.values(), settings={"references": REFERENCES, **settings}).rows
    return rows.drop_nulls("along_mm").with_columns(
        along_mm=1000 * pl.col("corrected_distance_m"),
        day=(pl.col("time") - _SCORED_FROM).dt.total_seconds() / 86_400,
    )


def by_other_corrections(contents: dict[str, bytes]) -> dict[str, pl.DataFrame]:
    """None, the station's weather, and the weather with the references' mean in each round."""
    sights = _mean_faces(contents)
    distance_mm, zenith, direction = pl.col("distance_mm"), pl.col("zenith"), pl.col("direction")
    by_weather = distance_mm * (1 + 1e-6 * pl.col("ppm"))

    def less_references(value: pl.Expr) -> pl.Expr:
        of_references = pl.when(pl.col("target").is_in(REFERENCES)).then(
            value - value.median().over("target")
        )
        return (
            value
            - sights.with_columns(off=of_references)
            .select(pl.mean("off").over("round"))
            .to_series()
        )

    def places(along_mm: pl.Expr, zenith: pl.Expr, direction: pl.Expr) -> pl.DataFrame:
        length_mm = distance_mm.median().over("target")
        parts = {
            "along_mm": along_mm,
            "up_mm": -length_mm * zenith,
            "across_mm": length_mm * direction,
        }
        return sights.select("target", "day", **parts).drop_nulls()

    usual = (
        less_references(by_weather.log()).exp(),
        less_references(zenith),
        less_references(direction),
    )
    return {
        "none": places(distance_mm, zenith, direction),
        "weather": places(by_weather, zenith, direction),
        "usual": places(*usual),
    }


def score(rows: pl.DataFrame, by_weather: pl.DataFrame) -> Scores:
    """Over the times at which all four references were seen shortly before and after."""
    squares, held, ranges = [], [], []
    for name in (*LOW, *HIGH):
        own = rows.filter(pl.col("day") > 0, target=name)
        own = own.filter(_among_references(own["day"].to_numpy(), by_weather))
        day, along_mm = own["day"].to_numpy(), own["along_mm"].to_numpy()
        length_km = along_mm.mean() / 1e6
        scatter_mm = np.array([_scatter(day, own[f"{part}_mm"].to_numpy()) for part in _PARTS])
        squares.append(((scatter_mm / length_km) ** 2).mean(axis=1))
        stated = [
            own.get_column(f"{p}_mm_u_repeatability", default=own["day"] * np.nan) for p in _PARTS
        ]
        held.append((np.abs(scatter_mm) < 1.96 * np.array(stated)).mean(axis=1))
        weather_mm = np.interp(day, *by_weather.filter(target=name)["day", "along_mm"].to_numpy().T)
        weeks = [day // 7 == week for week in np.unique(day // 7)]
        apart_mm = [np.median(along_mm[week]) - np.median(weather_mm[week]) for week in weeks]
        ranges.append(np.ptp(apart_mm) / length_km)

    def by_group(values: list[Floats]) -> Floats:
        return np.array([np.mean(part, axis=0) for part in np.split(np.array(values), [len(LOW)])])

    along, up, across = np.sqrt(by_group(squares)).T
    wander = float(np.sqrt(np.mean(np.square(ranges))))
    return Scores(along, up * _ARCSEC_PER_PPM, across * _ARCSEC_PER_PPM, wander, by_group(held))


def with_step(content: bytes, target: str, from_time: datetime, mm: float) -> bytes:
    """A GKA file in which the distance to `target` is longer from that time on."""
    rows = [line.split(",") for line in content.decode().split("\n")]
    for row in rows:
        if (
            len(row) == 32
            and row[1] == target
            and float(row[7])
            and _seconds(row) > from_time.timestamp()
        ):
            row[7] = f"{float(row[7]) + mm / 1000:.5f}"
    return "\n".join(map(",".join, rows)).encode()


def _seconds(row: list[str]) -> float:
    return _GPS_START_S + 604_800 * int(row[2]) + float(row[4])


def _mean_faces(contents: dict[str, bytes]) -> pl.DataFrame:
    """Angles are in radians. A single face is moved by its target's usual difference."""
    readings, round_number = [], 0
    for content in contents.values():
        for row in csv.reader(io.StringIO(content.decode())):
            round_number += row[0] == "#GNV11"
            if len(row) == 32 and row[1] in (*REFERENCES, *LOW, *HIGH) and float(row[7]):
                distance_m, direction, zenith, p_hpa, t_c = (
                    float(row[n]) for n in (7, 10, 12, 25, 26)
                )
                sign = 1 if row[6] == "1" else -1
                ppm = 278.77885605 - 80.65533842 * p_hpa / (273.16 + t_c)
                day = (_seconds(row) - _SCORED_FROM.timestamp()) / 86_400
                angles = np.pi / 200 * np.array([(sign * zenith) % 400, (direction + 50) % 200])
                readings.append((round_number, row[1], sign, day, ppm, 1000 * distance_m, *angles))
    names = ("round", "target", "sign", "day", "ppm", "distance_mm", "zenith", "direction")
    table = pl.DataFrame(readings, names, orient="row")
    of_face, sight = pl.col("sign"), ("round", "target")
    for name in names[5:]:
        half = pl.when(pl.len().over(sight) == 2).then(
            of_face * (pl.col(name) - pl.mean(name).over(sight))
        )
        table = table.with_columns(half=half).with_columns(
            pl.col(name) - of_face * pl.median("half").over("target")
        )
    return table.group_by(sight).mean().sort("day")


def _among_references(day: Floats, rows: pl.DataFrame) -> NDArray[np.bool_]:
    among = np.ones(len(day), bool)
    for name in REFERENCES:
        seen = np.array([-np.inf, *rows.filter(target=name)["day"], np.inf])
        after = np.searchsorted(seen, day)
        among &= seen[after] - seen[after - 1] < _LONGEST_GAP_D
    return among


def _scatter(day: Floats, values: Floats) -> Floats:
    """Each value less the mean of the three days around it."""
    first, last = np.searchsorted(day, [day - 1.5, day + 1.5])
    sums = np.append(0, np.cumsum(values - values[0]))
    return np.asarray(values - values[0] - (sums[last] - sums[first]) / (last - first))
