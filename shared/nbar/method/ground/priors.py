"""What the method expects of the air and the ground before it sees a line.

`python -m benchmarks.air.fit` finds SIZES from synthetic lines. It does not fit the other numbers:
docs/accuracy.md says where they come from. N is about 1 for each kelvin by which the air is
colder. A change to any of these numbers is a new METHOD_VERSION.
"""

from typing import NamedTuple

import numpy as np


class Sizes(NamedTuple):
    """The ground layers are those of a strength of 1. A sigma is that of a normal amplitude."""

    # By day, in N: how much of each of `signal.shapes` the warm layer has.
    day_convective: float
    day_log: float
    day_convective_sigma: float
    day_very_deep_sigma: float
    # By night, in N: the same for the cold layer.
    night_log: float
    night_shallow: float
    night_deep: float
    night_log_sigma: float
    night_shallow_sigma: float
    night_deep_sigma: float
    # Relative to the layer: how it varies from place to place, and the doubt of its bending near
    # the ends, over known terrain and over an assumed ground.
    patch_sigma: float
    mapped_sigma: float
    assumed_sigma: float
    # In N/m: horizontal layers by day, in neutral air, and what each unit of night adds.
    layers_day_sigma: float
    layers_neutral_sigma: float
    layers_night_sigma: float
    # In N/m: how much slower N falls with height by day, and how much faster at night.
    gradient_day: float
    gradient_night: float
    # In any weather: an even gradient in N/m; then, in N, deep layers that outlast the change of
    # day and night, and two fields along the line.
    gradient_sigma: float
    lingering_sigma: float
    local_field_sigma: float
    wide_field_sigma: float
    # How often each weather occurs, relative to neutral air.
    day_odds: float
    night_odds: float
    strong_night_odds: float


SIZES = Sizes(
    day_convective=0.38,
    day_log=0.34,
    day_convective_sigma=0.44,
    day_very_deep_sigma=0.98,
    night_log=0.17,
    night_shallow=0.42,
    night_deep=0.66,
    night_log_sigma=0.18,
    night_shallow_sigma=0.67,
    night_deep_sigma=0.46,
    patch_sigma=0.31,
    mapped_sigma=0.43,
    assumed_sigma=0.7,
    layers_day_sigma=0.0019,
    layers_neutral_sigma=0.0026,
    layers_night_sigma=0.00098,
    gradient_day=0.0011,
    gradient_night=0.0017,
    gradient_sigma=0.00099,
    lingering_sigma=0.26,
    local_field_sigma=0.067,
    wide_field_sigma=0.17,
    day_odds=0.47,
    night_odds=0.32,
    strong_night_odds=0.1,
)

# How much of the variance from the air two hours of a line have in common:
ALIKE_SHARE = 0.45  # if both are by day, or both at night
OPPOSITE_SHARE = 0.3  # with one sign by day, and the other at night
NIGHT_SHARE = 0.9  # of the rest, if both are at night: a night keeps its kind of inversion

# The kinds of weather. The clock plays no part: the observations say which kind holds. They are
# sunshine, cloud or wind by day, neutral air, four ever stronger inversions on the ground, and an
# inversion in horizontal layers.
DAY_STRENGTH = np.array([1, 0.5, 0, 0, 0, 0, 0, 0])
NIGHT_STRENGTH = np.array([0, 0, 0, 0.5, 1, 2, 4, 0])
DAYLIGHT = np.array([1, 1, 0.5, 0, 0, 0, 0, 0.5])  # the probability that the sun is up
ALOFT_ODDS, ALOFT_N_PER_M, ALOFT_LAYERS_SIGMA = 0.33, -0.012, 0.01  # of the last kind

# A strong inversion may bend the beam no more than a weak one. So that u holds in both, the
# variance from the air is larger at night by this share: over known terrain, and without it.
MAPPED_NIGHT_DOUBT, ASSUMED_NIGHT_DOUBT = 0.8, 2.2

# Depths and extents, in m.
LOG_DEPTH_M = 30.0
LAYER_DEPTHS_M = np.array([20.0, 70.0, 500.0])  # shallow, deep and very deep
PATCH_M = 300.0  # how far the surroundings of an end reach
LAYER_THICKNESS_M, LAYER_EXTENT_M = 180.0, 10_000.0
LOCAL_FIELD_M, WIDE_FIELD_M = 300.0, 2000.0

# The ground without terrain: level, a shallow valley, or a deep one.
VALLEY_SHARES = np.array([0.02, 0.25, 1.5])
LEVEL_GROUND_M = 6000.0  # On a line of this length, level ground is 1/e as likely as a valley.
VALLEY_SLOPE = 0.16
VALLEY_DEPTH_M, VALLEY_DEPTH_PER_LENGTH, VALLEY_DEPTH_PER_RISE = 10.0, 0.09, 0.06
TOWER_M = 18.0  # An instrument this high leaves 1/e of the valley.

# The ground with terrain: the beam is lower than the profile says, as high, or higher.
TERRAIN_ERRORS_M = np.array([-3.2, 0.0, 1.8])
TERRAIN_WEIGHTS = np.array([1.0, 2.0, 1.0])
FAULTY_N, FAULTY_URAD = 0.3, 5.0  # what a void or a buried beam adds

STEADY_SHARE = 0.6  # of the variance of a sensor, a measured height, and the meter's constant part
HEATING_CORRELATION = 0.9  # between the thermometers at the two ends

# Between two sights, the air changes as a random walk, by these amounts in one hour:
N_CHANGE_IN_AN_HOUR = 1.0  # A morning warms by 1 to 2 K an hour.
K_CHANGE_IN_AN_HOUR = 0.05  # A gradient of 0.01 K/m is 0.06 in k.
SHARE_CHANGED_IN_AN_HOUR = 0.5  # of the ground layer's bending, which reverses in a few hours
