"""Columns of text as numbers in our units, whichever decimal mark they use."""

import re

import numpy as np
import polars as pl

from nbar.errors import clip
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.gaps import gaps_in_log, without_missing
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.headers.meanings import Field
from nbar.model import units
from nbar.model.columns import InputColumn, Kind

_PLAIN = r"^[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?$"
_GROUPED = r"^[+-]?[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+(?:[{mark}][0-9]*)?$"
_SPACES = " \u00a0\u2009\u202f'’"
_MARKS = {"point": ".", "comma": ","}


def read_numbers(table: TextTable, field: Field) -> pl.Series:
    key, column = field.key, field.column
    unit = field.unit or (column.units[0] if column.units else units.Unit(("",)))
    if table.is_typed(key):
        values = table.cells[key].cast(pl.Float64).fill_nan(None) * unit.scale + unit.shift
        return _within_range(table, field, values)
    text = table.text(key)
    values = text.cast(pl.Float64, strict=False)
    if values.null_count() > text.null_count():  # Some cells are more than a plain number.
        text = without_missing(text)
        values = _read_untidy(text, unit)
    values = blanked(values, ~values.is_finite())
    unreadable = text.is_not_null() & values.is_null()
    written = _settle_thousands(table, field, text, values, unit)
    values = written * unit.scale + unit.shift
    if column.name in ("N", "N1", "N2"):  # The ranges of n and N do not meet.
        is_index = values.is_between(1, 1.001, closed="right").fill_null(False)
        values = ((values - 1) * 1e6).zip_with(is_index, values)
    if table.kind == "weather":
        gaps = gaps_in_log(table, field, written, values)
        values, unreadable = blanked(values, gaps), unreadable & ~gaps
    table.refuse(unreadable, key, "this is not a number")
    _check_unit_is_clear(table, field, values)
    return _within_range(table, field, values)


def _read_untidy(text: pl.Series, unit: units.Unit) -> pl.Series:
    """Decimal commas, grouped thousands, a true minus sign, and the column's own unit."""
    own_unit = "|".join(map(re.escape, unit.spellings)).replace("\\'", "'")
    bare = text.str.replace(rf"(?i)\s*(?:{own_unit})$", "").str.replace(r"^[−–]", "-")
    cell = pl.first()
    return (
        bare.to_frame()
        .select(
            pl.when(cell.str.contains(_PLAIN))
            .then(cell)
            .when(cell.str.contains(_GROUPED.format(group=_SPACES, mark=".,")))
            .then(cell.str.replace_all(f"[{_SPACES}]", ""))
            .when(cell.str.contains(_GROUPED.format(group=",", mark=".")))
            .then(cell.str.replace_all(",", "", literal=True))
            .when(cell.str.contains(_GROUPED.format(group=".", mark=",")))
            .then(cell.str.replace_all(".", "", literal=True))
            .str.replace(",", ".", literal=True)
            .cast(pl.Float64, strict=False)
        )
        .to_series()
    )


def _settle_thousands(
    table: TextTable, field: Field, text: pl.Series, values: pl.Series, unit: units.Unit
) -> pl.Series:
    """Decide cells of text such as 1,234, which is 1.234 in Lviv and 1234 in London."""
    column, stated = field.column, table.settings.decimal
    with np.errstate(over="ignore"):
        thousands = values.to_numpy() * 1000 * unit.scale + unit.shift
    fits = pl.Series((column.low <= thousands) & (thousands <= column.high))
    if "decimal" in table.notation or not fits.any():
        return values
    fits &= ~table.holds_number(field.key)
    for name, mark in _MARKS.items():
        doubtful = (fits & text.str.contains(_doubtful(mark))).fill_null(False)
        if not doubtful.any():
            continue
        table.use("decimal")
        if stated == name:
            continue
        shown = _is_decimal_mark(table, field.key, mark)
        if stated:
            values = (values * 1000).round().zip_with(doubtful, values)
        elif not shown and (shown is False or mark == ","):
            cause = (
                "the point could mark decimals or thousands; set decimal to point or comma"
                if name == "point"
                else "the comma could mark decimals or thousands; set decimal to point or comma"
            )
            table.refuse_once(doubtful, field.key, cause)
            continue
        if shown is (True if stated else None):  # The setting goes against the file, or we guess.
            message = (
                "{file}: “{written}” in column “{column}” was read as {number}. If that is wrong, "
                "change the setting decimal."
            )
            written, number = text.filter(doubtful)[0], f"{values.filter(doubtful)[0]:g}"
            place = {"file": table.file, "column": clip(field.header)}
            table.report.warn(notice(message, written=clip(written), number=number, **place))
    return values


def _doubtful(mark: str) -> str:
    return rf"^[+−-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}(?:\s*[^0-9.,]*)$"


def _is_decimal_mark(table: TextTable, key: str, mark: str) -> bool | None:
    """Whether the column's text, or else the file's, has `mark` for decimals; None if unknown."""

    def shown_in(key: str, candidate: str) -> bool:
        text = table.text(key).filter(~table.holds_number(key))
        last_mark = text.str.contains(rf"[0-9][{candidate}][0-9]+[^0-9.,]*$")
        return bool((last_mark & ~text.str.contains(_doubtful(candidate))).any())

    other = "," if mark == "." else "."
    numeric = [k for k, f in table.fields.items() if f.column.kind in (Kind.NUMBER, Kind.ANGLE)]
    for keys in ([key], numeric):
        if any(shown_in(one, other) for one in keys):
            return False
        if any(shown_in(one, mark) for one in keys):
            return True
    return None


def _check_unit_is_clear(table: TextTable, field: Field, values: pl.Series) -> None:
    column = field.column
    if column.name.startswith("p") and field.unit is None:
        cause = Phrase(
            "this could be hPa or mmHg; name the column {column} or {name}, or map it so in the "
            "setting columns",
            column=column.name,
            name=_in(column, "mmhg"),
        )
        low = values.is_between(column.low, units.HIGHEST_MMHG)
        table.refuse_once(low, field.key, cause)
    in_percent = column.units == units.HUMIDITIES and field.unit is not units.HUMIDITIES[1]
    if in_percent and (values <= 1).all() and values.is_between(0, 1, closed="none").any():
        cause = Phrase(
            "every humidity is below 1 %, as when a spreadsheet stores 60 % as 0.6; if so, name "
            "the column {name}",
            name=_in(column, "frac"),
        )
        table.refuse_once(values > 0, field.key, cause)


def _within_range(table: TextTable, field: Field, values: pl.Series) -> pl.Series:
    column = field.column
    outside = ~values.is_between(column.low, column.high)
    if not outside.any():
        return values
    our_unit = f" {column.units[0].name}" if column.units else ""
    cause = Phrase(
        "must be between {low:g} and {high:g}{our_unit}",
        low=column.low,
        high=column.high,
        our_unit=our_unit,
    )
    if column.units in (units.PRESSURES, units.TEMPERATURES):
        stated = field.unit or column.units[0]
        written = (values - stated.shift) / stated.scale
        for unit in column.units:
            fits = (written * unit.scale + unit.shift).is_between(column.low, column.high)
            advised = Phrase(
                "{cause}; if it is in {unit}, name the column {name}",
                cause=cause,
                unit=unit.name,
                name=_in(column, unit.name),
            )
            table.refuse(outside & fits, field.key, advised)
    table.refuse(outside, field.key, cause)
    return blanked(values, outside)


def _in(column: InputColumn, unit: str) -> str:
    return f"{column.name.rpartition('_')[0]}_{unit}"
