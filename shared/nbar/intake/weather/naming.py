"""The setting weather_stations, which says where a logger stood."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from nbar import limits
from nbar.errors import Problem, clip, nearest, refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.file_entries import entry_of, plain_name
from nbar.intake.report import IntakeReport

_SETTING = "weather_stations"


def station_from_setting(table: TextTable) -> str | None:
    """The station that the setting gives this log. It takes the place of a station column."""
    station = station_of(table.file, table.report.settings.weather_stations)
    if station is None:
        return None
    table.facts["station"] = station
    if table.fields.pop("station", None):
        own = table.text("station").drop_nulls().unique(maintain_order=True)
        if own.len() > 1:
            cause = Phrase(
                "{file} holds several stations ({own}); leave it out here",
                file=table.file,
                own=short_list(own),
            )
            raise refusal(cause, file="settings", column=_SETTING)
        if own.len() and own[0] != station:
            message = "{file} names the station {own}; weather_stations made it {station}."
            table.report.warn(notice(message, file=table.file, own=clip(own[0]), station=station))
    return station


def check_naming(
    logs: Sequence[tuple[str, bool]], stations: Collection[str], report: IntakeReport
) -> None:
    """Every log needs a station, and every entry of the setting a log and one of `stations`.

    `logs` has each file's name, and whether it has a station by now.
    """
    files, unnamed = [file for file, _ in logs], [file for file, named in logs if not named]
    entries, choices = report.settings.weather_stations, sorted(stations)
    listed = short_list(choices, limits.FILES)
    sent = {plain_name(file) for file in files}
    stray = [file for file in entries if plain_name(file) not in sent]

    causes = [
        Phrase(
            "{count} logs are called {file}; give each file a name of its own",
            count=count,
            file=file,
        )
        for file, count in Counter(files).items()
        if count > 1 and file in unnamed
    ]
    causes += [
        Phrase(
            "{station!r} is no station of this campaign, which has {listed}{hint}",
            station=station,
            listed=listed,
            hint=nearest(station, choices),
        )
        for file in files
        if (station := station_of(file, entries)) and station not in stations
    ]
    if unnamed:
        example = ";".join(
            f"{file}={name}" for file, name in zip(unnamed[:2], choices, strict=False)
        )
        files_not_sent = Phrase(
            ". It names {files}, but no log is called so", files=short_list(stray)
        )
        hint = files_not_sent if stray else ""
        causes.append(
            Phrase(
                "no station is named in {unnamed}. The stations are {listed}. Set weather_stations "
                "to say where each log was recorded, as in {example}{hint}",
                unnamed=short_list(unnamed, limits.FILES),
                listed=listed,
                example=example,
                hint=hint,
            )
        )
    report.add_problems([Problem(cause, "settings", column=_SETTING) for cause in causes])
    for file, count in Counter(files).items():  # as when each day's log has the same name
        if count > 1 and (station := station_of(file, entries)):
            message = "{count} logs are called {file}; all were taken for the station {station}."
            report.warn(notice(message, count=count, file=file, station=station))
    if stray:
        message = "The setting weather_stations names {files}, but no such weather log was sent."
        report.warn(notice(message, files=short_list(stray)))


def station_of(file: str, entries: dict[str, str]) -> str | None:
    entry = entry_of(file, entries, _SETTING)
    return entry and unicodedata.normalize("NFC", entries[entry].strip())
