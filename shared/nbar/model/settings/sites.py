"""Settings for what is known of the stations: their coordinates and their weather logs."""

from dataclasses import dataclass

from nbar.model.settings.declarations import choice, integer, number, pairs, setting
from nbar.model.stations import ELLIPSOID, SEA_LEVEL
from nbar.model.text import text_field

TRACKED = ("stations_epsg", "heights", "geoid_height_m", "weather_gap_s")
"""The settings whose readers report their use."""


@dataclass(frozen=True)
class SiteSettings:
    earth_radius_m: float = setting(
        6_371_000.0, number(6.3e6, 6.45e6, "Earth's radius for lines without coordinates")
    )
    stations_epsg: int | None = setting(
        None, integer(1024, 32_767, "EPSG code of the station coordinates")
    )
    heights: str | None = setting(
        None, choice((ELLIPSOID, SEA_LEVEL), "What the stations' heights and `height1_m` refer to")
    )
    geoid_height_m: float | None = setting(
        None, number(-200, 200, "Height of sea level above the stations' ellipsoid")
    )
    weather_gap_s: float = setting(
        3600.0, number(0, 604_800, "Longest gap in a weather log that is bridged")
    )
    weather_stations: dict[str, str] = setting(
        {}, pairs(text_field(), "Stations of weather logs that name none")
    )
