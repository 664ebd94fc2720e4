"""A series of one-way sights: its rows before the computation, its plan, and its results."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import polars as pl

from nbar.i18n.language import Notice, translatable
from nbar.model.campaign import Origin
from nbar.model.certificates import Certificate
from nbar.model.columns import AIR
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.stations import Station
from nbar.model.times import INSTANT

_NUMBER, _TEXT = pl.Float64(), pl.String()
AIR_NAMES = tuple(column.name for column in AIR)

READING_KEY = ("station", "target", "time", "face")
READINGS = pl.Schema(
    {
        "station": _TEXT,
        "target": _TEXT,
        "time": INSTANT,
        "face": pl.Int8(),
        "distance_m": _NUMBER,  # as the meter shows it with 0 ppm
        "zenith_deg": _NUMBER,  # both angles as face I would show them
        # From here on, a value may be null.
        "direction_deg": _NUMBER,
        **dict.fromkeys(("hi_m", "ht_m", *AIR_NAMES), _NUMBER),
        **dict.fromkeys(("wavelength_nm", "reference_N"), _NUMBER),  # if the file names its meter
        "equipment": _TEXT,
    }
)
"""One row for each face of a sight. No row depends on another file."""

LOGGED = pl.Schema(
    {"file": _TEXT, "station": _TEXT, "time": INSTANT, **dict.fromkeys(AIR_NAMES, _NUMBER)}
)
"""The rows of weather logs. A row without a station serves every station."""

PARTS = ("along", "across", "up", "east", "north")
DISPLACEMENT = tuple(f"{p}_mm{end}" for p in PARTS for end in ("", "_u", "_u_repeatability"))
RESULTS = pl.Schema(
    {
        "time": INSTANT,
        "station": _TEXT,
        "target": _TEXT,
        "corrected_distance_m": _NUMBER,
        "corrected_distance_m_u": _NUMBER,
        "corrected_distance_m_u_repeatability": _NUMBER,
        **dict.fromkeys(DISPLACEMENT, _NUMBER),
        "displacement_mm": _NUMBER,  # in space
        "displacement_mm_u": _NUMBER,
        "velocity_mm_per_day": _NUMBER,  # in space, over the last one or two days
        "velocity_mm_per_day_u": _NUMBER,
        "displayed_distance_m": _NUMBER,  # before the correction for the air and the station
        "flags": _TEXT,  # codes between spaces
    }
)
"""One row for each target and round."""

TARGETS = pl.Schema(
    {
        "station": _TEXT,
        "target": _TEXT,
        "time": INSTANT,  # of its last sight, which the displacement is of
        "is_reference": pl.Boolean(),
        "state": _TEXT,  # one of STATES
        **dict.fromkeys(("distance_m", "direction_deg", "zenith_deg", "azimuth_deg"), _NUMBER),
        **{
            f"{part}_mm{end}": _NUMBER
            for part in ("displacement", *PARTS, "outward")
            for end in ("", "_u")
        },
        **{
            f"{part}_mm_per_day{end}": _NUMBER
            for part in ("velocity", "along", "across", "up", "outward")
            for end in ("", "_u")
        },
    }
)
"""One row for each target, the fastest first. These velocities are those of its last week.

`outward` is the level part along the line. With `across`, it gives the arrow in a plan.
"""

STATES = {
    "moving": translatable("moving"),
    "displaced": translatable("displaced"),
    "still": translatable("no movement seen"),
    "sound": translatable("sound"),
    "creeping": translatable("creeping"),
    "jumped": translatable("jumped, and counts again"),
    "moved": translatable("moved, and does not count"),
    "lost": translatable("not seen lately"),
}
"""The first three are for targets, the next four for references, and the last for both."""

EVENTS = pl.Schema(
    {
        "time": INSTANT,
        "station": _TEXT,
        "kind": _TEXT,  # reference_moved, station_moved or station_uncertain
        "target": _TEXT,
        "size_mm": _NUMBER,
        "size_arcsec": _NUMBER,
    }
)

FLAGS = {
    "reference_moved": translatable(
        "This reference jumped. It corrects nothing until it is steady again."
    ),
    "reference_skipped": translatable(
        "This sight of a reference disagrees with the others, and corrected nothing."
    ),
    "station_moved": translatable("The station shifted, turned or tilted. That is corrected."),
    "station_uncertain": translatable(
        "The station may have moved. nbar cannot tell whether it had at this time."
    ),
    "no_references": translatable("No reference was sighted within two hours."),
    "no_weather": translatable("This sight has no usable weather."),
    "wrong_prism": translatable(
        "This sight is far from the target's others, as if of another prism. It has no result."
    ),
    "one_face": translatable("Only one face was read."),
    "prism_replaced": translatable("The first sight of a new prism."),
}

EVER = datetime(1, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Period:
    """What holds from `start` until the next period. The first one also holds before its start."""

    settings: SeriesSettings
    stations: tuple[Station, ...] = ()
    certificates: tuple[Certificate, ...] = ()
    start: datetime = EVER


@dataclass(frozen=True)
class Exclusion:
    """The readings from `start` to `end`, both included, are not used. None stands for all."""

    start: datetime
    end: datetime
    target: str | None = None
    station: str | None = None


@dataclass(frozen=True)
class Replacement:
    """From `time` on the target has a new prism. It goes on from the old one's last place."""

    target: str
    time: datetime


@dataclass(frozen=True)
class Plan:
    """All that the results depend on, besides the readings and the logs."""

    periods: tuple[Period, ...]  # in order of their starts
    exclusions: tuple[Exclusion, ...] = ()
    replacements: tuple[Replacement, ...] = ()

    def at(self, time: datetime) -> Period:
        return next((one for one in self.periods[::-1] if one.start <= time), self.periods[0])


@dataclass(frozen=True)
class SeriesResults:
    """All that the reports of a series are made from."""

    rows: pl.DataFrame  # with RESULTS, in order of time
    targets: pl.DataFrame  # with TARGETS
    events: pl.DataFrame  # with EVENTS
    stations: list[dict[str, Any]]  # `station`, `last_time`, `sound_references`, `heating_k`
    settings: dict[str, Any]
    warnings: list[Notice] = field(default_factory=list)
    origin: Origin = field(default_factory=Origin)
