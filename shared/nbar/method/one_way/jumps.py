"""Which sudden change explains the references' sights best: of one sight, a prism, or the station.

Each explanation adds a few unknowns, from one sight on. Its evidence is the logarithm of the
Bayes factor: how much more probable the observations are with it than without.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask
from nbar.method.one_way.kalman import Adjustment, Step
from nbar.method.one_way.observed import ZENITH
from nbar.method.one_way.unknowns import COLUMN

_SUSPICIOUS_SIGMAS = 3.5  # No explanation is sought unless an observation misses by this much.
_NEEDED_EVIDENCE = 10.0  # A single value must miss by about 5 standard deviations.
_CLEAR_LEAD = 3.0  # One explanation is then 20 times as probable as the other.
_SIZES = np.array([1.0, 5.0, 30.0, 1e3, 3e4])  # A change may be this many times its usual size.
_USUAL_MM = 5.0
_BENDING_ARCSEC = 3.0  # of one beam alone: k changes by 0.2 on 1 km. It has no larger size.


class Reason(Enum):
    SIGHT = auto()
    REFERENCE = auto()
    BENDING = auto()  # of one reference's beam
    AIR = auto()
    TURN = auto()
    TILT = auto()
    SHIFT = auto()


_TILT = {"tilt_x": 10.0, "tilt_y": 10.0, "orientation": 10.0}
_COMMON_REASONS = {
    Reason.AIR: {"air": 5.0, "index": 2.0},
    Reason.TURN: {"orientation": 20.0},
    Reason.TILT: _TILT,
    Reason.SHIFT: {
        **dict.fromkeys(("shift_x", "shift_y", "shift_up"), _USUAL_MM),
        **{name: size / 5 for name, size in _TILT.items()},
    },
}
"""The unknowns that each changes, with the usual size of that change."""
OF_THE_STATION = (Reason.TURN, Reason.TILT, Reason.SHIFT)


@dataclass(frozen=True)
class Origins:
    """Where each observation of an adjustment comes from."""

    sight: Integers  # -1 for the weather
    reference: Integers  # likewise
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
    step: Step | None  # for a reason that is common to all references
    rivals: frozenset[Reason] = frozenset()  # the reasons that explain nearly as well


def likeliest_jump(adjustment: Adjustment, origins: Origins) -> Jump | None:
    if np.abs(adjustment.white_misfits).max(initial=0) < _SUSPICIOUS_SIGMAS:
        return None
    jumps = list(_explanations(adjustment, origins))
    best = max(jumps, key=lambda jump: jump.evidence, default=None)
    if best is None or best.evidence < _NEEDED_EVIDENCE:
        return None
    close = [jump for jump in jumps if jump.evidence > best.evidence - _CLEAR_LEAD]
    # In doubt, leave observations out: a correction would reach every target.
    own = [jump for jump in close if jump.step is None]
    best = max(own or close, key=lambda jump: jump.evidence)
    rivals = frozenset(jump.reason for jump in close) - {best.reason}
    return Jump(best.reason, best.evidence, best.sight, best.rows, best.step, rivals)


def _explanations(adjustment: Adjustment, origins: Origins) -> Iterator[Jump]:
    """For each reason, the sight at which it fits best."""
    sights, firsts = np.unique(origins.sight, return_index=True)
    sights, firsts = sights[sights >= 0], firsts[sights >= 0]
    if not sights.size:
        return
    time_d = adjustment.observed.time_d
    from_then_on = time_d >= time_d[firsts, None]
    same_reference = origins.reference == origins.reference[firsts, None]
    of_a_prism = np.eye(3)[origins.part] * (_USUAL_MM / origins.mm_per_unit)[:, None]
    for reason, rows in (
        (Reason.SIGHT, origins.sight == sights[:, None]),
        (Reason.REFERENCE, from_then_on & same_reference),
    ):
        evidence, at, _ = _best_fit(adjustment, rows, of_a_prism)
        yield Jump(reason, evidence, sights[at], rows[at], None)
    bent = from_then_on & same_reference & (origins.part == ZENITH)
    evidence, at, _ = _best_fit(adjustment, bent, np.full((len(time_d), 1), _BENDING_ARCSEC), 1)
    yield Jump(Reason.BENDING, evidence, sights[at], bent[at], None)

    # One reference alone cannot show that the station has tilted or shifted.
    by_several = (from_then_on & ~same_reference & (origins.reference >= 0)).any(axis=1)
    for reason, usual in _COMMON_REASONS.items():
        rows = from_then_on & (by_several[:, None] | (reason in (Reason.AIR, Reason.TURN)))
        sigma = np.zeros(len(adjustment.prior.values))
        sigma[[COLUMN[name] for name in usual]] = list(usual.values())
        effects = (adjustment.observed.weights * sigma)[:, sigma > 0]
        evidence, at, size = _best_fit(
            adjustment, rows, effects, 1 if reason is Reason.AIR else None
        )
        step = Step(time_d[firsts[at]], (size * sigma) ** 2)
        yield Jump(reason, evidence, sights[at], from_then_on[at], step)


def _best_fit(
    adjustment: Adjustment, rows: Mask, effects: Floats, sizes: int | None = None
) -> tuple[float, int, float]:
    """The greatest evidence, with the choice of `rows` and the size that give it.

    `effects` is [observation, new unknown], for new unknowns of variance 1. Only the first `sizes`
    of _SIZES are tried.
    """
    white = adjustment.whitening @ (rows[:, :, None] * effects)
    strength, axes = np.linalg.eigh(white.transpose(0, 2, 1) @ white)
    fit = np.einsum("ci,cij->cj", adjustment.white_misfits @ white, axes)
    variance = _SIZES[:sizes, None, None] ** 2
    gain = 1 + variance * np.maximum(strength, 0)
    evidence = (variance * fit**2 / gain - np.log(gain)).sum(axis=2) / 2
    size, choice = np.unravel_index(evidence.argmax(), evidence.shape)
    return float(evidence[size, choice]), int(choice), float(_SIZES[size])
