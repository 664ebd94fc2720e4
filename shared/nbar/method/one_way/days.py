"""One day of one station: from its sights and its state, to results and the next state."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask
from nbar.method.one_way.corrector import BLOCKS_IN_A_DAY, LOOK_AHEAD_D, Corrector
from nbar.method.one_way.events import Event
from nbar.method.one_way.observed import (
    DISTANCE,
    HOUR,
    Corrected,
    Flag,
    SeriesParameters,
    StationSights,
    noise_variance,
)
from nbar.method.one_way.prisms import Prism
from nbar.method.one_way.tracks import Movement, Track

_UNKNOWN_FACE_OFFSET = np.array([0.5, 10.0, 10.0])  # in mm and arcseconds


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
    movement: Movement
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

    sights, noise, wrong = _screened(state, sights, by_target, count, parameters)
    corrected, events = _corrected(state, sights, noise, day, parameters)
    flags = corrected.flags | Flag.ONE_FACE * (sights.face[:count] > 0)
    flags[wrong[:count]] = Flag.WRONG_PRISM

    shapes = [(count, 4)] * 3 + [(count,)] * 4
    movement = Movement(*(np.full(shape, np.nan) for shape in shapes))
    quick = noise[:count] + corrected.quick_variance
    for name, own in by_target.items():
        for part in _parts(sights, own[(own < count) & ~wrong[own]]):
            prism, from_d = int(sights.prism[part[0]]), sights.baseline_from_d[part[0]]
            track = state.tracks.setdefault(name, Track(prism, from_d))
            if track.prism != prism:
                track.replace_prism(prism)
                flags[part[0]] |= Flag.PRISM_REPLACED
            if track.baseline_from_d != from_d:
                track.restart_baseline(from_d)
            time_d, place, slow = (
                sights.time_d[part],
                corrected.place[part],
                corrected.variance[part],
            )
            moved = track.follow(time_d, place, quick[part], slow, parameters.baseline_hours)
            for whole, values in zip(movement, moved, strict=True):
                whole[part] = values
    distance_mm = np.where(wrong[:count], np.nan, corrected.distance_mm)
    return DayResults(rows, distance_mm, corrected.air_variance, movement, flags, events)


def _screened(
    state: StationState,
    sights: StationSights,
    by_target: dict[str, Integers],
    count: int,
    parameters: SeriesParameters,
) -> tuple[StationSights, Floats, Mask]:
    """The sights as if each had both faces; their variances; and where the prism is wrong.

    A wild sight shows only hours later, too late to keep it out of the adjustment. The
    adjustment has its own test for it.
    """
    place, noise = sights.place.copy(), noise_variance(sights, parameters)
    another, wild = np.zeros((2, len(sights)), bool)
    all_places = np.reshape([prism.last_place for prism in state.prisms.values()], (-1, 3))
    all_places = all_places[~np.isnan(all_places[:, DISTANCE])]
    turns_over = np.logical_or.accumulate(sights.face != 1)  # Else the offset never matters.
    turns_over |= any(prism.pairs.any() for prism in state.prisms.values())
    for name, own in by_target.items():
        prism = state.prisms.get(name, Prism())
        another[own] = prism.is_another(place[own], all_places)
        if not (own := own[~another[own]]).size:
            continue
        ours = sights[own]
        place[own], no_offset = prism.as_both_faces(ours)
        noise[own[no_offset & turns_over[own]]] += _UNKNOWN_FACE_OFFSET**2
        wild[own] = prism.is_wild(ours.time_d, place[own])
        if (good := (own < count) & ~wild[own]).any():
            prism.remember(ours[good])
            state.prisms[name] = prism
    screened = replace(sights, place=place, is_reference=sights.is_reference & ~another)
    return screened, noise, another | wild


def _corrected(
    state: StationState,
    sights: StationSights,
    noise: Floats,
    day: int,
    parameters: SeriesParameters,
) -> tuple[Corrected, list[Event]]:
    corrector = state.corrector = state.corrector or Corrector.starting_with(sights)
    for name in corrector.references.keys() & state.tracks.keys():
        corrector.references[name].creep_mm_per_day = state.tracks[name].clear_velocity()[:3]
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
    changes = (np.diff(sights.prism[own]) != 0) | (np.diff(sights.baseline_from_d[own]) != 0)
    return np.split(own, np.flatnonzero(changes) + 1) if own.size else []
