"""The length and the height difference of each window, with their budgets."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import PPM, Floats, Groups, Integers, Mask, fill_nan, rss
from nbar.method.blocks import gathered, runs, select
from nbar.method.ground import pooling, priors
from nbar.method.ground.layout import HOURS, Layout
from nbar.method.ground.misfits import EXCESS, MICRORAD, UNKNOWN_VARIANCE, Misfits, Noise
from nbar.method.inputs import Parameters

_WINDOWS_AT_ONCE = 128
_FLOOR_M = 1e-7  # keeps a weight finite where every sigma is set to zero


@dataclass(frozen=True)
class Measure:
    """A length or a height difference, of each epoch or of each window.

    Each of the four parts is a standard uncertainty in metres.
    """

    value_m: Floats
    air_m: Floats  # the air along the beam, which pooling reduces
    random_m: Floats  # pointing errors, which are new in each epoch
    steady_m: Floats  # sensors and measured heights, of which STEADY_SHARE stays between epochs
    fixed_m: Floats  # what is the same in every epoch

    @property
    def noise_m(self) -> Floats:
        return rss(self.random_m, self.steady_m, _FLOOR_M)

    @property
    def changing_m(self) -> Floats:
        """The part that can differ between two epochs."""
        return rss(self.air_m, self.noise_m)

    @property
    def weight(self) -> Floats:
        return 1 / self.changing_m**2


@dataclass(frozen=True)
class _Pooled:
    rise_m: Floats
    rise_u_m: Floats
    chord_m: Floats
    chord_u_m: Floats


def of_windows(
    rise: Measure,
    chord: Measure,
    misfits: Misfits,
    layout: Layout,
    kept: Mask,
    unexplained: Mask,
    parameters: Parameters,
) -> tuple[Measure, Measure]:
    """Pool the `kept` epochs. A window with one of them has that epoch's results.

    A window that keeps an `unexplained` epoch has the plain mean, since the model does not hold.
    """
    windows = Groups(layout.window, kept)
    fit = (windows.count(rise.value_m) > 1) & (windows.mean(unexplained.astype(float)) == 0)
    parts = (
        _pool_some(rows, misfits, layout, parameters)
        for rows in runs(layout.window, np.flatnonzero(kept & fit[layout.window]), _WINDOWS_AT_ONCE)
    )
    pooled = gathered(parts, _Pooled(*np.full((4, windows.size), np.nan)))
    # 1 where all epochs bend alike, as in one night; near 0 where they pass through neutral air.
    squares = np.maximum(windows.mean(misfits.bending_urad**2), _FLOOR_M)
    sameness = windows.mean(misfits.bending_urad) ** 2 / squares
    return (
        _of_window(rise, pooled.rise_m, pooled.rise_u_m, sameness, windows),
        _of_window(chord, pooled.chord_m, pooled.chord_u_m, sameness, windows),
    )


def _of_window(
    epochs: Measure, value_m: Floats, pooled_u_m: Floats, sameness: Floats, windows: Groups
) -> Measure:
    """Split the pooled uncertainty into its parts. No number of epochs shrinks the steady part."""
    n = np.maximum(windows.count(epochs.value_m), 1)
    mean = Measure(*map(windows.mean, vars(epochs).values()))
    random_m = mean.random_m / np.sqrt(n)
    steady_share = priors.STEADY_SHARE + (1 - priors.STEADY_SHARE) / n
    air_m2 = pooled_u_m**2 - random_m**2 - steady_share * mean.steady_m**2
    air_m = priors.POOLED_WIDENING * np.sqrt(np.maximum(air_m2, 0))
    # Epochs in the same weather share their error, so pooling them gains nothing.
    typical_air_m = windows.mean(rss(epochs.air_m, _FLOOR_M) ** -2) ** -0.5
    air_m = np.maximum(air_m, sameness * typical_air_m)

    # The epochs may scatter more than their uncertainties say. Birge's ratio shows by how much.
    weight = epochs.weight
    mean_weight = windows.mean(weight)
    offset_m = epochs.value_m - mean.value_m[windows.index]
    squares = (
        windows.mean(weight * offset_m**2) - windows.mean(weight * offset_m) ** 2 / mean_weight
    )
    scatter_m2 = (squares * n / np.maximum(n - 1, 1) - 1) / mean_weight
    return Measure(
        value_m=fill_nan(value_m + 0 * mean.value_m, mean.value_m),  # no length without epochs' own
        air_m=fill_nan(air_m, mean.air_m),
        random_m=rss(random_m, np.sqrt(np.maximum(scatter_m2, 0) / n)),
        steady_m=mean.steady_m,
        fixed_m=mean.fixed_m,
    )


def _pool_some(
    rows: Integers, misfits: Misfits, layout: Layout, parameters: Parameters
) -> tuple[Integers, _Pooled]:
    """Pool the windows of the epochs `rows`, and return their numbers with their results."""
    numbers, first, window = np.unique(layout.window[rows], return_index=True, return_inverse=True)
    misfits = select(misfits, rows)
    windows = Groups(window, np.ones(len(rows), bool))
    rise_m, chord_m, across_m = map(
        windows.mean, (misfits.rise_m, misfits.chord_m, misfits.across_m)
    )
    height_urad = (misfits.rise_m - rise_m[window]) / misfits.across_m / MICRORAD
    length_ppm = (misfits.chord_m / chord_m[window] - 1) / PPM

    # Each window's hours are numbered 0, 1, ..., so that windows of few epochs cost little.
    hours, point = np.unique(window * HOURS + layout.hour[rows], return_inverse=True)
    place = (np.arange(len(hours)) - np.searchsorted(hours, hours - hours % HOURS))[point]
    width = int(place.max()) + 1
    count, *sums = (
        np.bincount(window * width + place, values, len(numbers) * width).reshape(-1, width)
        for values in (None, misfits.bending_urad, misfits.closure_N, height_urad, length_ppm)
    )
    present, share = count > 0, 1 / np.maximum(count, 1)
    own, shared = _noise(misfits, windows, parameters)
    points = pooling.Points(
        misfits=np.stack(sums, axis=-1) * share[..., None],
        present=present.astype(float),
        own_noise=np.moveaxis(own * share.mean(axis=1, where=present), -1, 0),
        shared_noise=np.moveaxis(shared, -1, 0),
        known_offset_urad=windows.mean(height_urad - misfits.known_asymmetry_urad),
        known_dh_variance=windows.mean(misfits.known_dh_variance),
    )

    paths, path = np.unique(layout.path[rows[first]], return_inverse=True)
    air = select(layout.air_of(paths)[0], path)
    offset, u = pooling.pool(points, air, use_known_dh=False)
    if not np.isnan(points.known_offset_urad).all():
        with_known = pooling.pool(points, air, use_known_dh=True)
        offset[:, 1], u[:, 1] = (values[:, 1] for values in with_known)
    deflection_urad2 = windows.mean(misfits.noise.deflection)  # It is in the epochs' fixed part.
    return numbers, _Pooled(
        rise_m=rise_m + across_m * offset[:, 0] * MICRORAD,
        rise_u_m=across_m * np.sqrt(np.maximum(u[:, 0] ** 2 - deflection_urad2, 0)) * MICRORAD,
        chord_m=chord_m * (1 + offset[:, 1] * PPM),
        chord_u_m=chord_m * u[:, 1] * PPM,
    )


def _noise(misfits: Misfits, windows: Groups, parameters: Parameters) -> tuple[Floats, Floats]:
    """The covariance of the inputs: the part that is new in each epoch, and the part that stays."""
    noise = Noise(*map(windows.mean, vars(misfits.noise).values()))
    steady = noise.of_sensors() + noise.of_angles(noise.heights)
    meter_m = steady_meter_m(misfits, parameters)
    steady[EXCESS, EXCESS] += windows.mean(meter_m / misfits.chord_m / PPM) ** 2
    own = (1 - priors.STEADY_SHARE) * steady + noise.of_angles(noise.pointing) + noise.of_timing()
    # A length that was not corrected for the air says nothing about the air.
    own[EXCESS, EXCESS] += (windows.mean(misfits.sigma_relative_chord) > 0) * UNKNOWN_VARIANCE
    shared = noise.of_angles(noise.deflection) + noise.of_standard_atmosphere()
    return own, shared + priors.STEADY_SHARE * steady


def steady_meter_m(misfits: Misfits, parameters: Parameters) -> Floats:
    """The meter's constant part, with what the two measured heights add along the line."""
    heights_m = np.sqrt(2) * parameters.sigma_height_m * misfits.rise_m / misfits.chord_m
    return rss(misfits.sigma_meter_m, heights_m)
