"""The beam's clearance above the ground along a line: from a terrain profile, or assumed."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Mask, known
from nbar.method.ground import priors

# Cells along the line, as shares of its length. They are finest at the ends, where the beam is
# lowest. The first is 0.06 % of the line, and the middle ones are 2.5 %.
_EDGES = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2
NODES = (_EDGES[1:] + _EDGES[:-1]) / 2
WIDTHS = np.diff(_EDGES)

BOW_RAD_PER_M = (1 - 0.13) / 6_371_000  # (γ − δ)/S, with Gauss's k and the Earth's mean radius

_BURIED_M = 3.0  # The beam may seem this far under a model's surface by the model's noise alone.
_LOWEST_M = 1.5  # The beam is taken to be this high, or as high as the lower instrument.
_END_MISMATCH_M, _END_MISMATCH_SHARE = 20.0, 0.05  # A model rounds a summit off by up to 20 m.
_MOST_VOID = 1 / 3
_COARSE_STEP_M = 100.0  # SRTM's coarser grid has 90 m.
_CELL_M = 30.0  # of the Copernicus and SRTM models; their error sets in over this distance


@dataclass(frozen=True)
class Paths:
    """Beams over the ground, one element for each."""

    length_m: Floats
    rise_m: Floats
    above_ground1_m: Floats
    above_ground2_m: Floats

    def above_straight_ground_m(self, share: Floats) -> Floats:
        """The chord's height over a straight line between the feet of the instruments."""
        return self.above_ground1_m * (1 - share) + self.above_ground2_m * share

    def sag_m(self, share: Floats) -> Floats:
        """How far the beam lies under the line of evenly rising height: S·(γ − δ)·x(1 − x)/2."""
        return self.length_m**2 * BOW_RAD_PER_M / 2 * share * (1 - share)


@dataclass(frozen=True)
class Ground:
    """What the terrain says of each path."""

    clearance_m: Floats  # at each of the NODES; NaN where the ground must be assumed
    mapped: Mask  # whether a profile is used
    coarse: Mask  # its points are too far apart to show the ground near the instruments
    has_voids: Mask
    buried: Mask  # the beam passes under it
    mismatched: Mask  # its ends contradict the height difference, so it is not used

    @property
    def faulty(self) -> Mask:
        return self.has_voids | self.buried | self.mismatched

    @property
    def trusted(self) -> Mask:
        """Whether the profile shows the ground near the instruments."""
        return self.mapped & ~self.faulty & ~self.coarse


def ground_under(paths: Paths, profiles: list[tuple[Floats, Floats] | None]) -> Ground:
    """`profiles` has `along_m` and `ground_m` for each path that has a profile."""
    count = len(profiles)
    ground = Ground(np.full((count, len(NODES)), np.nan), *np.zeros((5, count), bool))
    for n, profile in enumerate(profiles):
        if profile is not None:
            _lay_profile(
                ground, n, Paths(*(values[n] for values in vars(paths).values())), *profile
            )
    return ground


def _lay_profile(ground: Ground, n: int, path: Paths, along_m: Floats, ground_m: Floats) -> None:
    """Stretch the profile to the line, and tilt it until each instrument has its stated height.

    A void is bridged by a straight line. A void at an end leaves nothing to tilt the profile by.
    """
    present = known(ground_m)
    ground.has_voids[n] = not present.all()
    if not (present[0] and present[-1] and along_m[-1] > along_m[0]):
        return
    share = (along_m - along_m[0]) / (along_m[-1] - along_m[0])
    if np.gradient(share)[~present].sum() > _MOST_VOID:
        return
    rise_m = ground_m[-1] - ground_m[0]
    mismatch_m = rise_m + path.above_ground2_m - path.above_ground1_m - path.rise_m
    if abs(mismatch_m) > _END_MISMATCH_M + _END_MISMATCH_SHARE * abs(path.rise_m):
        ground.mismatched[n] = True
        return

    share, relief_m = share[present], (ground_m - ground_m[0] - rise_m * share)[present]
    at = np.concatenate([NODES, share])
    clearance_m = path.above_straight_ground_m(at) - path.sag_m(at) - np.interp(at, share, relief_m)
    buried = clearance_m < -_BURIED_M
    ground.clearance_m[n] = np.where(buried, np.nan, clearance_m)[: len(NODES)]
    ground.mapped[n], ground.buried[n] = True, buried.any()
    ground.coarse[n] = max(share[1], 1 - share[-2]) * path.length_m > _COARSE_STEP_M


def clearances_m(paths: Paths, ground: Ground) -> tuple[Floats, Floats]:
    """Three possible clearances of each path, shaped (paths, 3, NODES), and their probabilities."""
    column = Paths(*(values[:, None, None] for values in vars(paths).values()))
    assumed_m = _assumed_m(column, NODES, priors.VALLEY_SHARES[:, None])
    from_end_m = column.length_m * np.minimum(NODES, 1 - NODES)
    error_m = priors.TERRAIN_ERRORS_M[:, None] * -np.expm1(-from_end_m / _CELL_M)
    lowest_m = np.minimum(np.minimum(column.above_ground1_m, column.above_ground2_m), _LOWEST_M)
    mapped_m = np.maximum(ground.clearance_m[:, None] + error_m, lowest_m)
    weight = np.ones((len(paths.length_m), len(priors.VALLEY_SHARES)))
    weight[:, 0] = np.exp(-paths.length_m / priors.LEVEL_GROUND_M)
    weight[ground.mapped] = priors.TERRAIN_WEIGHTS
    return np.where(known(mapped_m), mapped_m, assumed_m), weight / weight.sum(axis=1)[:, None]


def _assumed_m(path: Paths, share: Floats, valley_share: Floats | float) -> Floats:
    """Stations stand on high ground, with a valley between them. A tower stands in for a hill."""
    ground_rise_m = path.rise_m + path.above_ground1_m - path.above_ground2_m
    depth_m = (
        priors.VALLEY_DEPTH_M
        + priors.VALLEY_DEPTH_PER_LENGTH * path.length_m
        + priors.VALLEY_DEPTH_PER_RISE * np.abs(ground_rise_m)
    )
    fall_m = priors.VALLEY_SLOPE * path.length_m * share * (1 - share)
    hills = np.exp(-np.maximum(path.above_ground1_m, path.above_ground2_m) / priors.TOWER_M)
    valley_m = depth_m * -np.expm1(-fall_m / depth_m) * hills
    return path.above_straight_ground_m(share) + valley_share * valley_m


@dataclass(frozen=True)
class DrawnProfile:
    """Heights above instrument 1, on a flattened Earth, so that the beam sags."""

    along_m: Floats
    beam_m: Floats
    ground_m: Floats
    assumed: Mask  # where the ground is assumed, and not taken from the terrain


def draw_profile(
    length_m: float,
    height_difference_m: float,
    above_ground1_m: float,
    above_ground2_m: float,
    terrain: tuple[Floats, Floats] | None = None,
) -> DrawnProfile:
    """The beam and the ground as the method takes them. `terrain` is `along_m` and `ground_m`.

    Of the three grounds that the method assumes without terrain, this is the middle one. Where
    a profile lies above the beam it is drawn as it is, so that the fault shows.
    """
    path = Paths(
        *np.array([[length_m], [height_difference_m], [above_ground1_m], [above_ground2_m]])
    )
    if terrain is not None and ground_under(path, [terrain]).mapped[0]:
        along_m, ground_m = terrain
        share = (along_m - along_m[0]) / (along_m[-1] - along_m[0])
        assumed = np.isnan(ground_m)
        relief_m = ground_m - ground_m[0] - (ground_m[-1] - ground_m[0]) * share
        relief_m = np.interp(share, share[~assumed], relief_m[~assumed])
        clearance_m = path.above_straight_ground_m(share) - path.sag_m(share) - relief_m
    else:
        share, assumed = _EDGES, np.ones(len(_EDGES), bool)
        clearance_m = _assumed_m(path, share, priors.VALLEY_SHARES[1])
    beam_m = height_difference_m * share - path.sag_m(share)
    return DrawnProfile(share * length_m, beam_m, beam_m - clearance_m, assumed)
