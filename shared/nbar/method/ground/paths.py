"""Which epochs share a path: a line with its instruments at the same heights above the ground."""

from dataclasses import dataclass

import numpy as np

from nbar.method import geometry
from nbar.method.arrays import Floats, Groups, Integers, fill_nan, numbered
from nbar.method.blocks import in_blocks
from nbar.method.ground.profile import Paths
from nbar.method.inputs import Observations, Parameters

_LOWEST_M = 0.1  # The shapes of the ground layer have no value on the ground itself.
_HEIGHT_STEP = 1.02  # Heights are rounded to powers of this, so that a long series has few paths.


@dataclass(frozen=True)
class PathsOfEpochs:
    paths: Paths
    line: Integers  # of each path
    of_epoch: Integers  # the number of each epoch's path


def of_epochs(observed: Observations, parameters: Parameters) -> PathsOfEpochs:
    """A path has the median length and rise of its line, and runs in the line's direction."""
    one, two = (
        np.maximum(fill_nan(end.above_ground_m, parameters.above_ground_m), _LOWEST_M)
        for end in (observed.end1, observed.end2)
    )
    above_m = np.where(observed.direction > 0, [one, two], [two, one])
    steps = np.round(np.log(above_m) / np.log(_HEIGHT_STEP)).astype(np.int64)
    path = numbered(observed.line, *steps)
    first = np.unique(path, return_index=True)[1]

    lines, line = Groups(observed.line, observed.leading), observed.line[first]
    outline = in_blocks(_outline_m, len(path), observed, parameters)
    length_m, rise_m = (lines.median(values)[line] for values in outline)
    return PathsOfEpochs(Paths(length_m, rise_m, *_HEIGHT_STEP ** steps[:, first]), line, path)


def _outline_m(observed: Observations, parameters: Parameters) -> tuple[Floats, Floats]:
    """Each epoch's length and rise. They need no correction for the air here."""
    N = parameters.reference_N or 0.0  # In the meter's own air, only its applied ppm is undone.
    N_bar = np.full(len(observed.line), N)
    line = geometry.improve(observed, geometry.first_guess(observed), N_bar, N)
    return line.chord_m, observed.direction * line.height_difference_m
