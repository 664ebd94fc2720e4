"""What each target's own sights show before any correction: its faces, and a wrong prism."""

from dataclasses import dataclass, field, replace

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask, fill_nan, known
from nbar.method.one_way.observed import (
    DIRECTION,
    DISTANCE,
    HOUR,
    StationSights,
    mm_per_unit,
    wrapped,
)

_REMEMBERED_PAIRS = 100.0
_UNKNOWN_FACE_OFFSET = np.array([0.5, 10.0, 10.0])  # in mm and arcseconds
_NEXT_SIGHT_D = 2.5 * HOUR
_SAME_PRISM_MM, _OTHER_PRISM_MM = 100.0, 500.0
# More than the air does between two rounds: in mm, and in ppm of the distance. 50 ppm is 10″.
_WILD_MM, _WILD_PPM = 15.0, np.array([10.0, 50.0, 100.0])


@dataclass
class Prism:
    """The instrument finds each prism's centre a little differently in its two faces."""

    pairs: Floats = field(default_factory=lambda: np.zeros(3))
    offset_sum: Floats = field(default_factory=lambda: np.zeros(3))
    last_place: Floats = field(default_factory=lambda: np.full(3, np.nan))  # uncorrected

    def remember(self, face_offset: Floats, last_place: Floats) -> None:
        pairs = self.pairs + known(face_offset).sum(axis=0)
        kept = _REMEMBERED_PAIRS / np.maximum(pairs, _REMEMBERED_PAIRS)
        self.offset_sum = (self.offset_sum + fill_nan(face_offset, 0.0).sum(axis=0)) * kept
        self.pairs, self.last_place = pairs * kept, last_place


def screened(
    prisms: dict[str, Prism], sights: StationSights, by_target: dict[str, Integers], count: int
) -> tuple[StationSights, Floats, Mask]:
    """The sights as if each had both faces; the variance that this adds; and the wrong prisms.

    `prisms` take in the first `count` sights. A wild sight shows only hours later, too late to
    keep it out of the adjustment, which has its own test for it.
    """
    last_places = np.full_like(sights.place, np.nan)
    for name in by_target.keys() & prisms.keys():
        last_places[by_target[name]] = prisms[name].last_place
    another = _at_another_prism(sights.place, last_places, prisms)
    by_target = {name: own[~another[own]] for name, own in by_target.items()}
    by_target = {name: own for name, own in by_target.items() if own.size}
    place, added_variance = _as_both_faces(prisms, sights, by_target)

    before = last_places.copy()
    for own in by_target.values():
        before[own[1:]] = place[own[:-1]]
    limit_mm = _WILD_MM + _WILD_PPM * place[:, :1] / 1e6
    leaps = (_apart_mm(place, before) - limit_mm).max(axis=1) > 0
    wild = np.zeros(len(sights), bool)
    for name, own in by_target.items():
        for at in np.flatnonzero(leaps[own]):
            if not (at and wild[own[at - 1]]):
                # Wild are the sights until one of the next two is back where the prism was.
                sight, soon = own[at], own[at : at + 3]
                soon = soon[sights.time_d[soon] < sights.time_d[sight] + _NEXT_SIGHT_D]
                is_back = (_apart_mm(place[soon], before[sight]) < limit_mm[sight] / 2).all(axis=1)
                wild[soon[: is_back.argmax()]] = True
        if (good := own[(own < count) & ~wild[own]]).size:
            prisms.setdefault(name, Prism()).remember(sights.face_offset[good], place[good[-1]])
    sights = replace(sights, place=place, is_reference=sights.is_reference & ~another)
    return sights, added_variance, another | wild


def _at_another_prism(place: Floats, last_places: Floats, prisms: dict[str, Prism]) -> Mask:
    """Where a sight is far from its own prism's last place, and at that of another."""
    all_places = np.reshape([prism.last_place for prism in prisms.values()], (-1, 3))
    found = np.zeros(len(place), bool)
    for sight in np.flatnonzero(_apart_mm(place, last_places).max(axis=1) > _OTHER_PRISM_MM):
        found[sight] = (_apart_mm(all_places, place[sight]).max(axis=1) < _SAME_PRISM_MM).any()
    return found


def _as_both_faces(
    prisms: dict[str, Prism], sights: StationSights, by_target: dict[str, Integers]
) -> tuple[Floats, Floats]:
    """Move each single face by its target's mean offset so far."""
    pairs, total = known(sights.face_offset).astype(float), fill_nan(sights.face_offset, 0.0)
    for name, own in by_target.items():
        prism = prisms.get(name) or Prism()
        pairs[own] = prism.pairs + pairs[own].cumsum(axis=0)
        total[own] = prism.offset_sum + total[own].cumsum(axis=0)
    sign = np.array([0, 1, -1])[sights.face, None]
    # The offset does not matter to a station that only ever reads face I.
    matters = np.logical_or.accumulate(sights.face != 1)
    matters |= any(prism.pairs[DISTANCE] for prism in prisms.values())
    is_unknown = matters & (pairs[:, DISTANCE] == 0)
    place = sights.place - sign * total / np.maximum(pairs, 1)
    return place, np.outer(is_unknown, _UNKNOWN_FACE_OFFSET**2)


def _apart_mm(places: Floats, other: Floats) -> Floats:
    """For each part of a place. It is 0 for a part that either lacks."""
    apart = places - other
    apart[:, DIRECTION] = wrapped(apart[:, DIRECTION])
    return fill_nan(np.abs(apart) * mm_per_unit(places), 0.0)
