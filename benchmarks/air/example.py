"""Write examples/terrain: python -m benchmarks.air.example"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from pyproj import Geod
from scipy.interpolate import PchipInterpolator

from benchmarks.air.campaigns import Campaign, observe
from benchmarks.air.ground import STEP_M, Site, random_field
from benchmarks.air.weather import Climate

FOLDER = Path(__file__).parents[2] / "examples" / "terrain"

_HUB, _HUB_LATITUDE_DEG, _HUB_LONGITUDE_DEG = "Hill", 49.0, 30.0
_ZONE = "+02:00"  # solar time at that longitude
_CLIMATE = Climate(_HUB_LATITUDE_DEG, 160, wind_m_s=2.5, cloud=0.2, roughness_m=0.05, dryness=0.4)

# For each far station: the azimuth, its instrument's height above the ground, the length of the
# line, and the height of the ground at equal steps along it.
_LINES = {
    "Ridge": (40, 1.5, 6200, (310, 262, 215, 180, 168, 172, 205, 270, 345, 402, 425)),
    "Tower": (140, 32.0, 3800, (310, 268, 230, 206, 196, 193, 191, 192, 190)),
    "Meadow": (230, 1.6, 2400, (310, 291, 279, 276, 270, 254, 247, 248)),
}


def tables() -> dict[str, pl.DataFrame]:
    """Three lines from one hill, each observed hourly for a day of its own in June."""
    geod, parts = Geod(ellps="GRS80"), []
    stations = {}
    for day, name in enumerate(_LINES):
        azimuth_deg, above_ground_m, length_m, heights_m = _LINES[name]
        random = np.random.default_rng([3, day])
        along_m = np.arange(0, length_m + 1, STEP_M)
        outline = PchipInterpolator(np.linspace(0, length_m, len(heights_m)), heights_m)
        rough_m = 3 * random_field(random, along_m.size, 150, 1000, 0.8)
        rough_m *= np.sin(np.pi * along_m / length_m)
        site = Site(outline(along_m) + rough_m, 1.5, above_ground_m)
        climate = replace(_CLIMATE, day_of_year=_CLIMATE.day_of_year + 2 * day)
        parts.append(observe((_HUB, name), site, climate, np.arange(8.0, 32.0), random))

        longitude_deg, latitude_deg, _ = geod.fwd(
            _HUB_LONGITUDE_DEG, _HUB_LATITUDE_DEG, azimuth_deg, length_m
        )
        stations[_HUB] = (_HUB_LATITUDE_DEG, _HUB_LONGITUDE_DEG, site.chord.height1_m)
        stations[name] = (round(latitude_deg, 6), round(longitude_deg, 6), site.chord.height2_m)

    campaign = Campaign.joined(parts)
    local_time = pl.col("time").str.replace("Z", _ZONE)
    return {
        "epochs": campaign.epochs.drop("height1_m", "known_dh_m").with_columns(local_time),
        "terrain": campaign.terrain,
        "truth": campaign.truth.drop("daylight", "inversion_k").with_columns(local_time),
        "stations": pl.DataFrame(
            [(name, *place) for name, place in stations.items()],
            ["name", "latitude_deg", "longitude_deg", "height_m"],
            orient="row",
        ).with_columns(pl.col("height_m").round(1)),
    }


if __name__ == "__main__":
    for name, table in tables().items():
        table.write_csv(FOLDER / f"{name}.csv")
