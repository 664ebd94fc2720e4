"""Whole sets of synthetic lines: the files that a surveyor would send, and the truth."""

import itertools
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from numpy.random import Generator

from benchmarks.air import ground, weather
from benchmarks.air.atmosphere import Atmosphere, saturation_hpa
from benchmarks.air.ray import Floats, trace

HELD_OUT_SEED = 3
"""No prior of the method may be chosen on this seed. Seeds 1, 2, 11 and 12 served for that."""

REFERENCE_N = 286.338
SETTINGS = {
    "instrument": "leica",
    "air_model": "iag1999",
    "radiation_shield": "ventilated",
    "sigma_z_arcsec": 0.7,
    "sigma_t_c": 0.15,
    "sigma_p_hpa": 0.15,
    "sigma_dh_m": 0.005,
    "sigma_distance_mm": 0.2,
    "sigma_distance_ppm": 0,
    "sigma_deflection_arcsec": 0,
}
"""The settings that state the noise of these sets."""

PLANS = ("whole-day", "working-day", "single")
LONG_LINES = ("hills", "valley", "tower", "grazing")

_PROFILE_STEP_M = 30.0
_LOWEST_SIGHT_M = 0.5


@dataclass(frozen=True)
class Campaign:
    """`truth` has one row for each row of `epochs`."""

    epochs: pl.DataFrame
    terrain: pl.DataFrame
    truth: pl.DataFrame

    @classmethod
    def read(cls, folder: Path) -> "Campaign":
        return cls(*(pl.read_csv(folder / f"{name}.csv") for name in cls.__annotations__))

    @classmethod
    def joined(cls, parts: list["Campaign"]) -> "Campaign":
        return cls(*(pl.concat(vars(part)[name] for part in parts) for name in cls.__annotations__))

    def where(self, kept: pl.Series) -> "Campaign":
        """Some epochs, and the terrain of their lines."""
        epochs = self.epochs.filter(kept)
        terrain = self.terrain.join(epochs, on=("from", "to"), how="semi", maintain_order="left")
        return Campaign(epochs, terrain, self.truth.filter(kept))

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in vars(self).items():
            table.write_csv(folder / f"{name}.csv")


def make(
    lines: int,
    seed: int,
    grounds: tuple[str, ...] = LONG_LINES,
    skies: tuple[str, ...] = weather.USUAL_KINDS,
) -> Campaign:
    """The lines go through each kind of weather, each kind of ground and each plan in turn."""
    cases = itertools.cycle(itertools.product(skies, grounds, PLANS))
    parts = []
    for number, (sky, kind, plan) in zip(range(lines), cases, strict=False):
        random = np.random.default_rng([seed, number])
        site, climate = ground.draw_site(kind, random), weather.draw_climate(sky, random)
        line = observe((f"A{number}", f"B{number}"), site, climate, _hours(plan, random), random)
        truth = line.truth.with_columns(plan=pl.lit(plan), ground=pl.lit(kind), weather=pl.lit(sky))
        if truth.height:
            parts.append(Campaign(line.epochs, line.terrain, truth))
    return Campaign.joined(parts)


def strong_inversions(lines: int, seed: int) -> Campaign:
    """The epochs of stagnant nights in which the air at 50 m is 4 to 10 K warmer than at 1.5 m."""
    whole = make(lines, seed, (*LONG_LINES, "level"), ("stagnant",))
    return whole.where(whole.truth["inversion_k"].is_between(4, 10))


def observe(
    ends: tuple[str, str],
    site: ground.Site,
    climate: weather.Climate,
    solar_hours: Floats,
    random: Generator,
) -> Campaign:
    """One line on one day. An epoch is left out if the ground or a mirage hides the target."""
    day = weather.draw_weather(climate, solar_hours, random)
    air = Atmosphere(site, day, random, climate.kind)
    chord, count = site.chord, solar_hours.size
    rays = trace(chord, air.phase_N, air.group_N, count)
    clearance_m = (rays.height_m - site.ground_at(rays.along_m)).min(axis=1)
    seen = rays.settled & (clearance_m > _LOWEST_SIGHT_M)

    def noise(sigma: float, steady: float = 0) -> Floats:
        return random.normal(0, sigma, count) + random.normal(0, steady)

    dh_m = chord.height2_m - chord.height1_m
    displayed_m = rays.path_m * (1e6 + rays.mean_N) / (1e6 + REFERENCE_N)
    observed = {
        "distance_m": (displayed_m + noise(0.0002)).round(5),
        "height1_m": np.full(count, round(chord.height1_m, 2)),
        "known_dh_m": (dh_m + noise(0, steady=0.005)).round(4),
    }
    for end, z_rad, along_m, height_m, above_ground_m in (
        (1, rays.z1_rad, 0.0, chord.height1_m, site.above_ground1_m),
        (2, rays.z2_rad, chord.length_along_m, chord.height2_m, site.above_ground2_m),
    ):
        place = np.full((count, 1), along_m), np.full((count, 1), height_m)
        t_k, p_hpa, e_hpa = (values[:, 0] for values in air.read(*place))
        most_hpa = 0.99 * saturation_hpa(t_k)  # The coldest nights have dew.
        observed |= {
            f"z{end}_deg": (np.degrees(z_rad) + noise(0.7 / 3600)).round(7),
            f"t{end}_c": (t_k - weather.ZERO_C_K + noise(0.1, steady=0.1)).round(2),
            f"p{end}_hpa": (p_hpa + noise(0.05, steady=0.14)).round(2),
            f"e{end}_hpa": np.minimum(e_hpa * (1 + noise(0.03)), most_hpa).round(2),
            f"above_ground{end}_m": np.full(count, float(above_ground_m)),
        }

    midnight = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=climate.day_of_year - 1)
    times = [f"{midnight + timedelta(hours=hour):%Y-%m-%dT%H:%MZ}" for hour in solar_hours]
    names = {"from": ends[0], "to": ends[1]}
    truth = {
        "N_bar": rays.mean_N.round(4),
        "chord_m": round(chord.length_m, 5),
        "dh_m": round(dh_m, 4),
        "daylight": day.sun_sine > 0,
        "inversion_k": _inversion_k(air, site, count).round(2),
    }
    return Campaign(
        epochs=pl.DataFrame(names | {"time": times} | observed).filter(seen),
        terrain=pl.DataFrame(names | _mapped_profile(site, random)),
        truth=pl.DataFrame(names | {"time": times} | truth).filter(seen),
    )


def _inversion_k(air: Atmosphere, site: ground.Site, count: int) -> Floats:
    """By how much the air at 50 m is warmer than at 1.5 m, in the mean along the line."""
    along_m = np.tile(np.linspace(0, site.chord.length_along_m, 9), (count, 1))
    low_k, high_k = (air.read(along_m, site.ground_at(along_m) + m)[0] for m in (1.5, 50))
    return np.asarray((high_k - low_k).mean(axis=1))


def _mapped_profile(site: ground.Site, random: Generator) -> dict[str, Floats]:
    """The ground as an elevation model has it: 1 m of roughness, and an offset of about 2 m."""
    length_m = site.chord.length_along_m
    along_m = np.linspace(0, length_m, round(length_m / _PROFILE_STEP_M) + 1)
    ground_m = site.ground_at(along_m) + random.normal(0, 1, along_m.size) + random.normal(0, 2)
    return {"along_m": along_m.round(1), "ground_m": ground_m.round(1)}


def _hours(plan: str, random: Generator) -> Floats:
    """Solar time, which the files write as UTC."""
    if plan == "single":
        return np.array([random.integers(6 * 60, 22 * 60) / 60])
    return np.arange(8.0, 32.0) if plan == "whole-day" else np.arange(9.0, 17.0)
