"""Settings for the calibration of the distance meter, and for naming the equipment."""

from dataclasses import dataclass

from nbar.model.settings.declarations import number, pairs, setting
from nbar.model.text import text_field


@dataclass(frozen=True)
class CalibrationSettings:
    additive_constant_m: float = setting(
        0.0, number(-0.1, 0.1, "Correction that is added to each displayed distance")
    )
    scale_ppm: float = setting(0.0, number(-100, 100, "Correction of the meter's scale"))
    equipment_at: dict[str, str] = setting(
        {}, pairs(text_field(), "Items by station or file of sights, as `day1.gsi=TS-1+P-1;B=TS-2`")
    )
