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
            "The meter's model, as TS60, or its preset. It gives the wavelength and reference_N",
            _meter,
        ),
    )
    unit_length_m: float | None = setting(
        None,
        number(0.001, 10_000, "Unit length of the meter; with the frequency it gives reference_N"),
    )
    modulation_frequency_hz: float | None = setting(
        None, number(1e3, 1e11, "Modulation frequency of the meter, in Hz")
    )
