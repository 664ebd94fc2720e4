"""The visits to a line: the result of each, and its change since the first."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, known

FALSE_ALARMS = 0.05  # the share of the lines whose marks stayed that may be said to have moved
_FAR = 8.0  # standard deviations; the air alone takes no visit so far from the others
_FLOOR_M2 = 1e-14  # keeps a score finite where every sigma is set to zero


@dataclass(frozen=True)
class Visits:
    """The length, or the height difference, of each visit."""

    value_m: Floats
    u_m: Floats
    lasting_m: Floats  # the part of u_m that comes back in every visit with the same setup
    setup: Integers  # the same number for the same equipment and calibration


@dataclass(frozen=True)
class Changes:
    value_m: Floats
    u_m: Floats
    significant: Mask


def _changes(visits: Visits, reference: Integers) -> Changes:
    """Each visit minus its reference. The errors that both share have cancelled.

    With the same setup, u² = u₁² + u₂² − 2·lasting₁·lasting₂. A reference itself has no change.
    """
    same_setup = visits.setup == visits.setup[reference]
    common_m2 = same_setup * visits.lasting_m * visits.lasting_m[reference]
    variance_m2 = visits.u_m**2 + visits.u_m[reference] ** 2 - 2 * common_m2
    u_m = np.sqrt(np.maximum(variance_m2, _FLOOR_M2))
    change_m = visits.value_m - visits.value_m[reference]
    significant = np.abs(change_m) > _limits(reference) * u_m
    is_reference = reference == np.arange(len(reference))
    change_m, u_m = np.where(is_reference, np.nan, [change_m, u_m])
    return Changes(change_m, u_m, significant)


def _limits(reference: Integers) -> Floats:
    """In standard deviations. S and Δh of each visit are tested, so more visits raise the limit."""
    tests = 2 * np.maximum(np.bincount(reference)[reference] - 1, 1)
    distinct, place = np.unique(tests, return_inverse=True)
    return np.array([NormalDist().inv_cdf(1 - FALSE_ALARMS / n / 2) for n in distinct])[place]


def since_the_first(visits: Visits, line: Integers) -> Changes:
    """The reference is the line's first visit that has a value."""
    number = np.arange(len(line), dtype=float)
    first = Groups(line, known(visits.value_m)).minimum(number)[line]
    return _changes(visits, np.where(known(first), first, number).astype(np.int64))


def _far_from_the_middle(visits: Visits, line: Integers) -> Mask:
    """Visits that differ from their line's median. Two halves that differ are both far from it."""
    order = np.lexsort((visits.value_m, line))  # A NaN sorts last.
    count = np.maximum(Groups(line, known(visits.value_m)).count(visits.value_m), 1)[line]
    start = np.searchsorted(line[order], line)
    low, high = order[start + (count - 1) // 2], order[start + count // 2]
    changes = (_changes(visits, middle) for middle in (low, high))
    return np.asarray(
        np.any([np.abs(change.value_m) > _FAR * change.u_m for change in changes], axis=0)
    )


@dataclass(frozen=True)
class VisitResults:
    """The visits of a campaign, in the order of its lines and then of time."""

    of_epoch: Integers
    line: Integers  # of each visit
    chord: Visits
    rise: Visits

    @property
    def moved(self) -> Mask:
        """Where S or Δh has changed since the line's first visit."""
        chord, rise = (since_the_first(found, self.line) for found in (self.chord, self.rise))
        return chord.significant | rise.significant

    @property
    def apart(self) -> Mask:
        """Where S or Δh is far from that of the line's middle visit."""
        return _far_from_the_middle(self.chord, self.line) | _far_from_the_middle(
            self.rise, self.line
        )
