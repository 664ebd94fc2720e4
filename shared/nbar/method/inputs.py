"""What the method is given: the observations of each epoch, and the campaign's parameters."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Groups, Integers, Mask, fill_nan, known, mean_of_known

PATH_MODELS = ("ground", "layered")

NOON_HEATING_K = {"ventilated": 0.0, "passive": 1.2, "none": 3.0}
"""By its radiation shield: the RMS of what the sun adds to a thermometer's reading at noon.

Published errors of passive shields run from 0.2 K in a wind to 4 K at a calm, clear noon.
"""

Terrain = dict[int, tuple[Floats, Floats]]
"""By the number of a line: `along_m`, rising from its end 1, and `ground_m`, NaN in a void."""


@dataclass(frozen=True)
class Weather:
    """Readings at one end. At most one of the four humidities is known in each epoch."""

    t_c: Floats
    p_hpa: Floats
    rh_pct: Floats
    tw_c: Floats
    td_c: Floats
    e_hpa: Floats
    p_carried_m: Floats  # the height through which p came from the other end; NaN if it did not


@dataclass(frozen=True)
class Meter:
    """What is known of the meter at one end, with the reflector at the other, in each epoch."""

    additive_m: Floats  # these three corrections are added to the distance
    scale_m: Floats
    cyclic_m: Floats
    sigma_constant_m: Floats
    sigma_scale_ppm: Floats
    reference_N: Floats  # NaN for the campaign's own meter
    N_ratio: Floats  # N for this meter's carrier, over N for the campaign's


@dataclass(frozen=True)
class Sensors:
    """The standard uncertainties of the weather sensors at one end, in each epoch."""

    sigma_t_c: Floats
    sigma_p_hpa: Floats
    sigma_rh_pct: Floats
    noon_heating_k: Floats


@dataclass(frozen=True)
class End:
    """What was observed at one end of the line, towards the other."""

    z_rad: Floats
    distance_m: Floats
    applied_ppm: Floats
    instrument_height_m: Floats
    target_height_m: Floats  # of the target that stands at this end
    deflection_rad: Floats  # along the azimuth from end 1 to end 2
    above_ground_m: Floats
    N: Floats
    weather: Weather
    meter: Meter | None = None  # None without any calibration, as is the next
    sensors: Sensors | None = None

    def noon_heating_k(self, parameters: "Parameters") -> Floats | float:
        if self.sensors:
            return self.sensors.noon_heating_k
        return NOON_HEATING_K[parameters.radiation_shield]


@dataclass(frozen=True)
class Observations:
    end1: End
    end2: End
    gamma_rad: Floats
    earth_radius_m: Floats
    height1_m: Floats  # above the ellipsoid
    known_dh_m: Floats
    time_s: Floats  # from any origin
    sight_gap_s: Floats  # between the two sights; NaN where they count as simultaneous
    line: Integers  # 0, 1, ...; the same for both directions of a line
    direction: Floats  # +1 where the epoch runs as its line does, else -1
    included: Mask
    setup: Integers  # the same number for epochs with the same equipment and calibration
    geoid_height_m: Floats | float = 0.0  # of sea level above the ellipsoid, at end 1

    @property
    def leading(self) -> Mask:
        """The included epochs, and all the epochs of a line that has no included one."""
        return self.included | ~Groups(self.line, self.included).any(self.included)[self.line]

    @property
    def measured(self) -> Mask:
        """Where either end has a distance, and not only γ."""
        return known(self.end1.distance_m) | known(self.end2.distance_m)

    def meter_sigmas(self, parameters: "Parameters") -> tuple[Floats, Floats]:
        """The constant part of the distance's uncertainty in m, and the part in ppm."""
        stated = parameters.sigma_distance_mm / 1000, parameters.sigma_distance_ppm
        constant_m, ppm = (np.broadcast_to(sigma, self.line.shape) for sigma in stated)
        one, two = self.end1.meter, self.end2.meter
        if one is None or two is None:
            return constant_m, ppm
        return (
            fill_nan(mean_of_known(one.sigma_constant_m, two.sigma_constant_m), constant_m),
            fill_nan(mean_of_known(one.sigma_scale_ppm, two.sigma_scale_ppm), ppm),
        )


@dataclass(frozen=True)
class Parameters:
    """The air model, the instrument, and the standard uncertainties of the inputs."""

    path_model: str = "ground"
    above_ground_m: float = 1.5
    pool_window_h: float = 168.0
    radiation_shield: str = "passive"
    air_model: str = "ciddor"
    co2_ppm: float = 420.0
    humidity_over: str = "water"
    wick: str | None = None
    default_rh_pct: float = 60.0
    wavelength_nm: float | None = None
    reference_N: float | None = None
    sighting_wavelength_nm: float = 550.0
    sigma_z_arcsec: float = 1.0
    sigma_N: float | None = None
    sigma_t_c: float = 0.3
    sigma_p_hpa: float = 0.3
    sigma_rh_pct: float = 5.0
    sigma_dh_m: float = 0.01
    sigma_k: float = 0.12
    sigma_deflection_arcsec: float = 1.0
    sigma_height_m: float = 0.001
    sigma_distance_mm: float = 1.0
    sigma_distance_ppm: float = 1.0
