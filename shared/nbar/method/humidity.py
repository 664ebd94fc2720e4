"""Any humidity reading as the partial pressure of water vapour, in hPa."""

import numpy as np

from nbar.method.arrays import Floats, fill_nan
from nbar.method.inputs import Parameters, Weather

ZERO_C_K = 273.15


def saturation_over_water_hpa(t_c: Floats) -> Floats:
    """IAPWS-IF97 saturation pressure, as NIST's refractive index calculator uses it."""
    t_k = t_c + ZERO_C_K
    omega = t_k - 0.238555575678 / (t_k - 650.175348448)
    a = (omega + 1167.05214528) * omega - 724213.167032
    b = (-17.0738469401 * omega + 12020.8247025) * omega - 3232555.03223
    c = (14.9151086135 * omega - 4823.26573616) * omega + 405113.405421
    return 1e4 * np.square(np.square(2 * c / (np.sqrt(b * b - 4 * a * c) - b)))


def saturation_over_ice_hpa(t_c: Floats) -> Floats:
    """IAPWS sublimation pressure, as NIST's refractive index calculator uses it."""
    theta = (t_c + ZERO_C_K) / 273.16
    return 6.11657 * np.exp(-13.928169 * (1 - theta**-1.5) + 34.7078238 * (1 - theta**-1.25))


def enhancement(t_c: Floats, p_hpa: Floats) -> Floats:
    """How much more vapour moist air holds than a vacuum would (Ciddor 1996)."""
    return 1.00062 + 3.14e-6 * p_hpa + 5.6e-7 * t_c**2


def saturation_in_air_hpa(t_c: Floats, p_hpa: Floats, *, ice: bool = False) -> Floats:
    """Partial pressure in saturated air; with `ice`, over ice at 0 °C and below."""
    pure_hpa = saturation_over_water_hpa(t_c)
    if ice:
        pure_hpa = np.where(t_c <= 0, saturation_over_ice_hpa(t_c), pure_hpa)
    return enhancement(t_c, p_hpa) * pure_hpa


def psychrometer_hpa(t_c: Floats, tw_c: Floats, p_hpa: Floats, *, iced: bool) -> Floats:
    """Sprung's formula for an aspirated psychrometer. No wick is iced above 0 °C."""
    per_kelvin = np.where(iced & (tw_c <= 0), 0.000583, 0.000662)
    return saturation_in_air_hpa(tw_c, p_hpa, ice=iced) - per_kelvin * p_hpa * (t_c - tw_c)


def measured_vapour_hpa(weather: Weather, saturated_hpa: Floats, parameters: Parameters) -> Floats:
    """The partial pressure from whichever humidity was read. It is NaN where none was."""
    t_c, p_hpa, ice = weather.t_c, weather.p_hpa, parameters.humidity_over == "ice"
    e_hpa = weather.e_hpa
    if parameters.air_model == "ciddor":  # The closed formulas take a stated pressure as it is.
        e_hpa = e_hpa * enhancement(t_c, p_hpa)
    e_hpa = fill_nan(e_hpa, weather.rh_pct / 100 * saturated_hpa)
    e_hpa = fill_nan(e_hpa, saturation_in_air_hpa(weather.td_c, p_hpa, ice=ice))
    iced = parameters.wick == "iced"
    return fill_nan(e_hpa, psychrometer_hpa(t_c, weather.tw_c, p_hpa, iced=iced))
