"""Settings that the method takes. Their defaults are in `method.inputs.Parameters`."""

from typing import Any

from marshmallow import fields

from nbar.method.inputs import NOON_HEATING_K, PATH_MODELS
from nbar.method.refractivity import AIR_MODELS
from nbar.model.settings.declarations import choice, number

REFERENCE_N_RANGE = (0, 500)

BEFORE_THEY_EXISTED: dict[str, Any] = {"path_model": "layered"}
"""For a setting that older revisions lack: the value that gives their numbers."""


def _sigma(high: float, subject: str) -> fields.Float:
    return number(0, high, f"Standard uncertainty of {subject}")


VALIDATORS: dict[str, fields.Field[Any]] = {
    "path_model": choice(
        PATH_MODELS, "The air along the beam: it follows the ground, or lies in horizontal layers"
    ),
    "above_ground_m": number(
        0.1, 1000, "Height of an instrument above the ground where none is given, in m"
    ),
    "pool_window_h": number(
        1, 87_840, "Longest visit to a line, in hours; a longer series is cut into several"
    ),
    "radiation_shield": choice(tuple(NOON_HEATING_K), "What shields the thermometers from the sun"),
    "wavelength_nm": number(300, 1700, "Carrier wavelength of the distance meter, in nm"),
    "reference_N": number(*REFERENCE_N_RANGE, "Refractivity in which the meter needs 0 ppm"),
    "sighting_wavelength_nm": number(
        300, 1700, "Wavelength of the light in which the zenith angles were sighted, in nm"
    ),
    "air_model": choice(AIR_MODELS, "Formula for refractivity from weather"),
    "co2_ppm": number(0, 2000, "Carbon dioxide in the air, in ppm, for the ciddor model"),
    "humidity_over": choice(("water", "ice"), "What humidity and dew point refer to below 0 °C"),
    "wick": choice(("wet", "iced"), "State of the psychrometer's wick below 0 °C"),
    "default_rh_pct": number(0, 100, "Relative humidity that is assumed where none was read, in %"),
    "sigma_z_arcsec": _sigma(600, "one zenith angle, in arcseconds"),
    "sigma_N": _sigma(100, "N at one end. Unset, it is 0.3 for a given N, else from the sensors"),
    "sigma_t_c": _sigma(20, "a temperature reading, in °C"),
    "sigma_p_hpa": _sigma(50, "a pressure reading, in hPa"),
    "sigma_rh_pct": _sigma(100, "a humidity reading of any kind, in % of relative humidity"),
    "sigma_dh_m": _sigma(100, "a known height difference, in m"),
    "sigma_k": number(0, 10, "Standard deviation of the difference in k between the two ends"),
    "sigma_deflection_arcsec": _sigma(
        120, "a deflection of the vertical that is not given, in arcseconds"
    ),
    "sigma_height_m": _sigma(1, "an instrument or target height, in m"),
    "sigma_distance_mm": _sigma(1000, "the distance meter: its constant part, in mm"),
    "sigma_distance_ppm": _sigma(100, "the distance meter: its proportional part, in ppm"),
}
