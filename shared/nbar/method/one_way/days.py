"""One day of one station: from its sights and its state, to results and the next state."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import Floats, Integers
from nbar.method.one_way.corrector import BLOCKS_IN_A_DAY, LOOK_AHEAD_D, Corrector
from nbar.method.one_way.events import Event
from nbar.method.one_way.observed import (
    HOUR,
    Corrected,
    Flag,
    SeriesParameters,
    StationSights,
    noise_variance,
)
from nbar.method.one_way.prisms import Prism, screened
from nbar.method.one_way.tracks import Compared, Track


@dataclass
class StationState:
    """All that the next day needs from the days before."""

    corrector: Corrector | None = None
    prisms: dict[str, Prism] = field(default_factory=dict)
    tracks: dict[str, Track] = field(default_factory=dict)


class DayResults(NamedTuple):
    """The arrays are for the sights in `rows`, and are NaN where a wrong prism was sighted."""

    rows: slice
    distance_mm: Floats
    air_variance: Floats
    compared: Compared
    flags: Integers
    events: list[Event]


def compute_day(
    state: StationState, every: StationSights, day: int, parameters: SeriesParameters
) -> DayResults:
    """Changes `state`. `every` sight of that day and of the next three hours must be given."""
    rows = every.between(day, day + 1)
    count = rows.stop - rows.start
    sights = every[every.between(day, day + 1 + 3 * HOUR)]
    order = np.argsort(sights.target, kind="stable")
    names, starts = np.unique(sights.target[order], return_index=True)
    by_target = dict(zip(names.tolist(), np.split(order, starts[1:]), strict=True))

    sights, of_one_face, wrong = screened(state.prisms, sights, by_target, count)
    noise = noise_variance(sights, parameters) + of_one_face
    corrected, events = _corrected(state, sights, noise, day, parameters)
    flags = corrected.flags | Flag.ONE_FACE * (sights.face[:count] > 0)
    flags[wrong[:count]] = Flag.WRONG_PRISM

    compared = Compared(*(np.full((count, width), np.nan) for width in (3, 3, 3, 3, 3, 1)))
    quick, slow = noise[:count] + corrected.quick_variance, corrected.variance
    for name, own in by_target.items():
        for part in _parts(sights, own[(own < count) & ~wrong[own]]):
            prism, from_d = int(sights.prism[part[0]]), sights.baseline_from_d[part[0]]
            track = state.tracks[name] = state.tracks.get(name) or Track(prism, from_d)
            if track.prism != prism:
                track.replace_prism(prism)
                flags[part[0]] |= Flag.PRISM_REPLACED
            if track.baseline_from_d != from_d:
                track.restart_baseline(from_d)
            time_d, place = sights.time_d[part], corrected.place[part]
            found = track.follow(time_d, place, quick[part], slow[part], parameters.baseline_hours)
            for whole, values in zip(compared, found, strict=True):
                whole[part] = values
    distance_mm = np.where(wrong[:count], np.nan, corrected.distance_mm)
    return DayResults(rows, distance_mm, corrected.air_variance, compared, flags, events)


def _corrected(
    state: StationState,
    sights: StationSights,
    noise: Floats,
    day: int,
    parameters: SeriesParameters,
) -> tuple[Corrected, list[Event]]:
    corrector = state.corrector = state.corrector or Corrector.starting_with(sights)
    for name in corrector.references.keys() & state.tracks.keys():
        reference, track = corrector.references[name], state.tracks[name]
        if (reference.jumped_d or 0) < track.days[0].time_d:  # A jump would pass for creep.
            reference.creep_mm_per_day = track.clear_velocity()[:3]
    blocks, events = [], []
    for start_d, end_d in pairwise(np.linspace(day, day + 1, BLOCKS_IN_A_DAY + 1)):
        rows = sights.between(start_d, end_d + LOOK_AHEAD_D)
        if (sights.time_d[rows] < end_d).any():
            block, found = corrector.correct(sights[rows], noise[rows], end_d, parameters)
            blocks.append(block)
            events += found
    return Corrected(*map(np.concatenate, zip(*blocks, strict=True))), events


def _parts(sights: StationSights, own: Integers) -> list[Integers]:
    """One target's sights, split where its prism or its baseline changes."""
    prism, from_d = sights.prism[own], sights.baseline_from_d[own]
    changes = np.flatnonzero((prism[1:] != prism[:-1]) | (from_d[1:] != from_d[:-1])) + 1
    return [own[start:end] for start, end in pairwise([0, *changes, len(own)]) if start < end]
