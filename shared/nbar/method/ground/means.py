"""The pooled length or height difference of each visit or line, with its whole uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, known, rss
from nbar.method.blocks import gathered, runs, select
from nbar.method.ground import normal_points, pooling, priors
from nbar.method.ground.measure import Measure
from nbar.method.ground.normal_points import Circumstances

_GROUPS_AT_ONCE = 256  # bounds the memory


@dataclass(frozen=True)
class Means:
    """One element for each group. It is NaN where the group has no epoch with a value."""

    value_m: Floats
    u_m: Floats
    air_m: Floats  # these four are parts of u_m, as in a `Measure`
    heating_m: Floats
    steady_m: Floats
    fixed_m: Floats
    noon_heating: Floats  # in units of what the shields let one expect
    noon_heating_u: Floats


def of_groups(
    epochs: Measure,
    when: Circumstances,
    groups: Groups,
    disputed: Mask,
) -> Means:
    """`disputed` epochs disagree, with no majority among them. So u holds their whole scatter."""
    groups = replace(groups, included=groups.included & known(epochs.value_m))

    def mean(values: Floats) -> Floats:
        return groups.weighted_mean(values, when.share)

    weight = 1 / (epochs.changing_m**2 + epochs.heating_m**2)
    centre_m = groups.weighted_mean(epochs.value_m, when.share * weight)
    offset_m = epochs.value_m - centre_m[groups.index]
    x_m, pooled_m2, shaded_m2, h, h_variance = _pool(
        replace(epochs, value_m=offset_m), when, groups
    )

    # The pooling took a part of the steady errors for noise. In u they never shrink.
    n = np.maximum(groups.total(when.share), 1)
    steady_m, fixed_m = mean(epochs.steady_m), mean(epochs.fixed_m)
    as_noise_m2 = (1 - priors.STEADY_SHARE) * steady_m**2 / n

    # The epochs may scatter more than their uncertainties say. Birge's ratio shows by how much.
    birge_squared = mean(weight * offset_m**2) * n / np.maximum(n - 1, 1)
    scatter_m = np.sqrt(np.maximum(birge_squared - 1, 0) / (n * mean(weight)))

    u_m = np.sqrt(pooled_m2 - as_noise_m2 + rss(steady_m, fixed_m, scatter_m) ** 2)
    dispute_m = np.sqrt(mean(disputed * (offset_m - x_m[groups.index]) ** 2))
    return Means(
        value_m=centre_m + x_m,
        u_m=np.maximum(u_m, dispute_m),
        air_m=np.sqrt(np.maximum(shaded_m2 - as_noise_m2, 0)),
        heating_m=np.sqrt(np.maximum(pooled_m2 - shaded_m2, 0)),
        steady_m=steady_m,
        fixed_m=fixed_m,
        noon_heating=h,
        noon_heating_u=np.sqrt(h_variance),
    )


def _pool(epochs: Measure, when: Circumstances, groups: Groups) -> tuple[Floats, ...]:
    """x, its variance, its variance in the shade, h and its variance; h is NaN without any sun."""

    def some(rows: Integers) -> tuple[Integers, tuple[Floats, ...]]:
        numbers, group = np.unique(groups.index[rows], return_inverse=True)
        points = normal_points.of_groups(group, select(epochs, rows), select(when, rows))
        C = pooling.covariance_m2(points)
        x_m, shaded_m2 = pooling.pool(points, C)
        if not points.noon_heating_m.any():  # as for every height difference
            return numbers, (x_m, shaded_m2, shaded_m2, *np.full((2, len(numbers)), np.nan))
        x_m, variance_m2, h, h_variance = pooling.pool_in_the_sun(points, C)
        return numbers, (x_m, variance_m2, shaded_m2, h, h_variance)

    blocks = runs(groups.index, np.flatnonzero(groups.included), _GROUPS_AT_ONCE)
    return gathered(map(some, blocks), tuple(np.full((5, groups.size), np.nan)))
