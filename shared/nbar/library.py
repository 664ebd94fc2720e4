"""The functions behind `import nbar`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from nbar import limits, pipeline
from nbar.errors import clip, refusal
from nbar.i18n.language import ENGLISH, Phrase
from nbar.intake.campaign import read_campaign
from nbar.intake.preview import preview_of
from nbar.model.campaign import CampaignResults, Origin
from nbar.model.series import SeriesResults
from nbar.model.sources import ROLES, Source
from nbar.output import formats
from nbar.output.exports.network import ExportOptions
from nbar.output.movement import data_files
from nbar.output.movement.series_formats import write_series
from nbar.output.reports import json_report
from nbar.tracking.whole import check_size, compute_series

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

    @property
    def visits(self) -> pl.DataFrame:
        """One row for each visit to a line, with its change since the first."""
        return json_report.with_flag_lists(self._results.visits)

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


class MonitoringResults:
    """What `monitor` returns."""

    def __init__(self, results: SeriesResults) -> None:
        self._results = results

    def to_dict(self) -> dict[str, Any]:
        """The results as the format json has them."""
        return data_files.as_dict(self._results)

    @property
    def warnings(self) -> list[str]:
        """What moved that should not, what was missing, and what was assumed."""
        return [ENGLISH.show(warning) for warning in self._results.warnings]

    @property
    def rows(self) -> pl.DataFrame:
        """One row for each target and round, in order of time."""
        return json_report.with_flag_lists(self._results.rows)

    @property
    def targets(self) -> pl.DataFrame:
        """One row for each target, with its last displacement and its velocity."""
        return self._results.targets

    def render(self, format: str = "text", *, lang: str = "en") -> bytes:
        return b"".join(write_series(self._results, format, lang))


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
    described = [source.described(number) for number, source in enumerate(sources, 1)]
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


def monitor(
    *files: File,
    weather: Files = None,
    stations: Files = None,
    equipment: Files = None,
    settings: Mapping[str, Any] | None = None,
) -> MonitoringResults:
    """Follow the prisms that stations sight round after round. Raises InputError."""
    return MonitoringResults(series_of(files, weather, stations, equipment, settings or {}))


def series_of(
    files: Files, weather: Files, stations: Files, equipment: Files, settings: Mapping[str, Any]
) -> SeriesResults:
    given = list(_with_roles(files, weather, stations, None, equipment))
    check_size([_size_bytes(file) for file, _, _ in given])
    return compute_series((_source(*one) for one in given), settings)


def read_sources(
    files: Files, weather: Files, stations: Files, terrain: Files, equipment: Files = None
) -> list[Source]:
    return [_source(*one) for one in _with_roles(files, weather, stations, terrain, equipment)]


def _with_roles(*groups: Files) -> Iterator[tuple[File, str, int]]:
    """Each file with its role, and its number among the files of that role."""
    for role, given in zip(ROLES, groups, strict=True):
        group = [given] if isinstance(given, str | os.PathLike | bytes) else given or ()
        yield from ((file, role, number) for number, file in enumerate(group, 1))


def _size_bytes(file: File) -> int:
    """0 if the file is missing, which `_source` then reports."""
    if isinstance(file, bytes):
        return len(file)
    return Path(file).stat().st_size if Path(file).is_file() else 0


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
