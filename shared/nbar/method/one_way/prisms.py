"""What each target's own sights show before any correction: its faces, and a wrong prism."""

from dataclasses import dataclass, field

import numpy as np

from nbar.method.arrays import Floats, Mask, fill_nan, known
from nbar.method.one_way.observed import (
    DIRECTION,
    DISTANCE,
    HOUR,
    StationSights,
    mm_per_unit,
    wrapped,
)

_REMEMBERED_PAIRS = 100.0
_NEXT_SIGHT_D = 2.5 * HOUR
_SAME_PRISM_MM, _OTHER_PRISM_MM = 100.0, 500.0
# More than the air does between two rounds: in mm, and in ppm of the distance. 50 ppm is 10″.
_WILD_MM, _WILD_PPM = np.array([15.0, 15.0, 15.0]), np.array([10.0, 50.0, 100.0])


@dataclass
class Prism:
    """The instrument finds each prism's centre a little differently in its two faces."""

    pairs: Floats = field(default_factory=lambda: np.zeros(3))
    offset_sum: Floats = field(default_factory=lambda: np.zeros(3))
    last_place: Floats = field(default_factory=lambda: np.full(3, np.nan))  # uncorrected

    def as_both_faces(self, sights: StationSights) -> tuple[Floats, Mask]:
        """The places, each single face moved by the mean offset so far; and where there is none."""
        pairs = self.pairs + np.cumsum(known(sights.face_offset), axis=0)
        total = self.offset_sum + np.cumsum(fill_nan(sights.face_offset, 0.0), axis=0)
        sign = np.array([0, 1, -1])[sights.face, None]
        return sights.place - sign * total / np.maximum(pairs, 1), pairs[:, DISTANCE] == 0

    def remember(self, sights: StationSights) -> None:
        pairs = self.pairs + known(sights.face_offset).sum(axis=0)
        kept = _REMEMBERED_PAIRS / np.maximum(pairs, _REMEMBERED_PAIRS)
        self.pairs = pairs * kept
        self.offset_sum = (self.offset_sum + np.nansum(sights.face_offset, axis=0)) * kept
        self.last_place = sights.place[-1]

    def is_another(self, places: Floats, all_places: Floats) -> Mask:
        """Where a sight is far from this prism's last place, and at that of another."""
        far = np.flatnonzero(np.abs(_apart_mm(places, self.last_place)).max(1) > _OTHER_PRISM_MM)
        found = np.zeros(len(places), bool)
        for sight in far:
            apart_mm = np.abs(_apart_mm(all_places, places[sight])).max(axis=1)
            found[sight] = (apart_mm < _SAME_PRISM_MM).any()
        return found

    def is_wild(self, time_d: Floats, places: Floats) -> Mask:
        """Where a sight is far from the one before it, and one of the next two is back there."""
        before = np.vstack([self.last_place, places[:-1]])
        limit_mm = _WILD_MM + _WILD_PPM * places[:, :1] / 1e6
        wild = np.zeros(len(places), bool)
        for sight in np.flatnonzero((np.abs(_apart_mm(places, before)) > limit_mm).any(axis=1)):
            if sight and wild[sight - 1]:
                continue
            end = min(np.searchsorted(time_d, time_d[sight] + _NEXT_SIGHT_D), sight + 3)
            apart_mm = np.abs(_apart_mm(places[sight:end], before[sight]))
            is_back = (apart_mm < limit_mm[sight] / 2).all(axis=1)
            wild[sight : sight + is_back.argmax()] = True
        return wild


def _apart_mm(places: Floats, other: Floats) -> Floats:
    """0 for a part that either lacks."""
    apart = places - other
    apart[:, DIRECTION] = wrapped(apart[:, DIRECTION])
    return fill_nan(apart * mm_per_unit(places), 0.0)
