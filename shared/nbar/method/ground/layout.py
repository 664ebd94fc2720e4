"""Which epochs share a path, a window, and an hour of the day."""

from dataclasses import dataclass, replace

import numpy as np

from nbar.method import geometry
from nbar.method.air import has_N
from nbar.method.arrays import Floats, Groups, Integers, fill_nan
from nbar.method.blocks import select
from nbar.method.ground.profile import Ground, Paths, ground_under
from nbar.method.ground.signal import Signal, of_paths
from nbar.method.inputs import Observations, Parameters, Terrain

HOURS = 24
_LOWEST_M = 0.1  # The shapes of the ground layer have no value on the ground itself.


@dataclass(frozen=True)
class Outline:
    """What the layout needs of each epoch, in the direction of its line."""

    chord_m: Floats
    rise_m: Floats
    ends_with_N: Integers  # 1 for end 1, 2 for end 2, and 3 for both

    @classmethod
    def of(cls, observed: Observations, parameters: Parameters) -> "Outline":
        """The distance needs no correction for the air here: a path is known only roughly."""
        N = parameters.reference_N or 0.0  # In the meter's own air, only its applied ppm is undone.
        N_bar = np.full(len(observed.line), N)
        line = geometry.improve(observed, geometry.first_guess(observed), N_bar, N)
        one, two = has_N(observed.end1, parameters), has_N(observed.end2, parameters)
        ends = np.where(observed.direction > 0, one + 2 * two, two + 2 * one)
        return cls(line.chord_m, observed.direction * line.height_difference_m, ends)


@dataclass(frozen=True)
class Layout:
    """A path is a line with its instruments at about the same heights above the ground."""

    paths: Paths
    line_of_path: Integers
    path: Integers  # of each epoch, as are the next two
    window: Integers
    hour: Integers  # 0 to 23, counted from the line's first epoch
    terrain: Terrain
    parameters: Parameters

    def air_of(self, numbers: Integers) -> tuple[Signal, Ground]:
        """What the air adds on some of the paths, and the ground under them."""
        paths, lines = select(self.paths, numbers), self.line_of_path[numbers].tolist()
        ground = ground_under(paths, [self.terrain.get(line) for line in lines])
        return of_paths(paths, ground, self.parameters), ground

    def of_rows(self, rows: Integers) -> tuple[Integers, "Layout"]:
        """The windows of some epochs, and a layout of these epochs that numbers them anew."""
        numbers, window = np.unique(self.window[rows], return_inverse=True)
        return numbers, replace(self, path=self.path[rows], window=window, hour=self.hour[rows])


def lay_out(
    observed: Observations, outline: Outline, terrain: Terrain, parameters: Parameters
) -> Layout:
    """Epochs share a window if they share a path, a span of time, and the kinds of observation."""
    everything = np.ones(len(observed.line), bool)
    lines = Groups(observed.line, everything)
    one, two = (
        fill_nan(end.above_ground_m, parameters.above_ground_m)
        for end in (observed.end1, observed.end2)
    )
    forward = observed.direction > 0
    above_m = np.maximum([np.where(forward, one, two), np.where(forward, two, one)], _LOWEST_M)
    # Heights within a factor of √2 of the line's usual one count as the same.
    classes = [np.round(np.log2(m / lines.median(m)[observed.line])) for m in above_m]
    path = _numbered(observed.line, *classes)
    by_path = Groups(path, everything)
    paths = Paths(
        by_path.median(outline.chord_m), by_path.median(outline.rise_m), *map(by_path.mean, above_m)
    )

    first_s = np.full(lines.size, np.nan)
    np.fmin.at(first_s, observed.line, observed.time_s)
    elapsed_h = (observed.time_s - first_s[observed.line]) / 3600
    kind = outline.ends_with_N + 4 * observed.measured
    window = _numbered(path, kind, fill_nan(np.floor(elapsed_h / parameters.pool_window_h), -1))
    # Without times, the epochs are spread over a day in their order.
    windows = Groups(window, everything)
    spread = windows.rank() * HOURS // np.maximum(windows.count(outline.chord_m), HOURS)[window]
    hour = fill_nan(np.round(elapsed_h) % HOURS, spread.astype(float))
    return Layout(
        paths,
        by_path.common(observed.line),
        path,
        window,
        hour.astype(np.int64),
        terrain,
        parameters,
    )


def _numbered(*keys: Floats | Integers) -> Integers:
    """0, 1, ... for each distinct combination of whole numbers, in their sorted order."""
    number = keys[0].astype(np.int64)
    for key in keys[1:]:
        combined = number * (int(np.ptp(key)) + 1) + (key - key.min()).astype(np.int64)
        number = np.unique(combined, return_inverse=True)[1]
    return number
