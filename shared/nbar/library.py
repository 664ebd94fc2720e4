"""The functions behind `import nbar`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from nbar import limits, pipeline
from nbar.errors import clip, refusal
from nbar.i18n.language import ENGLISH, Phrase
from nbar.intake.campaign import read_campaign
from nbar.intake.preview import preview_of
from nbar.model.campaign import CampaignResults, Origin
from nbar.model.sources import ROLES, Source
from nbar.output import formats
from nbar.output.exports.network import ExportOptions
from nbar.output.reports import json_report

File = str | os.PathLike[str] | bytes
"""A path, or the content of a file."""

Files = File | Sequence[File] | None
"""One file, several, or none."""


class Results:
    """What `compute` returns."""

    def __init__(self, results: CampaignResults) -> None:
        self._results = results

    def to_dict(self) -> dict[str, Any]:
        """The results as the API's JSON has them, with all epochs."""
        return json_report.as_dict(self._results)

    @property
    def summary(self) -> dict[str, Any]:
        """Counts, and m_N with its interval."""
        return dict(self._results.summary)

    @property
    def warnings(self) -> list[str]:
        """What was assumed or left unused in reading the files."""
        return [ENGLISH.show(warning) for warning in self._results.warnings]

    @property
    def epochs(self) -> pl.DataFrame:
        """One row for each epoch, in the order of the input."""
        return json_report.with_flag_lists(self._results.epochs)

    @property
    def lines(self) -> pl.DataFrame:
        """One row for each line, with its means."""
        return json_report.with_flag_lists(self._results.lines)

    def render(
        self,
        format: str = "text",
        *,
        lang: str = "en",
        angles: str | None = None,
        layout: str = "full",
        per: str = "line",
        model: str = "refined",
        fixed: Sequence[str] = (),
        reference_frame: str | None = None,
    ) -> bytes:
        """A report or an export. `lang`, `angles` and `layout` are for reports only."""
        if format in formats.EXPORTS:
            options = ExportOptions(per, model, fixed, reference_frame)
            return formats.export([self._results], format, options)
        return b"".join(formats.report(self._results, format, lang, angles, layout))


def compute(
    *files: File,
    weather: Files = None,
    stations: Files = None,
    terrain: Files = None,
    equipment: Files = None,
    settings: Mapping[str, Any] | None = None,
) -> Results:
    """Read a campaign's files and compute it, as the service would. Raises InputError."""
    sources = read_sources(files, weather, stations, terrain, equipment)
    campaign = read_campaign(sources, settings or {})
    described = [
        {
            "number": n,
            "role": s.role,
            "name": s.name,
            "size_bytes": len(s.content),
            "sha256": s.sha256,
        }
        for n, s in enumerate(sources, 1)
    ]
    origin = Origin(campaign.name or Path(sources[0].name).stem, described)
    return Results(pipeline.compute(campaign, origin))


def preview(
    *files: File,
    weather: Files = None,
    stations: Files = None,
    terrain: Files = None,
    equipment: Files = None,
    settings: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """How `compute` would understand the files. Raises InputError."""
    return preview_of(
        read_campaign(read_sources(files, weather, stations, terrain, equipment), settings or {})
    )


def read_sources(
    files: Files, weather: Files, stations: Files, terrain: Files, equipment: Files = None
) -> list[Source]:
    sources = []
    for role, given in zip(ROLES, (files, weather, stations, terrain, equipment), strict=True):
        group = [given] if isinstance(given, str | os.PathLike | bytes) else given or ()
        sources += [_source(file, role, number) for number, file in enumerate(group, 1)]
    return sources


def _source(file: File, role: str, number: int) -> Source:
    if isinstance(file, bytes):
        return Source(role if number == 1 else f"{role} {number}", file, role)
    path = Path(file)
    try:
        with path.open("rb") as stream:
            content = stream.read(limits.UPLOAD_BYTES + 1)
    except OSError as error:
        raise refusal(
            Phrase("cannot be read: {reason}", reason=error.strerror), file=clip(path, 300)
        ) from None
    return Source(clip(path.name, limits.NAME_CHARACTERS), content, role)
