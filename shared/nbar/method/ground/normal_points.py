"""The epochs of a visit or a line, averaged to one normal point for each hour of the day."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Integers, Mask
from nbar.method.ground import priors
from nbar.method.ground.heating import HOURS
from nbar.method.ground.measure import Measure
from nbar.method.ground.schedule import HOUR_S


@dataclass(frozen=True)
class Circumstances:
    """What the pooling needs to know of each epoch, beside its measure."""

    elapsed_s: Integers
    timed: Mask
    share: Floats  # as how much of an epoch it counts
    daylight: Floats  # the probability that the sun is up


@dataclass(frozen=True)
class NormalPoints:
    """Each array but the first has the shape (groups, hours)."""

    hours: Integers  # those of the 24 in which some group has an epoch
    presence: Floats  # from 0 for an hour without epochs, to 1 for an hour with one or more
    value_m: Floats
    air_m: Floats
    noise_m: Floats
    heating_m: Floats
    noon_heating_m: Floats
    timed: Floats  # the share of the epochs that have a time
    daylight: Floats


def of_groups(group: Integers, epochs: Measure, when: Circumstances) -> NormalPoints:
    """An epoch between two full hours is divided between them, the nearer one getting more.

    The hours count from the group's first epoch. Many epochs in one hour have less noise than one,
    but they are one sample of the weather.
    """
    size = int(group.max()) + 1
    first_s = np.full(size, when.elapsed_s.max())
    np.minimum.at(first_s, group, when.elapsed_s)
    hour, late_s = np.divmod(when.elapsed_s - first_s[group], HOUR_S)
    share = when.share * np.array([HOUR_S - late_s, late_s]) / HOUR_S
    hours, place = np.unique(np.array([hour, hour + (late_s > 0)]) % HOURS, return_inverse=True)
    point = group * len(hours) + place.reshape(share.shape)

    def total(values: Floats) -> Floats:
        sums = np.bincount(point.ravel(), values.ravel(), size * len(hours))
        return sums.reshape(size, -1).astype(float)

    count, weight = total(share), share / epochs.changing_m**2
    total_weight = np.where(count > 0, total(weight), 1)

    def mean(values: Floats | Mask) -> Floats:
        return total(weight * values) / total_weight

    noise_m2 = epochs.random_m**2 + (1 - priors.STEADY_SHARE) * epochs.steady_m**2
    return NormalPoints(
        hours=hours,
        presence=np.minimum(count, 1),
        value_m=mean(epochs.value_m),
        air_m=mean(epochs.air_m),
        noise_m=np.sqrt(mean(noise_m2) / np.maximum(count, 1)),
        heating_m=mean(epochs.heating_m),
        noon_heating_m=mean(epochs.noon_heating_m),
        timed=mean(when.timed),
        daylight=mean(when.daylight),
    )
