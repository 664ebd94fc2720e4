"""The files of a series. Each is read on its own, so that its rows can be stored and added to."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

import polars as pl

from nbar.errors import Problem, refusal, short_list
from nbar.i18n.language import Notice, notice
from nbar.intake.equipment.assignment import completed
from nbar.intake.equipment.models import warn_of_other_meters
from nbar.intake.equipment.table import read_certificates
from nbar.intake.files.document import is_document, read_document
from nbar.intake.instruments.gka import MISSED
from nbar.intake.report import IntakeReport
from nbar.intake.sights.ppm import with_unrecorded_ppm
from nbar.intake.sights.readings import READING_SCHEMA, Sights
from nbar.intake.stations.table import read_stations
from nbar.intake.upload import Contents, check_sizes, read_files
from nbar.intake.weather.log import Log
from nbar.intake.weather.summer_time import warn_of_summer_time
from nbar.method.arrays import PPM
from nbar.model.certificates import Certificate
from nbar.model.epochs import ROW
from nbar.model.series import AIR_NAMES, LOGGED, READING_KEY, READINGS, Period
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.sources import OBSERVATIONS, Source


@dataclass(frozen=True)
class FileRows:
    """What one file of sights, or one weather log, adds to a series."""

    readings: pl.DataFrame = field(default_factory=READINGS.to_frame)
    logged: pl.DataFrame = field(default_factory=LOGGED.to_frame)
    warnings: list[Notice] = field(default_factory=list)
    targets: frozenset[str] = frozenset()  # also those that were never found
    missed: int = 0  # readings without a distance


def read_rows(source: Source, settings: SeriesSettings) -> FileRows:
    """Raises InputError."""
    if not source.content.strip():
        return FileRows(warnings=[notice("{file} is empty.", file=source.name)])
    return read_together([source], settings)


def read_together(sources: Sequence[Source], settings: SeriesSettings) -> FileRows:
    """With one report for all the files, as a preview needs it. Raises InputError."""
    report = IntakeReport(settings, uses_directions=True)
    contents = _contents(sources, report)
    if contents.epochs:
        cause = "this is a table of reciprocal epochs, and a series needs sights; use nbar compute"
        raise refusal(cause, file=contents.epoch_tables[0].file)
    readings = [_readings(sights, report) for sights in contents.sights]
    logged = [_logged(log) for log in contents.logs]
    for log in contents.logs:
        warn_of_summer_time(log, log.readings, report)
    report.raise_problems()
    return FileRows(
        pl.concat([READINGS.to_frame(), *readings]),
        pl.concat([LOGGED.to_frame(), *logged]),
        report.warnings,
        frozenset(name for one in contents.sights for name in one.readings["target"].unique()),
        sum(one.readings.height - _distances(one).count() for one in contents.sights),
    )


def read_period(sources: Sequence[Source], settings: SeriesSettings) -> tuple[Period, list[Notice]]:
    """The settings with the tables of stations and of equipment. Raises InputError."""
    report = IntakeReport(settings)
    contents = _contents(sources, report)
    warn_of_other_meters(settings.instrument, report)
    stations = read_stations(contents.stations, report)
    certificates: list[Certificate] = []
    for table in contents.equipment:
        certificates += read_certificates(table, certificates)
    report.raise_problems()
    return Period(settings, tuple(stations), tuple(map(completed, certificates))), report.warnings


def _contents(sources: Sequence[Source], report: IntakeReport) -> Contents:
    for source in sources:
        check_sizes([replace(source, role=OBSERVATIONS)])  # Each file counts as one upload.
    encoding = report.settings.encoding
    documents = {n: read_document(s, encoding) for n, s in enumerate(sources, 1) if is_document(s)}
    for number, document in documents.items():
        if document.settings:
            cause = "a series takes no settings from its files; give them beside the files"
            raise refusal(cause, file=sources[number - 1].name)
    contents = read_files(sources, documents, report)
    report.raise_problems()
    return contents


def _distances(sights: Sights) -> pl.Series:
    return sights.readings.get_column("distance_m", default=pl.Series(dtype=pl.Float64))


def _readings(sights: Sights, report: IntakeReport) -> pl.DataFrame:
    file, settings = sights.file, report.settings
    every = _with_schema(sights.readings.with_columns(file_number=1), READING_SCHEMA)
    _warn_of_unused(every, file, report)
    # A height or a ppm is often written beside one face only.
    shared = pl.col("hi_m", "ht_m", "applied_ppm").forward_fill().backward_fill()
    rows = every.with_columns(
        shared.over("station", "target"), pl.col("ppm_recorded").fill_null(False)
    ).filter(pl.col("distance_m").is_not_null(), pl.coalesce("left_out", "excluded").is_null())
    if (untimed := rows.filter(pl.col("time").is_null())[ROW]).len():
        raise refusal("every sight of a series needs a time", file=file, row=untimed[0])
    for question in sights.questions:
        for row, value in question.values.head(1).iter_rows():
            report.add_problems([Problem(question.cause, file, row, question.column, value)])
    rows = with_unrecorded_ppm(rows, rows[ROW].is_not_null(), {1: sights}, report)

    meter = asdict(next(iter(sights.meters))) if len(sights.meters) == 1 else {}
    offset_s = pl.col("station").replace_strict(settings.clock_offsets_s, default=0.0)
    of_file = pl.lit(settings.equipment_at.get(file), pl.String)
    rows = rows.with_columns(
        pl.col("time") + pl.duration(milliseconds=(1000 * offset_s).round().cast(pl.Int64)),
        pl.col("distance_m") / (1 + pl.col("applied_ppm").fill_null(0) * PPM),
        pl.col("equipment").fill_null(of_file),
        zenith_deg="z",
        **meter,
    )
    return _with_schema(_one_for_each_key(rows), READINGS)


def _one_for_each_key(rows: pl.DataFrame) -> pl.DataFrame:
    """Some instruments stamp the time once for several readings of a face. Those are averaged."""
    if not rows.select(READING_KEY).is_duplicated().any():
        return rows
    direction_deg = pl.col("direction_deg")
    first_deg = direction_deg.first(ignore_nulls=True)
    mean_deg = first_deg + ((direction_deg - first_deg + 180) % 360 - 180).mean()
    different = rows.unique(
        [*READING_KEY, "distance_m", "z", "direction_deg"], keep="first", maintain_order=True
    )
    return different.with_columns(
        pl.col("distance_m", "zenith_deg", *AIR_NAMES).mean().over(READING_KEY),
        direction_deg=mean_deg.over(READING_KEY),
    ).unique(READING_KEY, keep="first", maintain_order=True)


def _warn_of_unused(readings: pl.DataFrame, file: str, report: IntakeReport) -> None:
    """Missed prisms are many, and are only counted."""
    unnamed = (pl.col("station") == "") | (pl.col("target") == "")
    left_out = pl.col("left_out").is_not_null() & (unnamed | (pl.col("left_out") != MISSED))
    if (rows := readings.filter(left_out | pl.col("excluded").is_not_null())[ROW]).len():
        message = (
            "{file}: the sights on rows {rows} were left out: they are excluded, deleted or "
            "unusable, or their station is not named."
        )
        report.warn(notice(message, file=file, rows=short_list(rows)))


def _logged(log: Log) -> pl.DataFrame:
    if log.readings["time"].has_nulls():
        raise refusal("every reading in the log of a series needs a time", file=log.file)
    return _with_schema(log.readings.with_columns(file=pl.lit(log.file)), LOGGED)


def _with_schema(rows: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    return rows.cast(
        {name: schema[name] for name in rows.columns if name in schema}
    ).match_to_schema(schema, missing_columns="insert", extra_columns="ignore")
