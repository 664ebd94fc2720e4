"""The limits at which the service raises an alarm for a series. They change no result."""

from dataclasses import dataclass

from nbar.model.settings.declarations import integer, number, pairs, setting

DISPLACEMENT, VELOCITY = "alarm_displacement_mm", "alarm_velocity_mm_per_day"


@dataclass(frozen=True)
class AlarmSettings:
    alarm_displacement_mm: float | None = setting(
        None, number(0, 1e6, "Limit of a target's distance from its baseline")
    )
    alarm_displacement_mm_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 1e6, "mm"), "Targets' own limits, as `P1=5;P2=0`")
    )
    alarm_velocity_mm_per_day: float | None = setting(
        None, number(0, 1e6, "Limit of a target's velocity over one or two days")
    )
    alarm_velocity_mm_per_day_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 1e6, "mm a day"), "Targets' own limits, as `P1=5;P2=0`")
    )
    alarm_silence_h: float = setting(
        36.0, number(0, 10_000, "Longest wait for a station's next sight")
    )
    alarm_lost_h: float = setting(
        24.0, number(0, 10_000, "Longest time that a working station may miss a target")
    )
    alarm_lost_h_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 10_000, "Hours"), "Targets' own limits, as `P1=5;P2=0`")
    )
    alarm_references: int = setting(
        3, integer(0, 100, "Fewest sound references, unless fewer are named")
    )

    def alarm_limit(self, name: str, target: str) -> float | None:
        """The target's own value of the setting `name`, else that of the series. 0 gives None."""
        limit: float | None = getattr(self, f"{name}_by_target").get(target, getattr(self, name))
        return limit or None
