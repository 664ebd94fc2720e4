"""The settings of a series: those of a campaign, and those that only monitoring needs."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from marshmallow import ValidationError, fields

from nbar.method.one_way.observed import SeriesParameters
from nbar.model.settings import Settings
from nbar.model.settings.alarms import AlarmSettings
from nbar.model.settings.declarations import number, setting, text
from nbar.model.text import text_field

OF_CAMPAIGNS_ALONE = (
    "path_model", "above_ground_m", "pool_window_h", "pair_window_s", "earth_radius_m",
    "sighting_wavelength_nm", "sigma_z_arcsec", "sigma_dh_m", "sigma_k", "sigma_height_m",
    "sigma_deflection_arcsec", "radiation_shield",
)  # fmt: skip
"""The settings that have no effect on a series."""


class _Names(fields.List[str]):
    """A list, which a form or a command line may write as A,B,C."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(value, str):
            value = [name for name in re.split("[,;\n]", value) if name.strip()]
        names = super()._deserialize(value, *args, **kwargs)
        return tuple(dict.fromkeys(unicodedata.normalize("NFC", str(n).strip()) for n in names))


def _read_time(written: str) -> str:
    try:
        time = datetime.fromisoformat(written.strip())
        return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC).isoformat()
    except (ValueError, OverflowError):
        raise ValidationError("write it as 2025-06-01 or 2025-06-01T12:00, in UTC") from None


@dataclass(frozen=True)
class SeriesSettings(AlarmSettings, Settings, SeriesParameters):
    references: tuple[str, ...] = setting(
        (), _Names(text_field(), metadata={"description": "Targets that stand still, as `A,B,C`"})
    )
    baseline_from: str | None = setting(
        None,
        text("Start of the baseline, in UTC; unset, each target's first sight", _read_time),
    )
    baseline_hours: float = setting(
        SeriesParameters.baseline_hours, number(0.1, 168, "Length of the baseline")
    )
    zero_azimuth_deg: float | None = setting(
        None, number(0, 360, "Azimuth of the direction 0 in the first round")
    )
    repeatability_mm: float = setting(
        SeriesParameters.repeatability_mm,
        number(0.01, 100, "Least scatter of a distance: its constant part"),
    )
    repeatability_ppm: float = setting(
        SeriesParameters.repeatability_ppm,
        number(0, 100, "Least scatter of a distance: its proportional part"),
    )
    repeatability_arcsec: float = setting(
        SeriesParameters.repeatability_arcsec,
        number(0.05, 100, "Least scatter of an angle"),
    )
    reference_creep_mm: float = setting(
        SeriesParameters.reference_creep_mm,
        number(0, 10, "How far a reference may wander at random in a day"),
    )
