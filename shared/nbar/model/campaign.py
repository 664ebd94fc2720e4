"""A campaign before it is computed, and after."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import polars as pl

from nbar.i18n.language import Notice, translatable
from nbar.method.campaign import METHOD_VERSION
from nbar.model.fields import VISIT_FIELDS, schema_of
from nbar.model.method_texts.description import MethodDescription
from nbar.model.method_texts.versions import description_of
from nbar.model.settings import Settings
from nbar.model.stations import Station
from nbar.model.terrain import no_terrain
from nbar.version import VERSION

CORRECTED_VALUES = translatable(
    "Values that were corrected after the upload: {count}. By epoch: {changes}."
)
"""The warning of a revision with edits. Reports repeat it under the tables of observations."""


def no_visits() -> pl.DataFrame:
    return pl.DataFrame(schema=schema_of(VISIT_FIELDS))


@dataclass(frozen=True)
class ParsedCampaign:
    """All that the results depend on, and what there is to say about the files."""

    epochs: pl.DataFrame  # with epochs.SCHEMA
    settings: Settings
    stations: list[Station] = field(default_factory=list)
    terrain: pl.DataFrame = field(default_factory=no_terrain)  # with terrain.PROFILE_SCHEMA
    warnings: list[Notice] = field(default_factory=list)
    sights: dict[str, Any] | None = None  # how the one-way sights were paired
    files: list[dict[str, Any]] = field(default_factory=list)  # how each file was understood
    name: str | None = None  # as a JSON document gives it
    input_angles: str = "deg"  # or gon: the unit of the zenith angles in the files
    equipment: list[dict[str, Any]] = field(default_factory=list)  # rows of the items named
    used_settings: list[str] = field(default_factory=list)  # as `sheet`, or `columns:HEADER`


@dataclass(frozen=True)
class Origin:
    """Where results come from: enough to cite and to reproduce them."""

    name: str = ""
    files: list[dict[str, Any]] = field(default_factory=list)
    software_version: str = VERSION
    method_version: str = METHOD_VERSION
    campaign: str | None = None
    revision: int | None = None
    team: str | None = None
    author: str | None = None
    reason: str | None = None
    created_at: datetime | None = None


@dataclass(frozen=True)
class CampaignResults:
    """All that reports and exports are made from. A `flags` cell holds codes between spaces."""

    epochs: pl.DataFrame  # with fields.EPOCH_FIELDS
    lines: pl.DataFrame  # with fields.LINE_FIELDS
    summary: dict[str, Any]
    settings: dict[str, Any]  # as they were used
    origin: Origin
    warnings: list[Notice]
    stations: list[Station]
    terrain: pl.DataFrame
    sights: dict[str, Any] | None
    visits: pl.DataFrame = field(default_factory=no_visits)  # only method 3 and later have any
    loops: list[dict[str, Any]] = field(default_factory=list)  # of height differences
    known_heights: list[dict[str, Any]] = field(default_factory=list)  # between fixed stations
    adjusted_heights: list[dict[str, Any]] = field(default_factory=list)  # of the stations
    observed: pl.DataFrame = field(default_factory=pl.DataFrame)  # the input of `epochs`
    input_angles: str = "deg"  # or gon: the unit of the zenith angles in the files
    equipment: list[dict[str, Any]] = field(default_factory=list)  # rows of the items named

    @property
    def method(self) -> MethodDescription:
        """The method that gave these results, which need not be today's."""
        return description_of(self.origin.method_version, self.settings)

    @property
    def between_marks(self) -> bool:
        """Whether any instrument or target height is given. If not, lines join the instruments."""
        heights = ("hi1_m", "hi2_m", "ht1_m", "ht2_m")
        return any(self.observed[name].count() for name in heights if name in self.observed)

    @property
    def flags(self) -> dict[str, str]:
        """The meaning of each flag that occurs, in the order in which reports list them."""
        return self.method.explain(self.summary["flags"])
