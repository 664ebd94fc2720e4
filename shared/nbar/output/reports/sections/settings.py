"""The settings that were used, in words."""

from typing import Any

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.presets import meter_name
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections import title
from nbar.output.reports.sections.angles import Angles

LABELS = {
    "path_model": translatable("Model of the air along the beam"),
    "above_ground_m": translatable("Height above the ground where none is given"),
    "pool_window_h": translatable("Longest visit to a line"),
    "radiation_shield": translatable("Radiation shield of the thermometers"),
    "instrument": translatable("Distance meter"),
    "wavelength_nm": translatable("Carrier wavelength"),
    "reference_N": translatable("Reference refractivity of the meter"),
    "unit_length_m": translatable("Unit length of the meter"),
    "modulation_frequency_hz": translatable("Modulation frequency"),
    "additive_constant_m": translatable("Additive constant"),
    "scale_ppm": translatable("Correction of scale"),
    "equipment_at": translatable("Equipment at the stations"),
    "sighting_wavelength_nm": translatable("Wavelength of the sighting light"),
    "air_model": translatable("Formula for refractivity"),
    "co2_ppm": translatable("Carbon dioxide in the air"),
    "humidity_over": translatable("Humidity below 0 °C refers to"),
    "wick": translatable("Psychrometer wick below 0 °C"),
    "default_rh_pct": translatable("Humidity where none was read"),
    "earth_radius_m": translatable("Earth's radius where there are no coordinates"),
    "sigma_z_arcsec": translatable("u of a zenith angle"),
    "sigma_distance_mm": translatable("u of the meter, constant part"),
    "sigma_distance_ppm": translatable("u of the meter, proportional part"),
    "sigma_N": translatable("u of N at one end"),
    "sigma_t_c": translatable("u of a temperature"),
    "sigma_p_hpa": translatable("u of a pressure"),
    "sigma_rh_pct": translatable("u of a humidity"),
    "sigma_height_m": translatable("u of an instrument or target height"),
    "sigma_dh_m": translatable("u of a known height difference"),
    "sigma_deflection_arcsec": translatable("u of a deflection that is not given"),
    "sigma_k": translatable("Spread of k between the two ends"),
    "timezone": translatable("Time zone of the times"),
    "file_timezones": translatable("Time zones of single files"),
    "repeated_time": translatable("A local time that occurs twice means"),
    "date_order": translatable("Order in dates"),
    "year": translatable("Year of dates that state none"),
    "angle_unit": translatable("Unit of angles that state none"),
    "decimal": translatable("Decimal mark"),
    "encoding": translatable("Text encoding"),
    "sheet": translatable("Sheet of the workbook"),
    "columns": translatable("Meaning of columns"),
    "pair_window_s": translatable("Longest time between reciprocal sights"),
    "clock_offsets_s": translatable("Clock corrections"),
    "applied_ppm": translatable("Applied correction where a file records none"),
    "applied_ppm_by_file": translatable("Applied correction of each file, in ppm"),
    "recorded_ppm": translatable("The ppm that an instrument recorded"),
    "recorded_prism": translatable("The prism constant that an instrument recorded"),
    "foot": translatable("Foot in an instrument's file"),
    "gsi_ppm": translatable("The ppm in GSI distances"),
    "gsi_foot": translatable("Foot in GSI files"),
    "gsi_stations": translatable("Stations of GSI files"),
    "stations_epsg": translatable("EPSG code of the coordinates"),
    "heights": translatable("Heights are measured from"),
    "geoid_height_m": translatable("Geoid height"),
    "weather_gap_s": translatable("Longest bridged gap in a weather log"),
    "weather_stations": translatable("Stations of weather logs"),
}
"""In printed order. A setting that is not here comes last, under its own name."""

UNITS = {
    "nm": translatable("nm"),
    "mm": translatable("mm"),
    "m": translatable("m"),
    "hz": translatable("Hz"),
    "s": translatable("s"),
    "h": translatable("h"),
    "hpa": translatable("hPa"),
    "c": "°C",
    "pct": "%",
    "ppm": "ppm",
}
"""By the last part of a setting's name."""

KEYWORDS = {
    "ground": translatable("air that follows the ground"),
    "layered": translatable("air in horizontal layers"),
    "ellipsoid": translatable("the ellipsoid"),
    "sea_level": translatable("sea level"),
    "ventilated": translatable("ventilated"),
    "passive": translatable("not ventilated"),
    "none": translatable("none"),
    "ciddor": translatable("Ciddor"),
    "iag1999": translatable("IAG 1999"),
    "barrell-sears": translatable("Barrell and Sears"),
    "water": translatable("water"),
    "ice": translatable("ice"),
    "wet": translatable("wet"),
    "iced": translatable("iced"),
    "earlier": translatable("the earlier instant"),
    "later": translatable("the later instant"),
    "dmy": translatable("day, month, year"),
    "mdy": translatable("month, day, year"),
    "ymd": translatable("year, month, day"),
    "deg": translatable("decimal degrees"),
    "gon": translatable("gon"),
    "dms": translatable("degrees, minutes and seconds as D.MMSSs"),
    "point": translatable("point"),
    "comma": translatable("comma"),
    "applied": translatable("already applied"),
    "not-applied": translatable("not applied"),
    "international": translatable("international"),
    "us": translatable("US survey"),
}
_USERS_TEXT = ("sheet",)


def section(results: CampaignResults, language: Language, angles: Angles) -> Section:
    used = dict.fromkeys(LABELS) | results.settings
    items = tuple(
        Item(
            language(LABELS.get(name, name.replace("_", " "))),
            _value(name, value, language, angles),
        )
        for name, value in used.items()
        if value not in (None, {}) and name not in title.SETTINGS
    )
    replaced = language("Where a certificate holds, its values take the place of these settings.")
    has_certificates = any(row["epochs"] for row in results.equipment)
    return Section("settings", language("Settings"), (replaced,) if has_certificates else (), items)


def _value(name: str, value: Any, language: Language, angles: Angles) -> str:
    if isinstance(value, dict):
        return "; ".join(
            f"{key}: {each if isinstance(each, str) else _value(name, each, language, angles)}"
            for key, each in value.items()
        )
    if name == "instrument":
        return str(meter_name(value))
    if isinstance(value, str):
        return language(KEYWORDS[value]) if value in KEYWORDS and name not in _USERS_TEXT else value
    suffix = name.rpartition("_")[2]
    number = f"{value:.12g}".replace(".", language.decimal_mark).replace("-", "−")
    if suffix == "arcsec":
        return angles.small_text(value, language, 2) if angles.in_gon else f"{number}″"
    return f"{number} {language(UNITS[suffix])}" if suffix in UNITS else number
