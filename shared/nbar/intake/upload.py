"""What the files of an upload hold, sorted by kind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.epoch_table import read_epochs
from nbar.intake.files.document import Document
from nbar.intake.instruments.formats import read_instrument_file
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Sights, read_sights
from nbar.intake.table import containers
from nbar.intake.terrain import is_elevation_model
from nbar.intake.weather.log import Log, read_log
from nbar.intake.weather.naming import station_of
from nbar.model.sources import OBSERVATIONS, TERRAIN, WEATHER, Source


@dataclass
class Contents:
    epochs: list[pl.DataFrame] = field(default_factory=list)
    epoch_tables: list[TextTable] = field(default_factory=list)  # the text of each of `epochs`
    sights: list[Sights] = field(default_factory=list)
    logs: list[Log] = field(default_factory=list)
    stations: list[TextTable] = field(default_factory=list)
    profiles: list[TextTable] = field(default_factory=list)
    equipment: list[TextTable] = field(default_factory=list)
    elevation_models: list[Source] = field(default_factory=list)


def read_files(
    sources: Sequence[Source], documents: dict[int, Document], report: IntakeReport
) -> Contents:
    """A file's problems go to the report, and the next file is read.

    `documents` holds the sources that are JSON, by their number. It is emptied to free memory.
    """
    contents = Contents()
    for number, source in _without_repeats(sources, report):
        with report.collecting():
            if number in documents:
                for table in containers.tables_in_document(documents.pop(number), source, report):
                    _add_table(contents, table, number)
            elif source.role == TERRAIN and is_elevation_model(source):
                contents.elevation_models.append(source)
            elif source.role == OBSERVATIONS and (
                sights := read_instrument_file(source, number, report)
            ):
                contents.sights.append(sights)
            else:
                _add_table(contents, containers.table_in_file(source, report), number)
        check_epoch_count(contents.epochs)
    return contents


def check_sizes(sources: Sequence[Source]) -> None:
    if not any(source.role == OBSERVATIONS for source in sources):
        raise refusal("a file of observations is needed", column="file")
    if len(sources) > (most := limits.CAMPAIGN_FILES):
        raise refusal(Phrase("a campaign may have at most {most:,} files", most=most))
    if sum(len(source.content) for source in sources) > limits.UPLOAD_BYTES:
        raise refusal(
            Phrase(
                "the files of a campaign may have at most {most_mib} MiB together",
                most_mib=limits.UPLOAD_BYTES // limits.MIB,
            )
        )


def check_epoch_count(frames: Sequence[pl.DataFrame]) -> None:
    if sum(frame.height for frame in frames) > limits.EPOCHS:
        raise refusal(Phrase("a campaign may have at most {most:,} epochs", most=limits.EPOCHS))


def _without_repeats(
    sources: Sequence[Source], report: IntakeReport
) -> Iterator[tuple[int, Source]]:
    """Each source with its number. A file may come twice only in two roles, or for two stations."""
    seen: dict[tuple[str, bytes, str | None], str] = {}
    for number, source in enumerate(sources, 1):
        is_log = source.role == WEATHER
        station = station_of(source.name, report.settings.weather_stations) if is_log else None
        key = (source.role, source.content, station)
        if not source.content or key not in seen:
            seen[key] = source.name
            yield number, source
        elif source.role == OBSERVATIONS:
            raise refusal(
                Phrase("this is the same file as {file}", file=seen[key]), file=source.name
            )
        else:
            message = "{file} is the same file as {other}, and was read only once."
            report.warn(notice(message, file=source.name, other=seen[key]))


def _add_table(contents: Contents, table: TextTable, number: int) -> None:
    match table.kind:
        case "epochs":
            numbered = read_epochs(table).with_columns(file_number=pl.lit(number, pl.Int64))
            contents.epochs.append(numbered)
            contents.epoch_tables.append(table)
        case "sights":
            contents.sights.append(read_sights(table, number))
        case "weather":
            contents.logs.append(read_log(table))
        case "stations":
            contents.stations.append(table)
        case "equipment":
            contents.equipment.append(table)
        case _:
            contents.profiles.append(table)
