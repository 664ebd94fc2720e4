"""A labelled field for each setting, made from its declaration. The words are the reports'."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from nbar.errors import InputError
from nbar.i18n.language import Language, translatable
from nbar.intake.mapping.questions import OpenQuestion
from nbar.method.inputs import Parameters
from nbar.model.settings import Settings
from nbar.model.settings.calibration import CalibrationSettings
from nbar.model.settings.meter import MeterSettings
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.sights import SightSettings
from nbar.model.settings.sites import SiteSettings
from nbar.model.settings.tables import TableSettings
from nbar.model.settings.title import TitleSettings
from nbar.model.settings.validation import read_settings_as
from nbar.output.reports.sections import settings as words
from nbar.output.reports.sections import title
from nbar_api.pages.labels import Labels, keywords_of


def _declared_by(*groups: Any) -> list[str]:
    return [setting.name for group in groups for setting in fields(group)]


USUAL = translatable("Settings")
_UNCERTAINTIES = [name for name in _declared_by(Parameters) if name.startswith("sigma_")]
_GROUPS = {
    USUAL: ["instrument", "timezone", "above_ground_m", "radiation_shield"],
    translatable("Coordinates and heights"): ["stations_epsg", "heights", "geoid_height_m"],
    translatable("Title block of the report"): _declared_by(TitleSettings),
    translatable("Distance meter and calibration"): [
        "wavelength_nm", "reference_N", *_declared_by(MeterSettings, CalibrationSettings),
    ],
    translatable("Standard uncertainties (u)"): _UNCERTAINTIES,
    translatable("The air and the method"): [*_declared_by(Parameters), "earth_radius_m"],
    translatable("How tables are read"): _declared_by(TableSettings),
    translatable("One-way sights and instruments' files"): _declared_by(SightSettings),
    translatable("Weather logs"): _declared_by(SiteSettings),
    translatable("Other settings"): _declared_by(Settings),
}  # fmt: skip
"""A setting stands in the first group that has it. All but the first group are folded away."""

_HINTS = {
    "heights": translatable(
        "Most coordinate lists count from sea level; GNSS, from the ellipsoid."
    ),
    "geoid_height_m": translatable(
        "How far sea level lies above the ellipsoid of your coordinates. On an old national datum "
        "it is near 0."
    ),
    "baseline_from": translatable("As 2025-06-01. If it is empty, at each target's first sight."),
    "timezone": translatable("As Europe/Kyiv or +02:00."),
    "above_ground_m": translatable("Of the telescope. Change it for a pillar, a tower or a roof."),
}
_OF_A_FILE = {
    **dict.fromkeys(
        ("weather_stations", "gsi_stations"), translatable("At which station was {file} recorded?")
    ),
    "file_timezones": translatable("Which time does the clock of {file} keep?"),
}
_EXAMPLES = {
    "file_timezones": "ridge.dat=+02:00",
    "equipment_at": "day1.gsi=TS-1+P-1",
    "columns": "Zenit=z1_gon",
    "clock_offsets_s": "B=-3600",
    "applied_ppm_by_file": "day1.gsi=12",
    "gsi_stations": "day1.gsi=A",
    "weather_stations": "ridge.csv=A",
    "alarm_displacement_mm_by_target": "P1=20",
    "alarm_velocity_mm_per_day_by_target": "P1=2",
    "alarm_lost_h_by_target": "P1=72",
}
"""For the settings of pairs."""

_DEFAULTS = asdict(SeriesSettings())
_LABELS = words.LABELS | title.SETTINGS


@dataclass(frozen=True)
class SettingField:
    setting: str
    name: str  # in the form
    label: str
    value: str
    beneath: str  # what holds where the field is left blank
    choices: dict[str, str]
    has_pairs: bool
    hint: str = ""
    or_typed: str = ""  # the label of a second field, for a meter's model


def field_of(
    setting: str, given: Mapping[str, Any], beneath: Mapping[str, Any], language: Language
) -> SettingField:
    labels = Labels(language)
    choices = {keyword: labels.setting_value(setting, keyword) for keyword in keywords_of(setting)}
    value = as_text(setting, given.get(setting))
    blank = as_text(setting, beneath.get(setting, _DEFAULTS[setting]))
    has_pairs = isinstance(_DEFAULTS[setting], dict)
    label = labels.setting_and_unit(setting)
    hint = language(_HINTS.get(setting, ""))
    if setting in _EXAMPLES:
        hint = language("One to a line, as {example}", example=_EXAMPLES[setting])
    value, blank = value.lower() if value.lower() in choices else value, choices.get(blank, blank)
    field = SettingField(setting, setting, label, value, blank, {}, has_pairs, hint)
    if setting == "instrument":
        field = replace(field, or_typed=language("Or type its model, as TS60"))
    return _with_choices(field, choices)


def field_for(
    question: OpenQuestion,
    given: Mapping[str, Any],
    beneath: Mapping[str, Any],
    language: Language,
) -> SettingField:
    field = field_of(question.setting, given, beneath, language)
    if question.file is not None:
        entries = {**beneath.get(field.setting, {}), **entries_of(field.setting, given)}
        label = language(_OF_A_FILE[question.setting], file=question.file)
        name, value = f"{field.setting}:{question.file}", entries.get(question.file, "")
        field = SettingField(field.setting, name, label, value, "", {}, has_pairs=False)
    explained = {key: language.of_value(text) for key, text in question.choices.items()}
    choices = {key: f"{key}: {text}" if text else key for key, text in explained.items()}
    return _with_choices(field, choices) if choices else field


def groups(without: set[str]) -> dict[str, list[str]]:
    """The names of the settings under each heading, in the order of a report."""
    placed, order = set(without), list(dict.fromkeys([*_LABELS, *_DEFAULTS]))
    found = {}
    for heading, names in _GROUPS.items():
        found[heading] = sorted(
            set(names) - placed, key=(names if heading == USUAL else order).index
        )
        placed.update(names)
    return found


def stated(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not at their defaults."""
    return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


def entries_of(setting: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A setting of pairs; empty where its text is faulty."""
    try:
        return dict(
            getattr(read_settings_as(SeriesSettings, {setting: given.get(setting)}), setting)
        )
    except InputError:
        return {}


def _with_choices(field: SettingField, choices: dict[str, str]) -> SettingField:
    """A value that is none of the choices is shown all the same, so that it can be mended."""
    strange = {field.value: field.value} if choices and field.value else {}
    return replace(field, choices=choices | {k: v for k, v in strange.items() if k not in choices})


def as_text(setting: str, value: Any) -> str:
    if isinstance(value, dict):
        lines = "\n".join(f"{key}={as_text(setting, each)}" for key, each in value.items())
        reads_back = entries_of(setting, {setting: lines}) == value
        return lines if reads_back else json.dumps(value, ensure_ascii=False)
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
