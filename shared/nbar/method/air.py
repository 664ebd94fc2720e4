"""The refractivity at one end and its uncertainty: as given, or from the weather."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Mask, fill_nan, known, rss
from nbar.method.humidity import ZERO_C_K, measured_vapour_hpa, saturation_in_air_hpa
from nbar.method.inputs import End, Parameters
from nbar.method.refractivity import VAPOUR_N_K_PER_HPA, group_N

SIGMA_GIVEN_N = 0.3  # m_N of the 1995 campaign is 0.29.
SIGMA_ASSUMED_RH_PCT = 25.0  # ±2σ about the default of 60 % spans nearly all outdoor air.
# Of a pressure that is carried from the other end: the isobars slope by about 1 hPa in 100 km, and
# the column of air may be 2 K off the thermometers' mean.
_CARRY_HPA, _CARRY_K = 0.1, 2.0
DRY_AIR_M_PER_K = 29.27  # R/g = 287.05/9.80665, of the hypsometric equation


@dataclass(frozen=True)
class Air:
    N: Floats
    sigma_N: Floats
    humidity_assumed: Mask
    pressure_carried: Mask
    sigma_barometer_N: Floats  # these two are parts of sigma_N
    sigma_assumed_N: Floats


def has_N(end: End, parameters: Parameters) -> Mask:
    """Where `air_at` finds an N."""
    from_weather = known(end.weather.t_c + end.weather.p_hpa)
    return known(end.N) | (from_weather & (parameters.wavelength_nm is not None))


def air_at(end: End, parameters: Parameters) -> Air:
    """N at one end. From weather, σ_N follows from ∂N/∂T = −N/T, ∂N/∂p = N/p and the vapour."""
    t_c, p_hpa = end.weather.t_c, end.weather.p_hpa
    stated_sigma = parameters.sigma_N
    given_sigma = np.where(
        known(end.N), SIGMA_GIVEN_N if stated_sigma is None else stated_sigma, np.nan
    )
    from_weather = np.isnan(end.N) & known(t_c + p_hpa)
    if parameters.wavelength_nm is None:
        never, zero = np.zeros_like(from_weather), np.zeros(len(from_weather))
        return Air(end.N, given_sigma, never, never, zero, zero)

    saturated_hpa = saturation_in_air_hpa(t_c, p_hpa, ice=parameters.humidity_over == "ice")
    measured_hpa = measured_vapour_hpa(end.weather, saturated_hpa, parameters)
    assumed = from_weather & np.isnan(measured_hpa)
    e_hpa = fill_nan(measured_hpa, parameters.default_rh_pct / 100 * saturated_hpa)
    N = group_N(
        parameters.air_model, parameters.wavelength_nm, t_c, p_hpa, e_hpa, parameters.co2_ppm
    )

    t_k, sensors = t_c + ZERO_C_K, end.sensors or parameters
    N_per_rh_pct = VAPOUR_N_K_PER_HPA / t_k * saturated_hpa / 100
    variance: Floats | float = (
        (N / t_k * sensors.sigma_t_c) ** 2
        + (N / p_hpa * sensors.sigma_p_hpa) ** 2
        + (N_per_rh_pct * sensors.sigma_rh_pct) ** 2
        if stated_sigma is None
        else stated_sigma**2
    )
    sigma_assumed_N = assumed * N_per_rh_pct * SIGMA_ASSUMED_RH_PCT
    carried = from_weather & known(end.weather.p_carried_m)
    column_hpa = p_hpa * end.weather.p_carried_m / (DRY_AIR_M_PER_K * t_k) * _CARRY_K / t_k
    variance = variance + fill_nan(N / p_hpa * rss(_CARRY_HPA, column_hpa), 0.0) ** 2
    return Air(
        N=fill_nan(end.N, N),
        sigma_N=fill_nan(given_sigma, np.sqrt(variance + sigma_assumed_N**2)),
        humidity_assumed=assumed,
        pressure_carried=carried,
        sigma_barometer_N=N / p_hpa * sensors.sigma_p_hpa,
        sigma_assumed_N=sigma_assumed_N,
    )


def common_variance(air1: Air, air2: Air, *, with_humidity: bool) -> Floats:
    """The covariance of N at the two ends, from one barometer or one assumed humidity.

    The layered model counts assumed humidities as independent, as method 1 did.
    """
    one_barometer = air1.pressure_carried | air2.pressure_carried
    common = one_barometer * air1.sigma_barometer_N * air2.sigma_barometer_N
    if with_humidity:
        common = common + air1.sigma_assumed_N * air2.sigma_assumed_N
    return fill_nan(np.minimum(common, air1.sigma_N * air2.sigma_N), 0.0)
