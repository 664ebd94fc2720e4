"""Settings for one-way sights and for instruments' files."""

from dataclasses import dataclass

from nbar.model.settings.declarations import choice, number, pairs, setting
from nbar.model.text import text_field

LONGEST_WINDOW_S = 86_400
APPLIED, NOT_APPLIED = _ANSWERS = ("applied", "not-applied")
_FEET = ("international", "us")

TRACKED = (
    "pair_window_s", "clock_offsets_s", "applied_ppm", "applied_ppm_by_file", "recorded_ppm",
    "recorded_prism", "foot", "gsi_ppm", "gsi_foot", "gsi_stations",
)  # fmt: skip
"""The settings that get a warning if they have no effect."""
BY_FILE = ("applied_ppm_by_file", "gsi_stations")
"""The settings whose keys are names of files."""


@dataclass(frozen=True)
class SightSettings:
    pair_window_s: float = setting(
        240.0, number(0, LONGEST_WINDOW_S, "Longest time between reciprocal sights, up to a day")
    )
    clock_offsets_s: dict[str, float] = setting(
        {},
        pairs(
            number(-172_800, 172_800, "Seconds"),
            "Seconds to add to a station's sights, as `B=-370`",
        ),
    )
    applied_ppm: float | None = setting(
        None, number(-1000, 1000, "The ppm that the distances hold, where a file records none")
    )
    applied_ppm_by_file: dict[str, float] = setting(
        {}, pairs(number(-1000, 1000, "ppm"), "`applied_ppm` of single files, as `north.rw5=12`")
    )
    recorded_ppm: str | None = setting(
        None, choice(_ANSWERS, "Whether a file's distances hold its recorded ppm")
    )
    recorded_prism: str | None = setting(
        None, choice(_ANSWERS, "Whether a file's distances hold its recorded prism constant")
    )
    foot: str | None = setting(None, choice(_FEET, "The foot in an instrument's file"))
    gsi_ppm: str | None = setting(None, choice(_ANSWERS, "`recorded_ppm`, for GSI alone"))
    gsi_foot: str | None = setting(None, choice(_FEET, "`foot`, for GSI alone"))
    gsi_stations: dict[str, str] = setting(
        {}, pairs(text_field(), "Stations of GSI files that name none, as `day1.gsi=A`")
    )

    def states_ppm_of(self, file: str) -> bool:
        """Whether a setting gives the ppm that `file` does not record."""
        return self.applied_ppm is not None or file in self.applied_ppm_by_file
