"""What the jumps of a window mean: flags on sights, events, and references that stop counting."""

import math
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import Floats
from nbar.method.one_way.jumps import OF_ONE_REFERENCE, OF_THE_STATION, Jump, Reason
from nbar.method.one_way.observed import DISTANCE, HOUR, ZENITH, Corrected, Flag
from nbar.method.one_way.unknowns import COLUMN
from nbar.method.one_way.window import Window

_LONGEST_BENDING_D = 6 * HOUR  # A zenith angle that disagrees for longer is of a moved prism.
_SHIFT = [COLUMN[name] for name in ("shift_x", "shift_y", "shift_up", "constant")]
_TURN_AND_TILT = [COLUMN[name] for name in ("orientation", "tilt_x", "tilt_y", "index")]


class Event(NamedTuple):
    time_d: float
    kind: str  # reference_moved, station_moved or station_uncertain
    target: str | None
    size_mm: float = math.nan
    size_arcsec: float = math.nan


def mark_jumps(window: Window, corrected: Corrected, checks_d: Floats) -> list[Event]:
    """A jump after the block's end is found again in the next block, and is told then."""
    events, sights, origins = [], window.sights, window.origins
    for sight in origins.sight[(origins.part == ZENITH) & (origins.sight < window.count)]:
        window.reference_of(sight).bent_d = None
    references = np.flatnonzero(sights.is_reference[: window.count]).tolist()

    def mark_those_that_just_jumped() -> None:
        for sight in references:
            if window.reference_of(sight).has_just_jumped(sights.time_d[sight]):
                corrected.flags[sight] |= Flag.REFERENCE_MOVED

    mark_those_that_just_jumped()
    for jump in sorted(window.jumps, key=lambda jump: jump.sight):
        if jump.reason in OF_THE_STATION:
            events += _of_the_station(window, jump, corrected, checks_d)
        elif jump.reason in OF_ONE_REFERENCE and jump.sight < window.count:
            events += _of_a_reference(window, jump, corrected)
            mark_those_that_just_jumped()
        elif jump.sight < window.count and not jump.rivals.isdisjoint(OF_THE_STATION):
            events.append(_in_doubt(window, jump, corrected))
    return events


def _of_a_reference(window: Window, jump: Jump, corrected: Corrected) -> list[Event]:
    sight, reference = jump.sight, window.reference_of(jump.sight)
    time_d, name = window.sights.time_d[sight], str(window.sights.target[sight])
    if jump.reason is Reason.SIGHT:
        in_doubt = Reason.REFERENCE in jump.rivals  # The next block will tell.
        corrected.flags[sight] |= Flag.REFERENCE_MOVED if in_doubt else Flag.REFERENCE_SKIPPED
        return []
    if jump.reason is Reason.BENDING:
        reference.bent_d = reference.bent_d or time_d
        if time_d - reference.bent_d < _LONGEST_BENDING_D:
            return []
    reference.jumped_d = time_d
    reference.counts &= jump.step is not None
    if reference.counts:
        reference.jumps_mm = reference.jumps_mm + jump.change
    events = [Event(time_d, "reference_moved", name, math.hypot(*jump.change))]
    sound = sum(
        one.seen_d > time_d - 1 and not one.has_just_jumped(time_d)
        for one in window.references.values()
    )
    if sound < 2 or not jump.rivals.isdisjoint(OF_THE_STATION):
        events.append(_in_doubt(window, jump, corrected))
    return events


def _in_doubt(window: Window, jump: Jump, corrected: Corrected) -> Event:
    """The jump was put down to something else, but may be the station's."""
    corrected.flags[jump.sight :] |= Flag.STATION_UNCERTAIN
    return Event(window.sights.time_d[jump.sight], "station_uncertain", None)


def _of_the_station(
    window: Window, jump: Jump, corrected: Corrected, checks_d: Floats
) -> list[Event]:
    """Sights since the last reference before the jump may be from either side of it."""
    time_d, jump_d = window.sights.time_d[: window.count], window.sights.time_d[jump.sight]
    between = np.flatnonzero(
        (checks_d[checks_d < jump_d].max(initial=0) < time_d) & (time_d < jump_d)
    )
    effects = window.effects(between, window.orientation_arcsec(time_d[between]))
    doubt = (effects @ jump.change) ** 2
    corrected.variance[between] += doubt
    corrected.air_variance[between] += doubt[:, DISTANCE]
    corrected.flags[between] |= Flag.STATION_UNCERTAIN
    if jump.sight >= window.count:
        return []
    flag = Flag.STATION_UNCERTAIN if Reason.AIR in jump.rivals else Flag.STATION_MOVED
    corrected.flags[time_d >= jump_d] |= flag
    sizes = math.hypot(*jump.change[_SHIFT]), math.hypot(*jump.change[_TURN_AND_TILT])
    return [Event(jump_d, str(flag.name).lower(), None, *sizes)]
