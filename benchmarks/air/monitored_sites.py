"""Synthetic one-way series with known movements: on a dam, in an open pit and on a slope.

The ground and the air are the same in every direction from the station, but for a small field that
each beam has of its own. Each day has its own weather, and blends into the next overnight.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from benchmarks.air import weather
from benchmarks.air.atmosphere import Atmosphere, saturation_hpa
from benchmarks.air.campaigns import REFERENCE_N
from benchmarks.air.ground import STEP_M, Site
from benchmarks.air.ray import Chord, Floats, trace

HELD_OUT_SEED = 4
"""The variances of the method were chosen with seeds 1 to 3 in view, and never this one."""
START = datetime(2025, 4, 1, tzinfo=UTC)

_ARCSEC = np.pi / 648_000
_HOURS = np.arange(-6.0, 31.0)  # of one day's weather
_SKIES = ("windy", "overcast", "fair", "calm")
_PILLAR_M = 2.5


@dataclass(frozen=True)
class Prism:
    azimuth_deg: float
    range_m: float
    above_ground_m: float = 2.0
    mm_per_day: tuple[float, float, float] = (0.0, 0.0, 0.0)  # east, north and up


@dataclass(frozen=True)
class Layout:
    ground_m: dict[float, float]  # its height at some ranges; the last is the highest
    prisms: dict[str, Prism]  # The names of references begin with R.
    round_minutes: int
    noon_heating_k: float

    @property
    def references(self) -> list[str]:
        return [name for name in self.prisms if name.startswith("R")]


LAYOUTS = {
    "dam": Layout(
        {0: 640, 60: 600, 150: 575, 220: 580, 300: 660, 420: 700},
        {
            "R1": Prism(310, 180, 55),
            "R2": Prism(60, 210, 70),
            "R3": Prism(335, 380),
            "R4": Prism(35, 410),
            "Crest1": Prism(350, 300, mm_per_day=(0, -0.1, 0)),
            "Crest2": Prism(5, 300, mm_per_day=(0, -0.25, -0.03)),
            "Face": Prism(0, 260, mm_per_day=(0, -0.1, 0)),
            "Toe": Prism(10, 225),
        },
        round_minutes=60,
        noon_heating_k=1.0,
    ),
    "pit": Layout(
        {0: 1000, 40: 960, 450: 640, 800: 620, 1400: 1010, 1700: 1030},
        {
            "R1": Prism(20, 1450),
            "R2": Prism(140, 1420),
            "R3": Prism(75, 1600, 6),
            "R4": Prism(110, 1250),
            "Floor": Prism(85, 780),
            "Bench1": Prism(80, 950, mm_per_day=(-1.5, -0.3, -1)),
            "Bench2": Prism(70, 1100, mm_per_day=(-4, -1.5, -3)),
            "Bench3": Prism(100, 1200, mm_per_day=(-0.2, 0, -0.1)),
            "Rim": Prism(60, 1390),
        },
        round_minutes=30,
        noon_heating_k=4.0,
    ),
    "slope": Layout(
        {0: 900, 100: 860, 300: 835, 700: 920, 1200: 1090, 2100: 1520},
        {
            "R1": Prism(350, 1050),
            "R2": Prism(60, 760),
            "R3": Prism(40, 560),
            "R4": Prism(5, 620),
            "Foot": Prism(20, 420),
            "Tongue": Prism(22, 800, mm_per_day=(-0.2, -0.5, -0.1)),
            "Middle": Prism(18, 1400, mm_per_day=(-3, -8, -4)),
            "Scarp": Prism(20, 1850, mm_per_day=(0, -0.3, -0.2)),
            "Ridge": Prism(25, 2090),
        },
        round_minutes=40,
        noon_heating_k=6.0,
    ),
}


def observe(layout: Layout, days: int, seed: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A table of sights in two faces; and each sight's true chord and place, in mm.

    The circle's zero points north at first. The station turns with the sun, and the references
    creep. One sight in twenty is missed.
    """
    random = np.random.default_rng([seed, len(layout.prisms), layout.round_minutes])
    ranges_m, heights_m = zip(*layout.ground_m.items(), strict=True)
    outline = PchipInterpolator(ranges_m, heights_m)
    site = Site(outline(np.arange(0, ranges_m[-1] + 1, STEP_M)), _PILLAR_M, 2.0)
    chords = [
        Chord(one.range_m, site.chord.height1_m, float(outline(one.range_m)) + one.above_ground_m)
        for one in layout.prisms.values()
    ]
    at_station, of_beams = _air(site, chords, days, layout.noon_heating_k, random)
    hours = np.arange(at_station.shape[1], dtype=float)
    turn_arcsec = 3 * np.sin(2 * np.pi * hours / 24) + random.normal(0, 0.4, hours.size).cumsum()
    at_station = np.vstack([at_station, turn_arcsec])

    sights, truths = [], []
    for number, (name, prism) in enumerate(layout.prisms.items()):
        minutes = np.arange(1.5 * number, 1440 * days - 15, layout.round_minutes).astype(float)
        minutes = minutes[random.uniform(size=minutes.size) > 0.05]
        t_c, p_hpa, rh_pct, turned, N, bending = (
            PchipInterpolator(hours, values)(minutes / 60)
            for values in (*at_station, *of_beams[number])
        )
        east, north, up = place_m = _true_place_m(name, prism, chords[number], minutes, random)
        chord_m = np.linalg.norm(place_m, axis=0)
        shown = {
            "distance_m": chord_m * (1e6 + N) / (1e6 + REFERENCE_N),
            "z_deg": np.degrees(np.arccos(up / chord_m)) + bending / 3600,
            "direction_deg": np.degrees(np.arctan2(east, north)) + turned / 3600,
        }
        air = {"t_c": t_c.round(1), "p_hpa": p_hpa.round(1), "rh_pct": rh_pct.round().clip(1, 100)}
        sights += [_face(name, face, minutes, shown, air, random) for face in (1, 2)]
        true = dict(zip(("east", "north", "up", "chord"), (*place_m, chord_m), strict=True))
        truth = {"time": _times(minutes + 1 / 6), **{f"{k}_mm": 1000 * v for k, v in true.items()}}
        truths.append(pl.DataFrame({"target": name, **truth}))
    return pl.concat(sights).sort("time"), pl.concat(truths).sort("time")


def _air(
    site: Site, chords: list[Chord], days: int, noon_heating_k: float, random: Generator
) -> tuple[Floats, Floats]:
    """For each hour: t, p and humidity as read at the station; and each beam's N̄ and bending."""
    total = np.zeros((3 + 2 * len(chords), 24 * days + 3 * 24))
    share = np.interp(_HOURS, (-6, 6, 18, 30), (0, 1, 1, 0))
    kind = "fair"
    for day in range(-1, days + 1):
        kind = kind if random.uniform() < 0.6 else str(random.choice(_SKIES))
        wind_m_s, cloud = (random.uniform(*limits) for limits in weather.KINDS[kind])
        climate = weather.Climate(46, 91 + day, wind_m_s, cloud, roughness_m=0.05, dryness=0.4)
        today = weather.draw_weather(climate, _HOURS, random)
        air = Atmosphere(site, today, random)
        here = np.zeros((_HOURS.size, 1)), np.full((_HOURS.size, 1), site.chord.height1_m)
        t_k, p_hpa, e_hpa = (values[:, 0] for values in air.read(*here))
        sun = np.maximum(today.sun_sine, 0) / today.sun_sine.max() * (1 - 0.75 * cloud**3.4)
        read_k = t_k + noon_heating_k * sun / np.sqrt(max(wind_m_s / 2, 1))
        rh_pct = 100 * e_hpa / np.array([*map(saturation_hpa, read_k)])
        values = [read_k - weather.ZERO_C_K, p_hpa, rh_pct]
        for chord in chords:
            rays = trace(chord, air.phase_N, air.group_N, _HOURS.size)
            values += [rays.mean_N, (rays.z1_rad - np.pi / 2 + chord.elevation_rad) / _ARCSEC]
        first = 24 * day + 24 - 6
        total[:, max(first, 0) : first + _HOURS.size] += (share * np.array(values))[
            :, max(-first, 0) :
        ]
    total = total[:, 24 : 24 * days + 25]
    beams = total[3:].reshape(len(chords), 2, -1)
    beams += gaussian_filter1d(random.normal(size=beams.shape), 2.0) * [[0.6], [0.8]]
    return total[:3] + random.normal(0, [[0.2], [0.2], [3.0]]), beams


def _true_place_m(
    name: str, prism: Prism, chord: Chord, minutes: Floats, random: Generator
) -> Floats:
    """East, north and up in the station's horizon. A reference creeps by some 0.03 mm a day."""
    azimuth_rad, elevation_rad = np.radians(prism.azimuth_deg), chord.elevation_rad
    level = np.cos(elevation_rad) * np.array([np.sin(azimuth_rad), np.cos(azimuth_rad)])
    start_m = chord.length_m * np.append(level, np.sin(elevation_rad))
    mm_per_day = random.normal(0, 0.03, 3) if name.startswith("R") else prism.mm_per_day
    return start_m[:, None] + np.outer(mm_per_day, minutes / 1440) / 1000


def _face(
    name: str,
    face: int,
    minutes: Floats,
    shown: dict[str, Floats],
    air: dict[str, Floats],
    random: Generator,
) -> pl.DataFrame:
    """With 0.3 mm and 1″ of noise, an index error of 4″ and a collimation error of 3″."""
    sign = 1 if face == 1 else -1
    noise_mm, noise_z, noise_direction = random.normal(0, [[0.3], [1.0], [1.0]], (3, minutes.size))
    z_deg = shown["z_deg"] + (4 * sign + noise_z) / 3600
    direction_deg = shown["direction_deg"] + (3 * sign + noise_direction) / 3600
    return pl.DataFrame(
        {
            "station": "Pillar",
            "target": name,
            "time": _times(minutes + (face - 1) / 3),
            "distance_m": (shown["distance_m"] + noise_mm / 1000).round(4),
            "z_deg": (z_deg if face == 1 else 360 - z_deg).round(5),
            "direction_deg": ((direction_deg + 180 * (face - 1)) % 360).round(5),
            **air,
        }
    )


def _times(minutes: Floats) -> pl.Series:
    seconds = pl.Series(np.round(60 * minutes).astype(int) + int(START.timestamp()))
    return pl.from_epoch(seconds).dt.replace_time_zone("UTC")


def example() -> str:
    """The text of examples/monitoring/sights.csv: the slope for four days, a round in two hours."""
    sights, _ = observe(replace(LAYOUTS["slope"], round_minutes=120), days=4, seed=1)
    return sights.write_csv(datetime_format="%Y-%m-%dT%H:%M:%SZ")


if __name__ == "__main__":
    (Path(__file__).parents[2] / "examples" / "monitoring" / "sights.csv").write_text(example())
