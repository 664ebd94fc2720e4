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
    return number(0, high, f"Uncertainty (1σ) of {subject}")


VALIDATORS: dict[str, fields.Field[Any]] = {
    "path_model": choice(PATH_MODELS, "Model of the air along the beam"),
    "above_ground_m": number(
        0.1, 1000, "Height of an instrument above the ground, where none is given"
    ),
    "pool_window_h": number(1, 87_840, "Longest visit to a line"),
    "radiation_shield": choice(tuple(NOON_HEATING_K), "What shields the thermometers from the sun"),
    "wavelength_nm": number(300, 1700, "Carrier wavelength of the distance meter"),
    "reference_N": number(*REFERENCE_N_RANGE, "Refractivity in which the meter needs 0 ppm"),
    "sighting_wavelength_nm": number(
        300, 1700, "Wavelength in which the zenith angles were sighted"
    ),
    "air_model": choice(AIR_MODELS, "Formula for refractivity"),
    "co2_ppm": number(0, 2000, "Carbon dioxide in the air, for `ciddor`"),
    "humidity_over": choice(("water", "ice"), "What humidity and dew point refer to below 0 °C"),
    "wick": choice(("wet", "iced"), "State of the psychrometer's wick below 0 °C"),
    "default_rh_pct": number(0, 100, "Relative humidity where none was read"),
    "sigma_z_arcsec": _sigma(600, "one zenith angle"),
    "sigma_N": _sigma(100, "N at one end. Unset, it is 0.3 for a given N, else from the sensors"),
    "sigma_t_c": _sigma(20, "a temperature"),
    "sigma_p_hpa": _sigma(50, "a pressure"),
    "sigma_rh_pct": _sigma(100, "any humidity, as a relative one"),
    "sigma_dh_m": _sigma(100, "a known height difference"),
    "sigma_k": number(0, 10, "Standard deviation of k₁ − k₂ in horizontal layers"),
    "sigma_deflection_arcsec": _sigma(120, "a deflection of the vertical that is not given"),
    "sigma_height_m": _sigma(1, "an instrument or target height"),
    "sigma_distance_mm": _sigma(1000, "the meter: its constant part"),
    "sigma_distance_ppm": _sigma(100, "the meter: its proportional part"),
}
