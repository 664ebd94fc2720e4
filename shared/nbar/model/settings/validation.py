"""Settings as users give them, checked."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from marshmallow import Schema, ValidationError

from nbar.errors import InputError, Problem, clip, nearest, refusal
from nbar.i18n.language import Phrase
from nbar.model.settings import Settings, method
from nbar.model.settings.declarations import VALIDATOR
from nbar.model.text import first_message

_Settings = TypeVar("_Settings", bound=Settings)


def schema_of(kind: type[Settings]) -> type[Schema]:
    return Schema.from_dict(
        {f.name: f.metadata.get(VALIDATOR) or method.VALIDATORS[f.name] for f in fields(kind)},
        name=kind.__name__,
    )


SettingsSchema = schema_of(Settings)
_SCHEMA = SettingsSchema()


def read_settings(given: Mapping[str, Any]) -> Settings:
    """Validate settings given as text or as values. None and empty text mean the default."""
    return read_settings_as(Settings, given)


def read_settings_as(kind: type[_Settings], given: Mapping[str, Any]) -> _Settings:
    schema = _SCHEMA if kind is Settings else schema_of(kind)()
    problems = [
        Problem(
            Phrase("unknown setting{hint}", hint=nearest(name, schema.fields)),
            "settings",
            column=clip(name),
        )
        for name in given
        if name not in schema.fields
    ]
    stated = {k: v for k, v in given.items() if k in schema.fields and v is not None and v != ""}
    try:
        settings = kind(**schema.load(stated) if stated else {})
    except ValidationError as error:
        problems += [
            Problem(first_message(messages), "settings", column=name, value=clip(stated[name]))
            for name, messages in error.messages_dict.items()
        ]
    if problems:
        raise InputError(problems)
    _check_instrument(settings)
    return settings


def _check_instrument(settings: Settings) -> None:
    if (settings.unit_length_m is None) != (settings.modulation_frequency_hz is None):
        raise refusal("unit_length_m and modulation_frequency_hz go together", file="settings")
    if settings.instrument and settings.unit_length_m:
        raise refusal("give instrument, or a unit length and frequency; not both", file="settings")
    implied = settings.implied_by_the_meter()
    for name in implied:
        stated = getattr(settings, name)
        if stated is not None and stated != implied[name]:
            cause = Phrase(
                "contradicts the instrument's {implied:g}; give one or the other",
                implied=implied[name],
            )
            raise refusal(cause, file="settings", column=name, value=stated)
    low, high = method.REFERENCE_N_RANGE
    if "reference_N" in implied and not low <= implied["reference_N"] <= high:
        raise refusal(
            Phrase(
                "this unit length and frequency give reference_N = {implied:.0f}, outside {low} to "
                "{high}; is the frequency in Hz?",
                implied=implied["reference_N"],
                low=low,
                high=high,
            ),
            file="settings",
            column="modulation_frequency_hz",
        )
