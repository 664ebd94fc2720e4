"""A synthetic day: sun, wind and cloud, and the heat that the ground gives to the air.

The radiation and the night's temperature scale follow the scheme of Holtslag and van Ulden
(1983). The wind profile is that of Monin and Obukhov, with the Businger-Dyer functions.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from benchmarks.air.ray import Floats

KARMAN = 0.4
GRAVITY_M_S2 = 9.80665
ZERO_C_K = 273.15

KINDS = {
    "windy": ((5.0, 11.0), (0.0, 0.9)),
    "overcast": ((1.5, 6.0), (0.85, 1.0)),
    "fair": ((2.0, 5.0), (0.1, 0.6)),
    "calm": ((0.6, 2.0), (0.0, 0.2)),
    "stagnant": ((0.6, 5.0), (0.0, 0.4)),
    "layered": ((2.0, 8.0), (0.0, 1.0)),
}
"""The ranges of the wind at 10 m, in m/s, and of the cloud cover. A calm day is also clear, so it
has free convection at noon and a strong inversion at night. In stagnant air that inversion is
deeper, and does not drain from the hills. Layered air has horizontal layers alone."""

USUAL_KINDS = ("windy", "overcast", "fair", "calm")

_STEP_H = 0.25
_HOURS = np.arange(-12, 36, _STEP_H)  # from the noon before, so that the first night has a past
_HEAT_CAPACITY_J_M3_K = 1200.0
_STEFAN_BOLTZMANN = 5.67e-8


@dataclass(frozen=True)
class Climate:
    """What stays the same through a day."""

    latitude_deg: float
    day_of_year: int
    wind_m_s: float
    cloud: float
    roughness_m: float
    dryness: float  # the share of the net radiation that heats the air
    kind: str = "fair"

    @property
    def declination_rad(self) -> float:
        return float(np.radians(23.44) * np.sin(2 * np.pi * (self.day_of_year - 81) / 365))

    @property
    def sea_level_k(self) -> float:
        """The mean temperature: colder towards the poles, and in winter."""
        from_equator_deg = abs(self.latitude_deg)
        summer = np.sign(self.latitude_deg) * np.sin(2 * np.pi * (self.day_of_year - 110) / 365)
        return float(ZERO_C_K + 37 - 0.52 * from_equator_deg + 0.22 * from_equator_deg * summer)


@dataclass(frozen=True)
class Weather:
    """One value for each epoch."""

    sun_sine: Floats  # of the sun's elevation
    sea_level_k: Floats
    theta_star_k: Floats  # the surface layer's temperature scale; positive at night
    obukhov_m: Floats  # the size of the Obukhov length
    friction_m_s: Floats
    inversion_k: Floats  # how much the night has cooled the lowest air
    inversion_depth_m: Floats
    mixed_depth_m: Floats  # how high the morning's convection has reached


def draw_climate(kind: str, random: Generator) -> Climate:
    wind_m_s, cloud = KINDS[kind]
    return Climate(
        latitude_deg=random.uniform(20, 62) * random.choice((1, 1, 1, -1)),
        day_of_year=int(random.integers(1, 365)),
        wind_m_s=random.uniform(*wind_m_s),
        cloud=random.uniform(*cloud),
        roughness_m=0.01 * 30 ** random.uniform(),
        dryness=random.uniform(0.15, 0.6),
        kind=kind,
    )


def draw_weather(climate: Climate, solar_hours: Floats, random: Generator) -> Weather:
    """Run the day, and read it at these hours, which may go on to 35 h."""
    latitude_rad, declination_rad = np.radians(climate.latitude_deg), climate.declination_rad
    daily = np.cos(2 * np.pi * (_HOURS - 12) / 24)
    sun_sine = np.sin(latitude_rad) * np.sin(declination_rad)
    sun_sine = sun_sine + np.cos(latitude_rad) * np.cos(declination_rad) * daily
    cloud = np.clip(climate.cloud + 0.15 * _wander(random, 1.0), 0, 1)
    wind_m_s = climate.wind_m_s * (1 + 0.2 * daily) * np.exp(0.25 * _wander(random, 1.0))
    mean_k = climate.sea_level_k + random.normal(0, 3)

    sun_w_m2 = np.maximum(990 * sun_sine - 30, 0) * (1 - 0.75 * cloud**3.4)
    infrared_w_m2 = 5.31e-13 * mean_k**6 - _STEFAN_BOLTZMANN * mean_k**4 + 60 * cloud
    net_w_m2 = (0.77 * sun_w_m2 + infrared_w_m2) / 1.12
    heating_k_m_s = 0.9 * climate.dryness * np.maximum(net_w_m2, 0) / _HEAT_CAPACITY_J_M3_K
    night_scale_k = 0.09 * (1 - 0.5 * cloud**2) * np.clip(-net_w_m2 / 40, 0, 1)
    theta_star_k, obukhov_m, friction_m_s = _surface_scales(
        heating_k_m_s, night_scale_k, wind_m_s, climate.roughness_m, mean_k
    )
    cooling_k_h = np.maximum(-net_w_m2, 0) / 80 * 2.0 / (1 + (wind_m_s / 3) ** 2)
    inversion_k, night_h, mixed_depth_m = _night_and_morning(cooling_k_h, heating_k_m_s)
    afternoon = np.cos(2 * np.pi * (_HOURS - 15.5) / 24)

    series = (
        sun_sine,
        mean_k + (3.5 - 2.5 * climate.cloud) * afternoon + 0.6 * _wander(random, 2.0),
        theta_star_k,
        obukhov_m,
        friction_m_s,
        inversion_k,
        (10 + 6 * climate.wind_m_s) * random.uniform(0.6, 1.6) * np.sqrt(1 + night_h),
        mixed_depth_m,
    )
    return Weather(*(np.interp(solar_hours, _HOURS, values) for values in series))


def _wander(random: Generator, hours: float) -> Floats:
    """Smooth noise of unit variance."""
    steps = hours / _STEP_H
    noise: Floats = gaussian_filter1d(random.normal(size=_HOURS.size), steps, mode="wrap")
    return noise * float(np.sqrt(2 * np.sqrt(np.pi) * steps))


def _surface_scales(
    heating_k_m_s: Floats, night_scale_k: Floats, wind_m_s: Floats, roughness_m: float, t_k: float
) -> tuple[Floats, Floats, Floats]:
    """θ*, |L| and u*. Gusts and drainage keep some mixing alive when the wind drops."""
    wind_m_s = np.hypot(wind_m_s, 0.5 + 2 * np.cbrt(heating_k_m_s))
    zeta = np.zeros_like(wind_m_s)  # 10 m over L
    for _ in range(12):
        x = (1 - 16 * np.minimum(zeta, 0)) ** 0.25
        psi = np.log((1 + x) ** 2 * (1 + x**2) / 8) - 2 * np.arctan(x) + np.pi / 2
        psi -= 5 * np.maximum(zeta, 0)
        friction_m_s = np.maximum(KARMAN * wind_m_s / (np.log(10 / roughness_m) - psi), 0.06)
        theta_star_k = night_scale_k - heating_k_m_s / friction_m_s
        zeta = np.clip(10 * KARMAN * GRAVITY_M_S2 * theta_star_k / (t_k * friction_m_s**2), -4, 2)
    return theta_star_k, 10 / np.maximum(np.abs(zeta), 0.005), friction_m_s


def _night_and_morning(cooling_k_h: Floats, heating_k_m_s: Floats) -> Floats:
    """The inversion's strength and age, and the depth of the mixed layer that eats it from below.

    The mixed layer grows by encroachment: its depth squared is 2·∫heating/lapse.
    """
    inversion_k = night_h = heat_k_m = 0.0
    states = []
    for cooling, heating in zip(cooling_k_h.tolist(), heating_k_m_s.tolist(), strict=True):
        if heating > 0:
            heat_k_m += heating * 3600 * _STEP_H
            fading = np.exp(-_STEP_H * (0.1 + heat_k_m / 600))
            inversion_k, night_h = inversion_k * fading, night_h * fading
        else:
            inversion_k += (cooling - inversion_k / 5) * _STEP_H
            night_h += _STEP_H
            heat_k_m *= 0.1
        states.append((inversion_k, night_h, np.sqrt(2 * heat_k_m / (0.005 + inversion_k / 150))))
    return np.array(states).T
