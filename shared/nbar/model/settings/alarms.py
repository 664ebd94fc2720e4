"""The limits at which the service raises an alarm for a series. They change no result."""

from dataclasses import dataclass

from nbar.model.settings.declarations import integer, number, pairs, setting

DISPLACEMENT, VELOCITY = "alarm_displacement_mm", "alarm_velocity_mm_per_day"


@dataclass(frozen=True)
class AlarmSettings:
    alarm_displacement_mm: float | None = setting(
        None, number(0, 1e6, "Alarm if a target is farther from its baseline, in mm")
    )
    alarm_displacement_mm_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 1e6, "mm"), "Targets, each with its own limit; 0 for none")
    )
    alarm_velocity_mm_per_day: float | None = setting(
        None, number(0, 1e6, "Alarm if a target moves faster, in mm a day")
    )
    alarm_velocity_mm_per_day_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 1e6, "mm a day"), "Targets, each with its own limit; 0 for none")
    )
    alarm_silence_h: float = setting(
        36.0, number(0, 10_000, "Alarm if no newer sight of a station arrives for so many hours")
    )
    alarm_lost_h: float = setting(
        24.0, number(0, 10_000, "Alarm if a working station misses a target for so many hours")
    )
    alarm_lost_h_by_target: dict[str, float] = setting(
        {}, pairs(number(0, 10_000, "Hours"), "Targets, each with its own limit; 0 for none")
    )
    alarm_references: int = setting(
        3, integer(0, 100, "Alarm if a station has fewer sound references")
    )

    def alarm_limit(self, name: str, target: str) -> float | None:
        """The target's own value of the setting `name`, else that of the series. 0 gives None."""
        limit: float | None = getattr(self, f"{name}_by_target").get(target, getattr(self, name))
        return limit or None
