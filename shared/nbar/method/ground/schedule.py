"""When the epochs of each line were observed, and which of them form a visit."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, fill_nan, known, numbered
from nbar.method.inputs import Observations, Parameters

HOUR_S = 3600
VISIT_GAP_S = 8 * HOUR_S  # A longer pause ends a visit, as the night between two working days does.
REPEAT_S = 10  # Readings this close together come from one pointing, and count as one epoch.

_CLOCK_SPAN_S = 10**12  # longer than the calendar
_UNTIMED_S = _CLOCK_SPAN_S // 2  # after every epoch that has a time


@dataclass(frozen=True)
class Schedule:
    """One element for each epoch."""

    elapsed_s: Integers  # since the line's first epoch; epochs without times are an hour apart
    sequence_s: Integers  # the same, but epochs that state the same time follow each other
    timed: Mask
    run: Integers  # the same number for epochs with the same setup and no long pause between them
    visit: Integers  # a run, or a window of a long one; 0, 1, ... by line and then by time
    share: Floats  # 1 over the number of readings that the epoch's pointing has


def of_epochs(observed: Observations, parameters: Parameters) -> Schedule:
    """An excluded epoch joins the visit before it, and changes nothing for the other epochs."""
    timed, leading = known(observed.time_s), observed.leading
    first_s = Groups(observed.line, leading).minimum(observed.time_s)[observed.line]
    rank = Groups(numbered(observed.line, timed, leading), leading).rank()
    since_s = np.maximum(fill_nan(observed.time_s - first_s, 0.0), 0)
    elapsed_s = np.where(timed, since_s, _UNTIMED_S + HOUR_S * rank).astype(np.int64)

    clock_s = in_one_sequence(observed.line, elapsed_s)
    order = np.flatnonzero(leading)[np.argsort(clock_s[leading], kind="stable")]
    ordered_s = clock_s[order]

    runs, visits = _runs_and_visits(ordered_s, timed[order], observed.setup[order], parameters)
    first_of_line = np.searchsorted(observed.line[order], observed.line)
    place = np.maximum(np.searchsorted(ordered_s, clock_s, side="right") - 1, first_of_line)
    place[order] = np.arange(len(order))

    ties = Groups(numbered(clock_s, leading), leading).rank()
    sequence_s = elapsed_s + 3 * REPEAT_S * ties
    share = 1 / _readings(in_one_sequence(observed.line, sequence_s), leading)
    return Schedule(elapsed_s, sequence_s, timed, runs[place], visits[place], share)


def in_one_sequence(group: Integers, elapsed_s: Integers) -> Integers:
    """Times that sort by group first, with a long pause between two groups."""
    return group * _CLOCK_SPAN_S + elapsed_s


def _readings(clock_s: Integers, leading: Mask) -> Integers:
    """How many leading epochs lie within REPEAT_S of each epoch; at least 1."""
    ordered_s = np.sort(clock_s[leading])
    last = np.searchsorted(ordered_s, clock_s + REPEAT_S, side="right")
    first = np.searchsorted(ordered_s, clock_s - REPEAT_S)
    return np.asarray(np.maximum(last - first, 1))


def _runs_and_visits(
    ordered_s: Integers, timed: Mask, setup: Integers, parameters: Parameters
) -> tuple[Integers, Integers]:
    after_pause = np.diff(ordered_s, prepend=-_CLOCK_SPAN_S) > VISIT_GAP_S
    pauses = np.cumsum(after_pause) - 1
    since_pause_s = timed * (ordered_s - ordered_s[after_pause][pauses])
    run = numbered(pauses, setup)
    visit = numbered(run, since_pause_s // round(parameters.pool_window_h * HOUR_S))
    first_epoch = np.unique(visit, return_index=True)[1]
    return run, numbered(first_epoch[visit])
