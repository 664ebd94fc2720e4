"""Which sudden change explains the references' sights best: of one sight, a prism, or the station.

Each explanation adds a few unknowns, from one sight on. Its evidence is the logarithm of the
Bayes factor: how much more probable the observations are with it than without.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask
from nbar.method.one_way.kalman import Adjustment, Step
from nbar.method.one_way.observed import ZENITH
from nbar.method.one_way.unknowns import COLUMN

_SUSPICIOUS_SIGMAS = 3.5  # No explanation is sought unless an observation misses by this much.
_NEEDED_EVIDENCE = 10.0  # A single value must miss by about 5 standard deviations.
_CLEAR_LEAD = 3.0  # One explanation is then 20 times as probable as the other.
_CHANGED_SIGMAS = np.array([1.5, 1.5, 4.0])  # of a place's parts; the air bends a zenith angle too
_SIZES = np.array([1.0, 5.0, 30.0, 1e3, 3e4])  # A change may be this many times its usual size.
_USUAL_MM = 5.0
_BENDING_ARCSEC = 3.0  # of one beam alone: k changes by 0.2 on 1 km


class Reason(Enum):
    SIGHT = auto()
    REFERENCE = auto()
    BENDING = auto()  # of one reference's beam
    AIR = auto()
    TURN = auto()
    TILT = auto()
    SHIFT = auto()
    CONSTANT = auto()  # of the distance meter


OF_ONE_REFERENCE = (Reason.SIGHT, Reason.REFERENCE, Reason.BENDING)
OF_THE_STATION = (Reason.TURN, Reason.TILT, Reason.SHIFT, Reason.CONSTANT)

_TILT = {"tilt_x": 10.0, "tilt_y": 10.0, "orientation": 10.0}
_USUAL_CHANGES = {
    Reason.AIR: {"air": 5.0, "sensor": 5.0, "index": 2.0},
    Reason.TURN: {"orientation": 20.0},
    Reason.TILT: {**_TILT, "index": 10.0},
    Reason.CONSTANT: {"constant": _USUAL_MM},
    Reason.SHIFT: {
        **dict.fromkeys(("shift_x", "shift_y", "shift_up"), _USUAL_MM),
        **{name: size / 5 for name, size in _TILT.items()},
    },
}


@dataclass(frozen=True)
class Origins:
    """Where each observation of an adjustment comes from."""

    sight: Integers  # -1 for the weather, as are the next two
    column: Integers  # of the reference's first unknown
    part: Integers  # DISTANCE, DIRECTION or ZENITH
    mm_per_unit: Floats

    def __getitem__(self, rows: Mask | Integers) -> "Origins":
        return Origins(*(values[rows] for values in vars(self).values()))


@dataclass(frozen=True)
class Jump:
    reason: Reason
    evidence: float
    sight: int  # the first that shows it
    rows: Mask  # the observations that it changes
    change: Floats  # in mm for each part of a reference's place, else of the unknowns in `step`
    step: Step | None = None  # None where the observations can only be left out
    rivals: frozenset[Reason] = frozenset()  # the reasons that explain nearly as well


def likeliest_jump(adjustment: Adjustment, origins: Origins) -> Jump | None:
    if np.abs(adjustment.white_misfits).max(initial=0) < _SUSPICIOUS_SIGMAS:
        return None
    jumps = list(_explanations(adjustment, origins))
    evidence = max((jump.evidence for jump in jumps), default=0)
    if evidence < _NEEDED_EVIDENCE:
        return None
    close = [jump for jump in jumps if jump.evidence > evidence - _CLEAR_LEAD]
    # In doubt, blame one reference: a change of the station would reach every target.
    own = [jump for jump in close if jump.reason in OF_ONE_REFERENCE]
    best = max(own or close, key=lambda jump: jump.evidence)
    return replace(best, rivals=frozenset(jump.reason for jump in close) - {best.reason})


class _Starts(NamedTuple):
    """The sights at which a jump may first show. The masks are [sight, observation]."""

    sight: Integers
    time_d: Floats
    from_then_on: Mask
    same_reference: Mask


def _explanations(adjustment: Adjustment, origins: Origins) -> Iterator[Jump]:
    """For each reason, the sight at which it fits best."""
    sights, firsts = np.unique(origins.sight, return_index=True)
    sights, firsts = sights[sights >= 0], firsts[sights >= 0]
    if not sights.size:
        return
    time_d = adjustment.observed.time_d
    same_reference = origins.column == origins.column[firsts, None]
    starts = _Starts(sights, time_d[firsts], time_d >= time_d[firsts, None], same_reference)
    yield from _of_one_reference(adjustment, origins, starts)
    yield from _of_all_references(adjustment, origins, starts)


def _of_one_reference(adjustment: Adjustment, origins: Origins, starts: _Starts) -> Iterator[Jump]:
    sights, count = starts.sight, len(adjustment.prior.values)
    of_a_prism = np.eye(3)[origins.part] * (_USUAL_MM / origins.mm_per_unit)[:, None]

    rows = origins.sight == sights[:, None]
    fit = _best_fit(adjustment, rows, of_a_prism, _SIZES)
    yield Jump(Reason.SIGHT, fit.evidence, sights[fit.at], rows[fit.at], _USUAL_MM * fit.values)

    rows = starts.from_then_on & starts.same_reference
    fit = _best_fit(adjustment, rows, of_a_prism, _SIZES)
    own, variance = origins[origins.sight == sights[fit.at]], np.zeros(count)
    # The parts of its place that show no change stay as well known as they were.
    changed = (fit.sigmas > _CHANGED_SIGMAS) | (fit.sigmas == fit.sigmas.max())
    sigma = fit.size * _USUAL_MM / own.mm_per_unit * changed[own.part]
    variance[own.column + own.part] = sigma**2
    step, mm = Step(starts.time_d[fit.at], variance), _USUAL_MM * fit.values * changed
    yield Jump(Reason.REFERENCE, fit.evidence, sights[fit.at], rows[fit.at], mm, step)

    rows = rows & (origins.part == ZENITH)
    bending = np.full((len(origins.part), 1), _BENDING_ARCSEC)
    fit = _best_fit(adjustment, rows, bending, _SIZES[:1])
    mm = np.zeros(3)
    mm[ZENITH] = _BENDING_ARCSEC * fit.values[0] * origins.mm_per_unit[rows[fit.at].argmax()]
    yield Jump(Reason.BENDING, fit.evidence, sights[fit.at], rows[fit.at], mm)


def _of_all_references(adjustment: Adjustment, origins: Origins, starts: _Starts) -> Iterator[Jump]:
    """One reference alone can show a change of the air or a turn, but nothing else."""
    sights, from_then_on, count = starts.sight, starts.from_then_on, len(adjustment.prior.values)
    of_others = (from_then_on & ~starts.same_reference & (origins.column >= 0)).sum(axis=1)
    for reason, usual in _USUAL_CHANGES.items():
        rows = from_then_on & ((of_others[:, None] > 0) | (reason in (Reason.AIR, Reason.TURN)))
        sigma = np.zeros(count)
        sigma[[COLUMN[name] for name in usual]] = list(usual.values())
        effects = (adjustment.observed.weights * sigma)[:, sigma > 0]
        fit = _best_fit(adjustment, rows, effects, _SIZES[:1] if reason is Reason.AIR else _SIZES)
        step, change = Step(starts.time_d[fit.at], (fit.size * sigma) ** 2), np.zeros(count)
        change[sigma > 0] = sigma[sigma > 0] * fit.values
        yield Jump(reason, fit.evidence, sights[fit.at], rows[fit.at], change, step)


class _Fit(NamedTuple):
    evidence: float
    at: int  # the choice of rows
    size: float
    values: Floats  # of the new unknowns
    sigmas: Floats  # how many standard deviations each is from 0


def _best_fit(adjustment: Adjustment, rows: Mask, effects: Floats, sizes: Floats) -> _Fit:
    """`rows` is [choice, observation], and `effects` [observation, new unknown].

    The new unknowns are 0 ± one of `sizes`.
    """
    white = adjustment.whitening @ (rows[:, :, None] * effects)
    strength, axes = np.linalg.eigh(white.transpose(0, 2, 1) @ white)
    pull = np.einsum("ci,cij->cj", adjustment.white_misfits @ white, axes)
    before = sizes[:, None, None] ** 2
    after = before / (1 + before * np.maximum(strength, 0))
    evidence = (after * pull**2 + np.log(after / before)).sum(axis=2) / 2
    size, at = np.unravel_index(evidence.argmax(), evidence.shape)
    values = axes[at] @ (after[size, at] * pull[at])
    sigmas = np.abs(values) / np.sqrt(axes[at] ** 2 @ after[size, at])
    return _Fit(
        evidence[size, at],
        int(at),
        float(sizes[size]),
        values,
        sigmas,
    )
