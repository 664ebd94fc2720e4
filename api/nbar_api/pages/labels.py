"""Columns, units, settings and kinds of file in a surveyor's words, in place of their codes."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from nbar.errors import Problem
from nbar.i18n.language import Language, Notice, Phrase, translatable
from nbar.intake.headers.meanings import COLUMN_SETS, vocabulary
from nbar.intake.headers.words import squash
from nbar.intake.mapping.tables import kinds_open_to
from nbar.model.columns import DIRECTION, TABLES
from nbar.model.presets import INSTRUMENTS
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.validation import schema_of
from nbar.output.reports.sections import settings, title

_COLUMNS = {
    "from": translatable("From station (end 1)"),
    "to": translatable("To station (end 2)"),
    "line": translatable("Both stations, as A - B"),
    "station": translatable("Station"),
    "name": translatable("Station"),
    "target": translatable("Target"),
    "time": translatable("Time"),
    "direction": translatable("Horizontal direction"),
    "date": translatable("Date"),
    "z": translatable("Zenith angle"),
    "face": translatable("Face of the telescope"),
    "distance_m": translatable("Slope distance"),
    "gamma_arcsec": translatable("Central angle"),
    "N": translatable("Refractivity"),
    "t_c": translatable("Air temperature"),
    "p_hpa": translatable("Air pressure"),
    "rh_pct": translatable("Relative humidity"),
    "tw_c": translatable("Wet bulb"),
    "td_c": translatable("Dew point"),
    "e_hpa": translatable("Vapour pressure"),
    "hi_m": translatable("Instrument height"),
    "ht_m": translatable("Target height"),
    "ht1_m": translatable("Height of the target at end 1"),
    "ht2_m": translatable("Height of the target at end 2"),
    "height_m": translatable("Height of the mark"),
    "elevation_m": translatable("Height above sea level"),
    "ellipsoid_height_m": translatable("Height above the ellipsoid"),
    "geoid_height_m": translatable("Geoid height"),
    "known_dh_m": translatable("Known height difference"),
    "deflection_arcsec": translatable("Deflection of the vertical"),
    "applied_ppm": translatable("Correction already applied"),
    "above_ground_m": translatable("Height above the ground"),
    "excluded": translatable("Reason to exclude"),
    "note": translatable("Remark"),
    "latitude": translatable("Latitude"),
    "longitude": translatable("Longitude"),
    "easting_m": translatable("Easting"),
    "northing_m": translatable("Northing"),
    "epsg": translatable("EPSG code of the coordinates"),
    "fixed": translatable("Held fixed"),
    "along_m": translatable("Distance along the line"),
    "ground_m": translatable("Height of the ground"),
    "equipment": translatable("Equipment"),
    "kind": translatable("Kind of equipment"),
    "register_entry": translatable("Entry in the register"),
    "serial": translatable("Serial number"),
    "model": translatable("Make and model"),
    "preset": translatable("Type of meter"),
    "wavelength_nm": translatable("Carrier wavelength, nm"),
    "reference_N": translatable("Reference refractivity N"),
    "certificate": translatable("Certificate number"),
    "valid_from": translatable("First day of validity"),
    "valid_until": translatable("Last day of validity"),
    "coverage_factor": translatable("Coverage factor of the uncertainties"),
    "additive_constant_mm": translatable("Additive constant, mm"),
    "additive_constant_u_mm": translatable("Uncertainty of the constant, mm"),
    "scale_ppm": translatable("Scale correction, ppm"),
    "scale_u_ppm": translatable("Uncertainty of the scale, ppm"),
    "unit_length_m": translatable("Unit length U, m"),
    "cyclic_sin1_mm": Phrase("Term with {function}, mm", function="sin(2πD/U)"),
    "cyclic_cos1_mm": Phrase("Term with {function}, mm", function="cos(2πD/U)"),
    "cyclic_sin2_mm": Phrase("Term with {function}, mm", function="sin(4πD/U)"),
    "cyclic_cos2_mm": Phrase("Term with {function}, mm", function="cos(4πD/U)"),
    "cyclic_u_mm": translatable("Uncertainty of the cyclic terms, mm"),
    "reading_u_mm": translatable("Standard deviation of repeated distances, mm"),
    "t_correction_k": translatable("Temperature correction, K"),
    "radiation_shield": translatable("Radiation shield of the thermometers"),
    "t_u_k": translatable("Uncertainty of the temperature, K"),
    "p_correction_hpa": translatable("Pressure correction, hPa"),
    "p_u_hpa": translatable("Uncertainty of the pressure, hPa"),
    "rh_correction_pct": translatable("Humidity correction, %"),
    "rh_u_pct": translatable("Uncertainty of the humidity, %"),
}
"""By a column's name, with or without its end. Any other column is shown under its own name."""

_UNITS = {
    "deg": translatable("decimal degrees"),
    "gon": translatable("gon"),
    "dms": "D.MMSSs",
    "min": translatable("minutes of an angle"),
    "sec": translatable("seconds of an angle"),
    "arcsec": "″",
    "m": translatable("m"),
    "mm": translatable("mm"),
    "cm": translatable("cm"),
    "km": translatable("km"),
    "ift": translatable("international feet"),
    "usft": translatable("US survey feet"),
    "c": "°C",
    "f": "°F",
    "k": "K",
    "hpa": translatable("hPa"),
    "pa": translatable("Pa"),
    "kpa": translatable("kPa"),
    "mmhg": translatable("mmHg"),
    "inhg": "inHg",
    "pct": "%",
    "frac": translatable("0 to 1"),
}

_KINDS = {
    "file": translatable("Observations"),
    "epochs": translatable("Reciprocal sights, a pair on each row"),
    "sights": translatable("One-way sights"),
    "weather": translatable("Weather log"),
    "stations": translatable("Station coordinates"),
    "terrain": translatable("Terrain"),
    "equipment": translatable("Equipment table"),
}
"""The roles of files, and the kinds of table."""


_OF_A_SERIES = {
    "references": translatable("References"),
    "baseline_from": translatable("Start of the baseline, UTC"),
    "baseline_hours": translatable("Length of the baseline, h"),
    "zero_azimuth_deg": translatable("Azimuth of the direction 0, °"),
    "repeatability_mm": translatable("Least scatter of a distance"),
    "repeatability_ppm": translatable("Its part that grows with length"),
    "repeatability_arcsec": translatable("Least scatter of an angle"),
    "reference_creep_mm": translatable("Creep of a reference in a day"),
    "alarm_displacement_mm": translatable("Limit of displacement"),
    "alarm_velocity_mm_per_day": translatable("Limit of velocity, mm/day"),
    "alarm_displacement_mm_by_target": translatable("Targets' own limits of displacement, mm"),
    "alarm_velocity_mm_per_day_by_target": translatable("Targets' own limits of velocity, mm/day"),
    "alarm_silence_h": translatable("Longest silence of a station"),
    "alarm_lost_h": translatable("Longest time without a target"),
    "alarm_lost_h_by_target": translatable("Targets' own longest times, h"),
    "alarm_references": translatable("Fewest sound references"),
}
_SETTINGS = schema_of(SeriesSettings)().fields
_LABELS = {
    **settings.LABELS,
    **title.SETTINGS,
    **_OF_A_SERIES,
    "timezone": translatable("Time zone"),
    "above_ground_m": _COLUMNS["above_ground_m"],
}
"""Those of the reports; but shorter where a hint stands under the field."""
_LATIN_WORD = re.compile(r"(?<![{\w])((?:[Ss]et|setting) )?([a-z]\w+)(?![}\w])", re.ASCII)


def keywords_of(setting: str) -> Collection[str]:
    """What a list offers for this setting; nothing if it is typed."""
    if setting == "instrument":
        return INSTRUMENTS
    return getattr(_SETTINGS[setting].validate, "choices", ()) if setting in _SETTINGS else ()


@dataclass(frozen=True)
class Labels:
    language: Language

    def column(self, name: str) -> str:
        if name in _COLUMNS:
            return self.language(_COLUMNS[name])
        label = _COLUMNS.get(re.sub("[12]", "", name))
        if label is None:
            return name
        return " ".join([self.language(label), *re.findall("[12]", name)])

    def unit(self, name: str) -> str:
        return self.language(_UNITS[name]) if name in _UNITS else name

    def kind(self, name: str) -> str:
        return self.language(_KINDS.get(name, name))

    def meanings(self, kind: str, *, with_direction: bool = False) -> dict[str, dict[str, str]]:
        """What a drop-down offers, under the heading of each kind of table; each name once."""
        offered: dict[str, dict[str, str]] = {}
        for table in kinds_open_to(kind):
            earlier = {name for names in offered.values() for name in names}
            columns = (*TABLES[table], *[DIRECTION] * (with_direction and table == "sights"))
            names = (column.name for column in columns if column.name not in earlier)
            offered[self.kind(table)] = {name: self.column(name) for name in names}
        return offered

    def setting(self, name: str) -> str:
        """A name that is no setting stays as it is."""
        if name not in _SETTINGS:
            return name
        return self.language(_LABELS.get(name) or _SETTINGS[name].metadata["description"])

    def setting_and_unit(self, name: str) -> str:
        unit = {**settings.UNITS, "arcsec": "″"}.get(name.rpartition("_")[2])
        label = self.setting(name)
        return f"{label}, {self.language(unit)}" if unit and name in _LABELS else label

    def setting_value(self, name: str, value: Any) -> str:
        """To be read, and not to be typed again. Each pair has a line."""
        if isinstance(value, dict):
            pairs = (f"{key}: {self.setting_value(name, each)}" for key, each in value.items())
            return "\n".join(pairs) or "—"
        if isinstance(value, list):
            return ", ".join(value) or "—"
        if isinstance(value, float):
            return f"{value:.12g}".replace(".", self.language.decimal_mark)
        if name == "columns" and value:
            return self._mapped_column(value)
        if name == "instrument" and value in INSTRUMENTS:
            return INSTRUMENTS[value].models
        if value in keywords_of(name):
            return self.language(settings.KEYWORDS.get(value, value))
        return "—" if value is None else str(value)

    def place(self, problem: Problem) -> str:
        """A file's column keeps its own header. A cell that was typed in a page has our words."""
        language, column = self.language, problem.column
        if problem.file == "settings":
            return self.setting(column) if column else language("Settings")
        if column and (problem.file is None or isinstance(problem.file, Phrase)):
            known = vocabulary("epochs").get(squash(column))
            column = self.column(known[0].name if known else column)
        elif column:
            column = language("column “{column}”", column=column)
        row = language("row {row}", row=problem.row) if problem.row else None
        return ", ".join(filter(None, (language.of_value(problem.file), row, column)))

    def cause(self, problem: Problem) -> str:
        """As a whole sentence."""
        text = self._text(problem.cause, {})
        return text[:1].upper() + text[1:] + ("" if text.endswith(("?", ".")) else ".")

    def warning(self, warning: Notice) -> str:
        return self._text(warning["message"], warning["values"])

    def _mapped_column(self, entry: str) -> str:
        for table in COLUMN_SETS:
            if known := vocabulary(table).get(squash(entry)):
                column, unit = known
                return self.column(column.name) + (f", {self.unit(unit.name)}" if unit else "")
        return self.language("not used")

    def _text(self, template: str, values: Mapping[str, Any]) -> str:
        """Labels take the place of settings' codes. Users' text is put in only after that."""
        if isinstance(template, Phrase):
            return self._text(template.template, template.values)
        shown = {k: self._text(v, {}) if isinstance(v, Phrase) else v for k, v in values.items()}
        if "setting" in shown and shown["setting"] in _SETTINGS:
            shown["setting"] = self._quoted(shown["setting"])
        if "meaning" in shown:
            shown["meaning"] = " / ".join(map(self.column, shown["meaning"].split(" / ")))
        text = _LATIN_WORD.sub(self._with_label, self.language(template))
        return self.language(re.sub("(?<=[”»])=", " = ", text), **shown)

    def _with_label(self, match: re.Match[str]) -> str:
        """Some codes, such as `year`, are English words too. There, "set" marks the code."""
        before, word = match[1] or "", match[2]
        is_code = word in _SETTINGS and (before or "_" in word or self.language.code != "en")
        return before + self._quoted(word) if is_code else match[0]

    def _quoted(self, setting: str) -> str:
        return ("«{}»" if self.language.code == "uk" else "“{}”").format(self.setting(setting))
