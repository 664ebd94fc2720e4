"""The way from one place to another, in mm, with its uncertainty.

A displacement has four parts: along the line of sight, across it to the right, up, and outward,
which is the level part along the line.
"""

import numpy as np

from nbar.method.arrays import ARCSEC, Floats, fill_nan
from nbar.method.one_way.observed import DIRECTION, DISTANCE, ZENITH, mm_per_unit

ALONG, ACROSS, UP, OUTWARD = range(4)


def displacement_mm(place: Floats, start: Floats) -> Floats:
    (level_mm, up_mm), (level0_mm, up0_mm) = _level_and_up_mm(place), _level_and_up_mm(start)
    turn_rad = (place[..., DIRECTION] - start[..., DIRECTION]) * ARCSEC
    along_mm = place[..., DISTANCE] - start[..., DISTANCE]
    outward_mm = level_mm * np.cos(fill_nan(turn_rad, 0.0)) - level0_mm
    return np.stack([along_mm, level_mm * np.sin(turn_rad), up_mm - up0_mm, outward_mm], axis=-1)


def sigmas_mm(place: Floats, variance: Floats) -> Floats:
    """The standard deviations of the four parts, from the variances of a place."""
    along, across, tilted = (variance * mm_per_unit(place) ** 2).T
    sin2 = np.sin(place[..., ZENITH] * ARCSEC) ** 2
    up, outward = along * (1 - sin2) + tilted * sin2, along * sin2 + tilted * (1 - sin2)
    across = np.where(np.isnan(place[..., DIRECTION]), np.nan, across)
    return np.asarray(np.sqrt(np.stack([along, across, up, outward], axis=-1)))


def length_mm(mm: Floats, sigma_mm: Floats) -> tuple[Floats, Floats]:
    """The length of a displacement in space, and its uncertainty in its own direction."""
    squares, variance = mm[..., ACROSS:] ** 2, sigma_mm[..., ACROSS:] ** 2
    squares[..., 0], variance[..., 0] = fill_nan(squares[..., 0], 0), fill_nan(variance[..., 0], 0)
    weight = squares + 1e-12
    return np.sqrt(squares.sum(-1)), np.sqrt((weight * variance).sum(-1) / weight.sum(-1))


def _level_and_up_mm(place: Floats) -> tuple[Floats, Floats]:
    zenith_rad = place[..., ZENITH] * ARCSEC
    return place[..., DISTANCE] * np.sin(zenith_rad), place[..., DISTANCE] * np.cos(zenith_rad)
