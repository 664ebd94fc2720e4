"""The pooling against the same model in another form: dense algebra, and a numerical integral."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from nbar.method.ground import heating, normal_points, pooling, priors
from nbar.method.ground.measure import Measure
from nbar.method.ground.normal_points import Circumstances


def points_at(hours, values, air=0.3, noise=0.2, daylight=0.9, noon_heating=1.0):
    ones = np.ones(len(hours))
    sun = noon_heating * heating.rms_sun(daylight * ones)
    epochs = Measure(
        np.array(values, float),
        air * ones,
        noise * ones,
        0 * ones,
        0 * ones,
        sun,
        noon_heating * ones,
    )
    when = Circumstances((3600 * np.array(hours)).astype(int), ones > 0, ones, daylight * ones)
    return normal_points.of_groups(np.zeros(len(hours), int), epochs, when)


def test_an_epoch_between_two_hours_is_divided_and_a_full_hour_only_loses_noise():
    points = points_at([0, 24, 48, 72, 2.25], [1, 2, 3, 6, 7])
    assert points.hours.tolist() == [0, 2, 3]
    assert points.presence[0] == pytest.approx([1, 0.75, 0.25])
    assert points.value_m[0] == pytest.approx([3, 7, 7])
    assert points.noise_m[0] == pytest.approx([0.1, 0.2, 0.2])
    assert points.air_m[0] == pytest.approx([0.3, 0.3, 0.3])


def test_the_covariance_keeps_each_points_variance_and_is_positive_definite():
    random = np.random.default_rng(0)
    air, daylight = random.lognormal(size=24), random.choice([0, 0.2, 0.5, 1], 24)
    C = pooling.covariance_m2(points_at(range(24), np.zeros(24), air, 0, daylight))[0]
    assert np.diag(C) == pytest.approx(air**2)
    assert np.linalg.eigvalsh(C).min() > 0


def test_points_that_share_nothing_give_their_weighted_mean(monkeypatch):
    monkeypatch.setattr(priors, "ALIKE_SHARE", 0)
    monkeypatch.setattr(priors, "OPPOSITE_SHARE", 0)
    air, values = np.array([1.0, 2.0, 4.0]), [3, 5, 11]
    points = points_at(range(3), values, air, noise=0, daylight=1)
    (x,), (variance,) = pooling.pool(points, pooling.covariance_m2(points))
    assert (x, variance) == pytest.approx((np.average(values, weights=air**-2), 16 / 21))


def test_the_sun_is_removed_by_bayes_rule():
    """With h integrated out, y is normal in each case. The posterior of x is summed on a grid."""
    y = np.array([0.9, 1.6, 1.7, 2.3, 1.5, 1.1])
    points = points_at([0, 1, 2, 4, 6, 7], y)
    C = pooling.covariance_m2(points)
    gusts = np.diag(points.heating_m[0] ** 2) * heating.GUSTS**2 * (1 + heating.SPREAD**2)
    suns = heating.SUN[:, points.hours] * np.sqrt(1 - heating.GUSTS**2)
    noons = np.exp(heating.log_noon_weight(np.full(6, 0.8), points.hours))

    x = np.linspace(-15, 15, 1501)
    density = sum(
        noon * probability * multivariate_normal(
            sign * size * sun, C[0] + size**2 * (gusts + heating.SPREAD**2 * np.outer(sun, sun))
        ).pdf(y - x[:, None])
        for sun, noon in zip(suns, noons, strict=True)
        for size, probability in zip(heating.SIZES, heating.SIZE_PROBABILITY, strict=True)
        for sign in (1, -1)
    )  # fmt: skip
    mean = np.average(x, weights=density)
    (found,), (variance,), *_ = pooling.pool_in_the_sun(points, C)
    assert (found, variance) == pytest.approx((mean, np.average((x - mean) ** 2, weights=density)))
