"""A whole series from its files, in one run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from nbar import limits
from nbar.errors import InputError, Problem, nearest, refusal, short_list
from nbar.i18n.language import Notice, Phrase, notice
from nbar.intake.feed import FileRows, read_period, read_rows
from nbar.model.campaign import Origin
from nbar.model.series import LOGGED, READINGS, Plan, SeriesResults
from nbar.model.settings.one_way import OF_CAMPAIGNS_ALONE, SeriesSettings
from nbar.model.settings.validation import read_settings_as
from nbar.model.sources import OBSERVATIONS, WEATHER, Source
from nbar.tracking.findings import findings
from nbar.tracking.overview import stations_of, targets_of
from nbar.tracking.tracker import Tracker

_WARNINGS_OF_A_KIND = 3


def compute_series(sources: Iterable[Source], given: Mapping[str, Any]) -> SeriesResults:
    """Each source is read and let go before the next. Raises InputError."""
    settings = read_settings_as(SeriesSettings, given)
    files, tables, described = _read(sources, settings)
    period, warnings = read_period(tables, settings)
    warnings = [*warnings_of_settings(settings, files), *warnings, *warnings_of_files(files)]
    readings = pl.concat([READINGS.to_frame(), *(one.readings for one in files)], rechunk=False)
    logged = pl.concat([LOGGED.to_frame(), *(one.logged for one in files)])
    warnings += warnings_of_logs(logged, set(readings["station"].unique()))

    tracker = Tracker(Plan((period,)))
    computed = tracker.advance(readings, logged)
    if computed.rows.is_empty():
        raise refusal("there are no sights with a distance")
    targets, stations = targets_of(tracker), stations_of(tracker)
    warnings = [*findings(targets, computed.events, stations), *computed.warnings, *warnings]
    names = [one["station"] for one in stations]
    origin = Origin(settings.project or short_list(names), described)
    return SeriesResults(
        computed.rows, targets, computed.events, stations, settings.as_dict(), warnings, origin
    )


def check_size(sizes_bytes: Sequence[int]) -> None:
    """Refuse too much at once, before any file is read."""
    if len(sizes_bytes) > limits.SERIES_FILES or sum(sizes_bytes) > limits.SERIES_BYTES:
        cause = Phrase(
            "one run takes at most {files:,} files and {most_mib:,} MiB; compute a shorter period",
            files=limits.SERIES_FILES,
            most_mib=limits.SERIES_BYTES // limits.MIB,
        )
        raise refusal(cause)


def _read(
    sources: Iterable[Source], settings: SeriesSettings
) -> tuple[list[FileRows], list[Source], list[dict[str, Any]]]:
    """The rows of the sights and logs; the other sources; and a description of every file."""
    files, tables, described, problems = [], [], [], list[Problem]()
    count = 0
    for number, source in enumerate(sources, 1):
        described.append(source.described(number))
        if source.role not in (OBSERVATIONS, WEATHER):
            tables.append(source)
            continue
        try:
            files.append(read_rows(source, settings))
        except InputError as error:
            problems += error.problems
            if len(problems) >= limits.PROBLEMS:
                break
            continue
        if (count := count + files[-1].readings.height) > limits.SERIES_READINGS:
            cause = Phrase(
                "one run takes at most {most:,} readings; compute a shorter period",
                most=limits.SERIES_READINGS,
            )
            raise refusal(cause, file=source.name)
    if problems:
        raise InputError(problems)
    return files, tables, described


def warnings_of_settings(settings: SeriesSettings, files: list[FileRows]) -> Iterator[Notice]:
    targets = {name for one in files for name in one.targets}
    unknown = [name for name in settings.references if name not in targets]
    if unknown and targets and len(unknown) == len(settings.references):
        cause = Phrase(
            "no target has this name{hint} The targets are {targets}",
            hint=nearest(unknown[0], targets) or ".",
            targets=short_list(sorted(targets), 60),
        )
        raise refusal(cause, file="settings", column="references", value=unknown[0])
    if unknown:
        message = "The setting references names {names}, but no file has such a target."
        yield notice(message, names=short_list(unknown))
    defaults = SeriesSettings()
    if idle := [n for n in OF_CAMPAIGNS_ALONE if getattr(settings, n) != getattr(defaults, n)]:
        yield notice("These settings have no effect on a series: {names}.", names=short_list(idle))


def warnings_of_files(files: list[FileRows]) -> Iterator[Notice]:
    """A year of daily files may have the same warning 365 times."""
    seen = Counter[str]()
    for warning in sorted((w for one in files for w in one.warnings), key=str):
        seen[warning["message"]] += 1
        if seen[warning["message"]] <= _WARNINGS_OF_A_KIND:
            yield warning
    if more := sum(max(count - _WARNINGS_OF_A_KIND, 0) for count in seen.values()):
        yield notice("Further warnings of these kinds, about other files: {count}.", count=more)
    if missed := sum(one.missed for one in files):
        message = "Readings without a distance, as when a prism was not found: {count}."
        yield notice(message, count=missed)


def warnings_of_logs(logged: pl.DataFrame, stations: set[str]) -> Iterator[Notice]:
    if len(stations) > 1 and logged["station"].has_nulls():
        message = (
            "{files} names no station, and was used for all of them. If they differ in height, "
            "set weather_stations."
        )
        files = logged.filter(pl.col("station").is_null())["file"].unique().sort()
        yield notice(message, files=short_list(files))
    if unused := sorted(set(logged["station"].drop_nulls().unique()) - stations):
        message = "The weather log's stations {stations} made no sight, so it was not used."
        yield notice(message, stations=short_list(unused))
