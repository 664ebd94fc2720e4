"""A campaign's settings. Each module here declares one group, and `validation` reads them."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from nbar.method.inputs import Parameters
from nbar.model.presets import INSTRUMENTS, presets_of, reference_N_from_modulation
from nbar.model.settings.calibration import CalibrationSettings
from nbar.model.settings.meter import MeterSettings
from nbar.model.settings.method import BEFORE_THEY_EXISTED
from nbar.model.settings.sights import SightSettings
from nbar.model.settings.sites import SiteSettings
from nbar.model.settings.tables import TableSettings
from nbar.model.settings.title import TitleSettings


@dataclass(frozen=True)
class Settings(
    TitleSettings,
    CalibrationSettings,
    SiteSettings,
    SightSettings,
    TableSettings,
    MeterSettings,
    Parameters,
):
    """The method's parameters, and how the files are to be read."""

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """A revision's settings. They were valid when they were stored, so none is checked."""
        values = {**BEFORE_THEY_EXISTED, **stored}
        return cls(**{f.name: values[f.name] for f in fields(cls) if f.name in values})

    def as_dict(self) -> dict[str, Any]:
        return {name: copy(value) for name, value in vars(self).items()}

    def resolved(self) -> Self:
        """With the meter's wavelength and reference refractivity, where they are not yet set."""
        if self.wavelength_nm is not None and self.reference_N is not None:
            return self
        implied = self.implied_by_the_meter()
        return replace(self, **implied) if implied else self

    def implied_by_the_meter(self) -> dict[str, Any]:
        """The settings that follow from a preset, or from a unit length and frequency."""
        if self.instrument:
            preset = INSTRUMENTS[presets_of(self.instrument)[0]]
            return {"wavelength_nm": preset.wavelength_nm, "reference_N": preset.reference_N}
        if self.unit_length_m and self.modulation_frequency_hz:
            N = reference_N_from_modulation(self.unit_length_m, self.modulation_frequency_hz)
            return {"reference_N": N}
        return {}
