"""The sun on the thermometers: how it heats them through a day.

The heating is its size at noon times cos(hour angle), and nothing at night. The clock may be wrong
and the place unknown. So every hour is tried as noon, and the daylight that the bending shows says
which is likely.
"""

import numpy as np

from nbar.method.arrays import Floats, Integers

HOURS = 24
LARGE_K = 1.0  # A heating above this at noon is flagged.

# The size at noon is small, usual or large, and either way known only to SPREAD of itself. It is in
# units of `NOON_HEATING_K`, so its RMS is 1. It has either sign: a series that cannot see the
# heating then gets no correction, but only a larger uncertainty.
SIZE_PROBABILITY, SPREAD = np.array([0.35, 0.53, 0.12]), 0.3
SIZES = np.array([0.2, 1.0, 3.0])
SIZES /= np.sqrt(SIZES**2 @ SIZE_PROBABILITY * (1 + SPREAD**2))

GUSTS = 0.15  # By this share, wind and cloud change the heating from one hour to the next.
_CONCENTRATION = 3.0  # of von Mises's distribution of noon, about an hour of sure daylight

_COS_HOUR_ANGLE = np.cos(2 * np.pi * (np.arange(HOURS) - np.arange(HOURS)[:, None] - 0.5) / HOURS)
SUN = np.maximum(_COS_HOUR_ANGLE, 0)
"""The heating over its size at noon, shaped (noons, hours)."""


def log_noon_weight(day_or_night: Floats, hours: Integers) -> Floats:
    """Of each noon. `day_or_night` runs from +1 to −1, and its last axis is that of the `hours`."""
    return _CONCENTRATION * day_or_night @ _COS_HOUR_ANGLE[:, hours].T


def rms_sun(daylight: Floats) -> Floats:
    """The RMS of SUN for an epoch alone, from the probability that the sun is up."""
    weight = np.exp(log_noon_weight(2 * daylight[:, None] - 1, np.array([0])))
    return np.asarray(np.sqrt(weight @ SUN[:, 0] ** 2 / weight.sum(axis=1)))
