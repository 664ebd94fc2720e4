"""Temperature, pressure and refractivity at any point over a line, for each epoch of a day."""

import math

import numpy as np
from numpy.random import Generator
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from benchmarks.air.ground import STEP_M, Site, random_field
from benchmarks.air.ray import Floats
from benchmarks.air.weather import GRAVITY_M_S2, KARMAN, ZERO_C_K, Weather

CARRIER_UM = 0.658
SIGHT_UM = 0.55

_DRY_ADIABAT_K_M = 0.0098
_GAS_CONSTANT_J_KG_K = 287.05
_LEVEL_STEP_M = 1.0


class Atmosphere:
    """Level layers, and on top of them what the ground does to the air above it.

    The arrays that the methods take and return have one row for each epoch.
    """

    def __init__(self, site: Site, weather: Weather, random: Generator, kind: str = "fair") -> None:
        self._site, self._layered, stagnant = site, kind == "layered", kind == "stagnant"
        self._weather = Weather(*(values[:, None] for values in vars(weather).values()))
        self._epochs = weather.sun_sine.size
        self._inversion_shape = random.uniform(0.8, 1.8)
        if stagnant:  # Measured inversions grow about as the root of the height.
            self._inversion_shape = random.uniform(0.35, 0.75)
        self._draw_patches(random, stagnant=stagnant)

        self._floor_m = float(site.ground_m.min()) - 50
        top_m = max(site.chord.height1_m, site.chord.height2_m) + 100
        levels_m = np.arange(self._floor_m, top_m, _LEVEL_STEP_M)
        self._level_k = self._draw_levels_k(levels_m, random)
        self._level_hpa = self._hydrostatic_hpa(random.normal(1015, 8))
        coldest_k = self._level_k.min() - weather.inversion_k.max() - 3
        self._vapour_share = random.uniform(0.35, 0.9) * saturation_hpa(coldest_k) / 1000

    def read(self, along_m: Floats, height_m: Floats) -> tuple[Floats, Floats, Floats]:
        """Temperature in K, pressure in hPa and vapour pressure in hPa."""
        level = (height_m - self._floor_m) / _LEVEL_STEP_M
        level_k, p_hpa = _look_up(level, self._level_k, self._level_hpa)
        return level_k + self._ground_effect_k(along_m, height_m), p_hpa, self._vapour_share * p_hpa

    def group_N(self, along_m: Floats, height_m: Floats) -> Floats:
        """IAG Resolution 3 (1999), for the distance meter's carrier."""
        standard = 287.6155 + 4.88660 / CARRIER_UM**2 + 0.06800 / CARRIER_UM**4
        return _refractivity(standard, *self.read(along_m, height_m))

    def phase_N(self, along_m: Floats, height_m: Floats) -> Floats:
        """The same resolution, for the light in which the target is sighted."""
        standard = 287.6155 + 1.62887 / SIGHT_UM**2 + 0.01360 / SIGHT_UM**4
        return _refractivity(standard, *self.read(along_m, height_m))

    def _ground_effect_k(self, along_m: Floats, height_m: Floats) -> Floats:
        weather = self._weather
        clearance_m = np.maximum(height_m - self._site.ground_at(along_m), 0.05)
        flux, shelter, local_k, field_k = _look_up(
            along_m / STEP_M, self._flux, self._shelter, self._local_k, self._field_k
        )
        patchy = np.exp(-clearance_m / 25)  # higher up, the wind has blended the patches
        above_mixing = np.hypot(clearance_m, weather.mixed_depth_m) / weather.inversion_depth_m
        inversion_k = weather.inversion_k * shelter * np.exp(-(above_mixing**self._inversion_shape))
        surface_k = surface_layer_k(clearance_m, weather) * (1 + (flux - 1) * patchy)
        effect_k: Floats = surface_k - inversion_k + local_k * patchy + field_k
        return 0 * effect_k if self._layered else effect_k

    def _draw_patches(self, random: Generator, *, stagnant: bool) -> None:
        """Fields along the line. Each has a part that stays all day and a part that changes."""
        weather, ground_m = self._weather, self._site.ground_m

        def field(shortest_m: float, longest_m: float, steady: float) -> Floats:
            draws = [
                random_field(random, ground_m.size, shortest_m, longest_m, 0.4)
                for _ in range(self._epochs + 1)
            ]
            return math.sqrt(steady) * draws[0] + math.sqrt(1 - steady) * np.array(draws[1:])

        # Cold air drains from ground that stands above its surroundings.
        exposure_m = ground_m - gaussian_filter1d(ground_m, 1000 / STEP_M, mode="reflect")
        drained = 0.25 + 0.75 / (1 + np.maximum(exposure_m, 0) / 20 + np.ptp(ground_m) / 300)
        self._shelter = (1 if stagnant else drained) * np.exp(0.15 * field(400, 4000, steady=0.6))
        self._flux = np.exp(0.35 * field(60, 800, steady=0.7) - 0.06)
        contrast_k = 0.05 + 0.05 * weather.inversion_k + 0.25 * np.abs(weather.theta_star_k)
        self._local_k = contrast_k * field(150, 1000, steady=0.4)
        self._field_k = random.uniform(0.1, 0.35) * field(1500, 15_000, steady=0.5)

    def _draw_levels_k(self, levels_m: Floats, random: Generator) -> Floats:
        """The free air: a lapse rate, thin layers, at times a lid, and a pool in the valley."""
        weather, ground_m = self._weather, self._site.ground_m
        lowest_m, relief_m = float(ground_m.min()), float(np.ptp(ground_m))
        above_m = levels_m - lowest_m
        unmixed = 1 / (1 + (weather.mixed_depth_m / (relief_m + 200)) ** 2)

        def step(middle_m: float | Floats, thickness_m: float) -> Floats:
            return (1 + np.tanh((above_m - middle_m) / thickness_m)) / 2

        stable_k = random.uniform(0.002, 0.007) * above_m * np.ones((self._epochs, 1))
        for middle_m in random.uniform(0, above_m[-1], 1 + int(above_m[-1] / 150)):
            drift_m = random.normal(0, 12, (self._epochs, 1)).cumsum(axis=0)
            stable_k += random.normal(0.1, 0.4) * step(middle_m + drift_m, random.uniform(25, 120))
        if random.uniform() < 0.15:
            stable_k += random.uniform(1, 4) * step(
                random.uniform(100, 800), random.uniform(40, 150)
            )
        pool_m = random.uniform(0.15, 0.6) * relief_m
        pool_k = weather.inversion_k * random.uniform(0.3, 1) * relief_m / (relief_m + 100)
        pooled_k = pool_k * (1 - step(pool_m, 15 + pool_m / 2)) * unmixed
        surface_k = weather.sea_level_k - 0.006 * lowest_m
        return surface_k - _DRY_ADIABAT_K_M * above_m + stable_k * unmixed - pooled_k

    def _hydrostatic_hpa(self, sea_level_hpa: float) -> Floats:
        """Surfaces of equal pressure are level; the air between them is as warm as at the chord."""
        site = self._site
        along_m = np.broadcast_to(site.along_m, (self._epochs, site.ground_m.size))
        effect_k = self._ground_effect_k(along_m, site.ground_m + site.chord_clearance_m)
        column_k = self._level_k + effect_k.mean(axis=1, keepdims=True)
        m_per_k = self._floor_m / column_k[:, :1]
        m_per_k = m_per_k + cumulative_trapezoid(1 / column_k, dx=_LEVEL_STEP_M, initial=0)
        p_hpa: Floats = sea_level_hpa * np.exp(-GRAVITY_M_S2 / _GAS_CONSTANT_J_KG_K * m_per_k)
        return p_hpa


def surface_layer_k(clearance_m: Floats, weather: Weather) -> Floats:
    """How much warmer the surface layer is than the air far above it.

    Near the ground its gradient is θ*·φ(c/L)/(κ·c), with Dyer's φ: (1 + 16c/|L|)^(−1/2) by day
    and 1 + 5c/L at night. The night's layer fades out over a depth that grows with u*.
    """
    zeta = clearance_m / weather.obukhov_m
    root = np.sqrt(1 + 16 * zeta)
    depth_m = 5 + 120 * weather.friction_m_s
    by_day = np.log((root + 1) / (root - 1))
    by_night = np.log1p(depth_m / clearance_m) + 5 * depth_m / weather.obukhov_m
    by_night *= np.exp(-clearance_m / depth_m)
    return -weather.theta_star_k / KARMAN * np.where(weather.theta_star_k < 0, by_day, by_night)


def saturation_hpa(t_k: Floats) -> Floats:
    """Magnus's formula, over water."""
    return 6.112 * np.exp(17.62 * (t_k - ZERO_C_K) / (t_k - 30.03))


def _refractivity(standard_N: float, t_k: Floats, p_hpa: Floats, e_hpa: Floats) -> Floats:
    return (standard_N * ZERO_C_K / 1013.25 * p_hpa - 11.27 * e_hpa) / t_k


def _look_up(position: Floats, *tables: Floats) -> list[Floats]:
    """Interpolate each epoch's row of the tables at these fractional column numbers."""
    rows, columns = tables[0].shape
    position = np.clip(position, 0, columns - 1)
    left = np.minimum(position.astype(np.intp), columns - 2)
    share = position - left
    left = left + columns * np.arange(rows)[:, None]
    return [table.take(left) * (1 - share) + table.take(left + 1) * share for table in tables]
