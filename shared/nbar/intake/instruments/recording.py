"""What a reader makes of an instrument's file, and how that becomes checked sights."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import polars as pl

from nbar.errors import refusal, short_list
from nbar.i18n.language import notice, translatable
from nbar.intake.instruments.corrections import settle_ppm, settle_prism
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Meter, Question, Sights, with_faces
from nbar.intake.table.typed import typed_table
from nbar.intake.table.values import read_values
from nbar.model.columns import DIRECTION, SIGHT_COLUMNS
from nbar.model.epochs import ROW

RECORDED = pl.Schema(
    {
        ROW: pl.Int64(),  # no two sights may share it
        "setup": pl.Int64(),
        "station": pl.String(),
        "target": pl.String(),
        "time": pl.Datetime("us"),  # or in any other form that `typed_table` takes
        "z": pl.Float64(),  # in degrees, as read
        "direction_deg": pl.Float64(),  # clockwise, as read; NaN where it cannot be read
        "face": pl.Int64(),  # 2 where the file says so; else the angle tells
        "distance_m": pl.Float64(),  # 0 is none
        "hi_m": pl.Float64(),
        "ht_m": pl.Float64(),
        "t_c": pl.Float64(),
        "p_hpa": pl.Float64(),
        "applied_ppm": pl.Float64(),  # a ppm that is known to be in the distance
        "ppm": pl.Float64(),  # a recorded ppm that may be in the distance or not
        "prism_m": pl.Float64(),  # a recorded prism constant that may be in it or not
        "left_out": pl.String(),  # a reason
    }
)
DELETED = translatable("it is deleted in the file")

_COLUMNS = {column.name: column for column in SIGHT_COLUMNS}
_NO_STATION = translatable("it comes before the first station record")
_NO_TARGET = translatable("its target has no name")
_SIGHTS_ITSELF = translatable("its target has the name of its station")
_NO_ANGLE = translatable("its zenith angle is not between 0° and 360°")
_TOO_SHORT = translatable("it is shorter than 1 m")


@dataclass(frozen=True)
class Recording:
    sights: pl.DataFrame  # with columns of RECORDED; one that is missing is null
    places: Mapping[str, str] = field(default_factory=dict)  # the file's names for the columns
    meters: frozenset[Meter] = frozenset()
    questions: list[Question] = field(default_factory=list)
    ppm_setting: str = "recorded_ppm"  # the setting that says whether `ppm` is in the distances


@dataclass(frozen=True)
class Format:
    key: str  # as the preview names it
    signature: re.Pattern[str]  # found near the start of every such file, and of no other
    read: Callable[[str, str, IntakeReport], Recording]  # takes the text and the file's name


def checked_sights(
    recording: Recording, file: str, file_number: int, report: IntakeReport
) -> Sights:
    if recording.sights.is_empty():
        raise refusal("there are no sights: no record has a zenith angle", file=file)
    absent = RECORDED.keys() - recording.sights.columns
    sights = recording.sights.with_columns(pl.lit(None, RECORDED[n]).alias(n) for n in absent)
    sights = _with_possible_weather(_with_reasons(sights), file, report)
    sights = _with_possible_directions(sights, file, report)
    sights, of_prism = settle_prism(sights, file, recording.places, report)
    sights, of_ppm = settle_ppm(sights, file, recording.places, recording.ppm_setting, report)

    checked = sights.drop("face")
    table = typed_table(file, "sights", checked, recording.places, report)
    readings = with_faces(table, read_values(table).hstack(sights["face", "direction_deg"]))
    return Sights(
        file,
        file_number,
        readings.with_columns(
            sights.select("setup", "ppm_recorded", "ppm_from_weather", "left_out")
        ),
        from_instrument=True,
        meters=recording.meters,
        questions=[*recording.questions, *of_prism, *of_ppm],
    )


def _with_reasons(sights: pl.DataFrame) -> pl.DataFrame:
    """Fill `left_out` for the sights that cannot be used, and clear their numbers.

    They do not get the file refused, because a day's file also holds work for other purposes.
    """
    station, target, distance_m = pl.col("station"), pl.col("target"), pl.col("distance_m")
    sights = sights.with_columns(
        pl.col("station", "target").fill_null("").str.replace("^-+$", ""),
        pl.when(distance_m != 0).then(distance_m),
    )
    reason = (
        pl.when(station == "")
        .then(pl.lit(_NO_STATION))
        .when(target == "")
        .then(pl.lit(_NO_TARGET))
        .when(station == target)
        .then(pl.lit(_SIGHTS_ITSELF))
        .when(distance_m.is_between(0, _COLUMNS["distance_m"].low, closed="none"))
        .then(pl.lit(_TOO_SHORT))
        .when(~pl.col("z").is_between(0, 360))  # As where a comma in a name has shifted the fields.
        .then(pl.lit(_NO_ANGLE))
    )
    return sights.with_columns(pl.col("left_out").fill_null(reason)).with_columns(
        pl.when(pl.col("left_out").is_null()).then(pl.col(pl.Float64))
    )


def _with_possible_directions(
    sights: pl.DataFrame, file: str, report: IntakeReport
) -> pl.DataFrame:
    """A faulty direction costs only itself, and is not mentioned unless directions are used."""
    faulty = ~sights["direction_deg"].is_between(DIRECTION.low, DIRECTION.high)
    if report.uses_directions and faulty.any():
        message = (
            "{file}: the horizontal direction on rows {rows} cannot be read, and was not used."
        )
        report.warn(notice(message, file=file, rows=short_list(sights[ROW].filter(faulty))))
    return sights.with_columns(direction_deg=pl.when(~faulty).then("direction_deg"))


def _with_possible_weather(sights: pl.DataFrame, file: str, report: IntakeReport) -> pl.DataFrame:
    for name in ("t_c", "p_hpa"):
        impossible = ~sights[name].is_between(_COLUMNS[name].low, _COLUMNS[name].high)
        if impossible.any():
            message = (
                "{file}: {column} is impossible at the sights on rows {rows}, and was not used."
            )
            rows = short_list(sights[ROW].filter(impossible))
            report.warn(notice(message, file=file, column=name, rows=rows))
            sights = sights.with_columns(pl.when(~impossible).then(name).alias(name))
    return sights
