"""The one-way sights of one file, whether it is a table or an instrument's own."""

from dataclasses import dataclass, field

import polars as pl

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.cells.angles import fold_face
from nbar.intake.cells.text_table import TextTable
from nbar.intake.checks.plausibility import check_air
from nbar.intake.table.values import read_values, require
from nbar.model.columns import DIRECTION, SIGHT_COLUMNS, Kind
from nbar.model.epochs import ROW
from nbar.model.times import INSTANT

READING_SCHEMA = pl.Schema(
    {
        "file_number": pl.Int64(),
        ROW: pl.Int64(),  # no two readings of a file share it
        "setup": pl.Int64(),  # counts an instrument's set-ups; null in a table
        "station": pl.String(),  # empty if the file names none
        "target": pl.String(),
        "time": INSTANT,
        "face": pl.Int64(),
        "z": pl.Float64(),  # in degrees, as face I would show it
        "direction_deg": pl.Float64(),  # of the horizontal circle, likewise; from 0 to 360
        **{column.name: pl.Float64() for column in SIGHT_COLUMNS if column.kind is Kind.NUMBER},
        "ppm_recorded": pl.Boolean(),  # true if the file has a ppm, even one that is not applied
        "ppm_from_weather": pl.Boolean(),  # true if applied_ppm is to be computed from t_c, p_hpa
        "excluded": pl.String(),
        "note": pl.String(),
        "equipment": pl.String(),
        "left_out": pl.String(),  # why the reading cannot be used at all
    }
)


@dataclass(frozen=True)
class Meter:
    """A distance meter's constants, as its own file gives them."""

    wavelength_nm: float
    reference_N: float


@dataclass(frozen=True)
class Question:
    """A fact that a file does not state. The file is refused only if a result depends on it."""

    cause: str
    column: str
    values: pl.DataFrame  # ROW and `value`, for each reading that it concerns
    asks_for_meter: bool = False  # whether the constants of the station's meter answer it


@dataclass(frozen=True)
class Sights:
    file: str
    file_number: int
    readings: pl.DataFrame  # with some of the columns of READING_SCHEMA
    from_instrument: bool = False
    ppm_header: str | None = None  # of a table's column of applied ppm
    meters: frozenset[Meter] = frozenset()
    questions: list[Question] = field(default_factory=list)


def read_sights(table: TextTable, file_number: int) -> Sights:
    """The sights in a table that a user made."""
    values = read_values(table).rename({DIRECTION.name: "direction_deg"}, strict=False)
    require(table, values["z"], "z")
    check_air(table, values)
    table.refuse(values["station"] == values["target"], "target", "the station sights itself")
    ppm = table.fields.get("applied_ppm")
    readings = with_faces(table, values)
    return Sights(table.file, file_number, readings, ppm_header=ppm.header if ppm else None)


def check_sight_count(count: int, file: str | None = None) -> None:
    if count > limits.SIGHTS:
        cause = Phrase("a campaign may have at most {most:,} sights", most=limits.SIGHTS)
        raise refusal(cause, file=file)


def with_faces(table: TextTable, values: pl.DataFrame) -> pl.DataFrame:
    """Give each reading its face, and fold its angles to face I."""
    by_angle = (values["z"] > 180).cast(pl.Int64) + 1
    stated = values.get_column("face", default=by_angle).fill_null(by_angle)
    table.refuse(stated < by_angle, "face", "the face is I, but the angle is a face II reading")
    if "direction_deg" in values:
        values = values.with_columns((pl.col("direction_deg") + 180 * (by_angle - 1)) % 360)
    return values.with_columns(face=stated, z=fold_face(values["z"]))
