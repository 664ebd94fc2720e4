"""What the computation of a series is given."""

from dataclasses import dataclass, replace
from enum import IntFlag, auto
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nbar.method.arrays import ARCSEC, Floats, Integers, Mask

DISTANCE, DIRECTION, ZENITH = range(3)
CIRCLE_ARCSEC = 360 * 3600.0
HOUR = 1 / 24


class Flag(IntFlag):
    """What a result is marked with. `model.series.FLAGS` has the meanings."""

    REFERENCE_MOVED = auto()
    REFERENCE_SKIPPED = auto()
    STATION_MOVED = auto()
    STATION_UNCERTAIN = auto()
    NO_REFERENCES = auto()
    NO_WEATHER = auto()
    WRONG_PRISM = auto()
    ONE_FACE = auto()
    PRISM_REPLACED = auto()


@dataclass(frozen=True)
class SeriesParameters:
    """What users may state of their instrument and their site."""

    repeatability_mm: float = 0.15
    repeatability_ppm: float = 0.5
    repeatability_arcsec: float = 0.7
    reference_creep_mm: float = 0.3
    baseline_hours: float = 24.0


@dataclass(frozen=True)
class StationSights:
    """One station's sights in order of time. Each is the mean of two faces, or a single face."""

    time_d: Floats
    target: NDArray[np.str_]
    place: Floats
    """For each sight: the distance as it would be shown with a reference refractivity of 0, the
    direction (NaN if none was read) and the zenith angle."""
    face: Integers  # 0 for the mean of both
    face_offset: Floats  # the place in face I less the mean of both; NaN for a single face
    weather_N: Floats  # at the station; NaN without weather
    reference_N: Floats
    is_reference: Mask
    weather_alone: Mask  # true while the settings name no reference of this station
    prism: Integers  # how often the target's prism was replaced before this sight
    baseline_from_d: Floats

    def __len__(self) -> int:
        return len(self.time_d)

    def __getitem__(self, rows: slice | Integers | Mask) -> Self:
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    def between(self, start_d: float, end_d: float) -> slice:
        return slice(*np.searchsorted(self.time_d, (start_d, end_d)))


class Corrected(NamedTuple):
    """For each sight."""

    distance_mm: Floats
    air_variance: Floats  # of that distance, in mm²
    place: Floats  # in the datum of the first references, so that two times can be compared
    variance: Floats  # that the correction adds to the place
    quick_variance: Floats  # the part of it that changes from round to round
    flags: Integers


def wrapped(angle_arcsec: Floats) -> Floats:
    """The same angle, between −180° and +180°."""
    return (angle_arcsec + CIRCLE_ARCSEC / 2) % CIRCLE_ARCSEC - CIRCLE_ARCSEC / 2


def mm_per_unit(place: Floats) -> Floats:
    """How far the prism moves for 1 mm of distance, 1″ of direction and 1″ of zenith angle."""
    mm = np.ones_like(place)
    mm[..., ZENITH] = arc_mm = place[..., DISTANCE] * ARCSEC
    mm[..., DIRECTION] = arc_mm * np.maximum(np.sin(place[..., ZENITH] * ARCSEC), 0.01)
    return mm


def noise_variance(sights: StationSights, parameters: SeriesParameters) -> Floats:
    """Of each sight's place. A single face has twice the variance of the mean of two."""
    variance = np.full((len(sights), 3), parameters.repeatability_arcsec**2, float)
    of_length_mm = parameters.repeatability_ppm * sights.place[:, DISTANCE] / 1e6
    variance[:, DISTANCE] = parameters.repeatability_mm**2 + of_length_mm**2
    return (variance * np.where(sights.face == 0, 1.0, 2.0)[:, None]).astype(float)
