"""Settings that name the distance meter."""

from dataclasses import dataclass

from marshmallow import ValidationError

from nbar.i18n.language import Phrase
from nbar.model.presets import INSTRUMENTS, presets_of
from nbar.model.settings.declarations import number, setting, text


def _meter(name: str) -> str:
    """A preset in lower case, or a model as the user wrote it."""
    if not presets_of(name):
        raise ValidationError(
            Phrase(
                "must be a model that nbar knows, such as TS60 or S9, or one of {presets}. For "
                "another meter, set wavelength_nm and reference_N",
                presets=", ".join(INSTRUMENTS),
            )
        )
    return name.strip().lower() if name.strip().lower() in INSTRUMENTS else name.strip()


@dataclass(frozen=True)
class MeterSettings:
    instrument: str | None = setting(
        None,
        text(
            "The meter's model, as `TS60`, or its preset",
            _meter,
        ),
    )
    unit_length_m: float | None = setting(
        None,
        number(0.001, 10_000, "With its frequency, the meter's unit length gives `reference_N`"),
    )
    modulation_frequency_hz: float | None = setting(
        None, number(1e3, 1e11, "The meter's modulation frequency")
    )
