"""Columns of text as angles in degrees, in every notation that surveyors write."""

from functools import reduce
from operator import or_

import polars as pl

from nbar.i18n.language import Phrase
from nbar.intake.cells.gaps import without_missing
from nbar.intake.cells.text_table import TextTable, blanked, in_slices
from nbar.intake.headers.meanings import Field
from nbar.intake.headers.words import DEGREE_MARKS, MINUTE_MARKS, SECOND_MARKS
from nbar.model import units

_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]*)?"
_AFTER_DEGREES = rf"(?:\s*[{DEGREE_MARKS}d*:–-]\s*|\s+)"
_AFTER_MINUTES = rf"(?:\s*[{MINUTE_MARKS}m:–-]\s*|\s+)"
_AFTER_SECONDS = rf"\s*(?:[{SECOND_MARKS}s]|[{MINUTE_MARKS}]{{2}})?"
_WHOLE = r"[0-9]{1,3}"
_NOTATIONS = {
    "dms": rf"^{_WHOLE}{_AFTER_DEGREES}{_WHOLE}{_AFTER_MINUTES}{_NUMBER}{_AFTER_SECONDS}$",
    "dm": rf"^{_WHOLE}{_AFTER_DEGREES}{_NUMBER}\s*[{MINUTE_MARKS}]?$",
    "deg": rf"(?i)^{_NUMBER}\s*(?:[{DEGREE_MARKS}]|deg)$",
    "gon": rf"(?i)^{_NUMBER}\s*(?:gon|g|ᵍ|гон)$",
    "bare": rf"^{_NUMBER}$",
}
_IS_WRITTEN_AS = {name: pl.first().str.contains(form) for name, form in _NOTATIONS.items()}
_BARE_UNITS = {unit.name: unit for unit in (units.DEGREE, units.GON, units.PACKED)}
_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}

_Notations = dict[str, pl.Series]  # the cells that are written in each


def read_angles(table: TextTable, field: Field) -> pl.Series:
    key = field.key
    if table.is_typed(key):
        return _within_range(table, field, table.cells[key].cast(pl.Float64).fill_nan(None))
    text, negative = _unsigned(_without_exponent(_joined(table, key)), key)
    notation = text.fill_null("").to_frame().select(**_IS_WRITTEN_AS).to_dict()
    readable = reduce(or_, notation.values())
    cause = "this is not an angle such as 90°08′44.2″, 90 08 44.2 or 90.1456"
    table.refuse(text.is_not_null() & ~readable, key, cause)

    # angle_unit is the instrument's. A coordinate is in degrees unless its header says otherwise.
    bare_unit = "deg" if key in _HEMISPHERES else table.settings.angle_unit
    unit = field.unit or _BARE_UNITS.get(bare_unit or "")
    if field.unit is None and key not in _HEMISPHERES and notation["bare"].any():
        table.use("angle_unit")
    _check_unit(table, field, unit, notation)
    if unit is units.PACKED:
        text = _unpacked(text).zip_with(notation["bare"], text)
    whole, minutes, seconds = in_slices(text, _first_three_numbers)
    table.refuse(minutes >= 60, key, "minutes must be below 60")
    table.refuse(seconds >= 60, key, "seconds must be below 60")

    degrees = whole + minutes.fill_null(0) / 60 + seconds.fill_null(0) / 3600
    in_gon = notation["gon"] | notation["bare"] if unit is units.GON else notation["gon"]
    if key not in _HEMISPHERES:
        used = {"gon": in_gon, "deg": readable & ~in_gon}
        table.report.angle_units.update(name for name, where in used.items() if where.any())
    degrees = (degrees * units.GON.scale).zip_with(in_gon, degrees)
    return _within_range(table, field, (-degrees).zip_with(negative, degrees))


def _first_three_numbers(text: pl.Series) -> pl.DataFrame:
    digits = pl.first().str.replace(",", ".", literal=True).str.extract_all(r"[0-9][0-9.]*")
    numbers = digits.cast(pl.List(pl.Float64), strict=False)
    return text.to_frame().select(numbers.list.to_struct(fields=["1", "2", "3"]).struct.unnest())


def _within_range(table: TextTable, field: Field, degrees: pl.Series) -> pl.Series:
    key, column = field.key, field.column
    cause = Phrase("must be between {low:g}° and {high:g}°", low=column.low, high=column.high)
    table.refuse(~degrees.is_between(column.low, column.high), key, cause)
    return blanked(degrees, table.faulty(key))


def fold_face(z_deg: pl.Series) -> pl.Series:
    """A face II reading as face I would show it."""
    return (360 - z_deg).zip_with((z_deg > 180).fill_null(False), z_deg)


def _joined(table: TextTable, key: str) -> pl.Series:
    """The column's text, with the minutes and seconds of their own columns appended."""
    text = without_missing(table.text(key))
    minute_key, second_key = f"{key}_min", f"{key}_sec"
    if second_key in table.fields and minute_key not in table.fields:
        table.refuse_once(
            text.is_not_null(),
            second_key,
            Phrase("the column {minute_key} is missing", minute_key=minute_key),
        )
    for part_key in (minute_key, second_key):
        if part_key in table.fields:
            part = without_missing(table.text(part_key))
            table.refuse(text.is_not_null() & part.is_null(), part_key, "write 0 if it is zero")
            table.refuse(part.cast(pl.Float64, strict=False) >= 60, part_key, "must be below 60")
            text = text + " " + part.set(table.faulty(part_key), "0")
    return text


def _without_exponent(text: pl.Series) -> pl.Series:
    """9.01E+01 as 90.1: the shortest text of a float has the digits that were written."""
    scientific = text.str.contains(r"^-?[0-9][.,][0-9]{1,14}[eE][+-]?[0-9]{1,2}$")
    if not scientific.any():
        return text
    plain = text.str.replace(",", ".").cast(pl.Float64, strict=False).cast(pl.String)
    return plain.zip_with(scientific.fill_null(False), text)


def _unsigned(text: pl.Series, key: str) -> tuple[pl.Series, pl.Series]:
    """The text without its sign or hemisphere, and which cells were negative."""
    if key in _HEMISPHERES:
        for letter, sign in zip(_HEMISPHERES[key], "+-", strict=True):
            text = text.str.replace(rf"^{letter}\s*(.*)$|^(.*?)\s*{letter}$", sign + "${1}${2}")
    return text.str.replace("^[-−+]", ""), text.str.contains("^[-−]").fill_null(False)


def _unpacked(text: pl.Series) -> pl.Series:
    """90.1 as "90 10 00.", by moving digits: no arithmetic may touch a packed angle."""
    parts = text.str.replace(",", ".", literal=True).str.splitn(".", 2).struct.unnest()
    digits = parts.to_series(1).fill_null("").str.pad_end(4, "0")
    minutes, seconds, fraction = digits.str.head(2), digits.str.slice(2, 2), digits.str.slice(4)
    return parts.to_series(0) + " " + minutes + " " + seconds + "." + fraction


def _check_unit(
    table: TextTable, field: Field, unit: units.Unit | None, notation: _Notations
) -> None:
    key = field.key
    if unit is None:
        cause = Phrase(
            "a bare number could be degrees, gon or packed D.MMSSs; set angle_unit to deg, gon or "
            "dms, or name the column {key}_deg, {key}_gon or {key}_dms",
            key=key,
        )
        table.refuse_once(notation["bare"], key, cause)
    if field.unit is units.GON:
        in_degrees = notation["dms"] | notation["dm"] | notation["deg"]
        table.refuse(in_degrees, key, "the header says gon, but this is written in degrees")
    elif field.unit is not None:
        table.refuse(notation["gon"], key, "the header says degrees, but this is written in gon")
    if unit is units.PACKED:
        cause = Phrase("the unit is packed D.MMSSs, but ° makes this look like decimal degrees")
        table.refuse(notation["deg"] & table.text(key).str.contains("[.,]"), key, cause)
