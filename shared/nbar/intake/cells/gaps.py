"""Cells that hold no value: dashes, a spreadsheet's errors, and the gaps in a weather log."""

import re

import polars as pl

from nbar.errors import clip, short_list
from nbar.i18n.language import notice
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.headers.meanings import Field
from nbar.model import units
from nbar.model.columns import Kind

DASHES = r"^[-–—−][-–—− ]*$"

# As Excel and LibreOffice write them in any language: #N/A, #DIV/0!, #WERT!, #ИМЯ?, Err:502.
# A column that is too narrow is saved as ####.
_ERROR = r"(?i:#(?:[^ 0-9#][^ #]+[!?]|N/[ADB]|NV|Н/Д|GETTING_DATA|##+)|(?:Err|Fehler): ?[0-9]{3})"
_ERROR_CELL = re.compile(_ERROR)
_MISSING = rf"(?i)^(?:[-–—−_.?/ ]+|n/?a|n\.a\.|null|none|nil|missing|н/д|немає|k\. ?a\.|{_ERROR})$"
# Read as empty, these would become 0, or the value of the row above, or are needed anyway.
_NEVER_AN_ERROR = re.compile(r"applied.*|h[it]\d?_m|date|z\d?(_min|_sec)?|along_m|epsg")

_FAILED_READING = r"(?i)^(?:[+-]?(?:nan|inf|infinity)|err(?:or)?|fault|ol|m|x+|\*+|fehler)$"
# Weather services write -999 and the like, Campbell loggers ±6999 and ±7999, and HOBO -888.88.
_FILL_VALUES = [-99.0, -99.9, -99.99, -888.88, -888.9, -999.0, -999.9, -999.99, -6999.0, -7999.0,
                -9999.0, -9999.9, -99999.0, -32768.0]  # fmt: skip
_FILL_IF_OUT_OF_RANGE = [-1.0, 0.0, 99.9, 999.0, 999.9, 6999.0, 7999.0, 9999.0, 9999.9, 99999.0,
                         32767.0]  # fmt: skip
_MOST_IN_FOG_PCT = 110
_LIKE_FAHRENHEIT_C = 45


def without_missing(text: pl.Series) -> pl.Series:
    """Null for `---`, `n/a` and the like, and for error cells, which `report_error_cells` names.

    NaN is not among them: it is a failed calculation.
    """
    return blanked(text, text.str.contains(_MISSING))


def is_error_cell(cell: str) -> bool:
    return bool(_ERROR_CELL.fullmatch(cell.strip()))


def report_error_cells(table: TextTable) -> None:
    """Warn of each error cell whose value may be missing, and refuse the others."""
    for errors in table.cells.select(pl.col(pl.String).str.contains(f"^{_ERROR}$")):
        key, field = errors.name, table.fields.get(errors.name)
        if field is None or field.column.kind is Kind.TEXT or not errors.any():
            continue
        needed = field.column.kind in (Kind.NAME, Kind.ANGLE) or _NEVER_AN_ERROR.fullmatch(key)
        if needed or (table.kind, key) == ("weather", "time"):
            table.refuse(errors, key, "this is a spreadsheet's error; mend its formula or clear it")
        else:
            message = (
                "{file}: “{column}” holds the spreadsheet error {values} on rows {rows}, and was "
                "read as empty there."
            )
            table.report.warn(notice(message, **_place(table, field, errors)))


def gaps_in_log(table: TextTable, field: Field, written: pl.Series, ours: pl.Series) -> pl.Series:
    """Which cells of a weather log are failed readings. They get a warning.

    `written` has the numbers in the file's unit, and `ours` in ours. Readings out of range count
    only while they are few. Otherwise the unit is in doubt, and they are left to be refused.
    """
    column = field.column
    outside = (~ours.is_between(column.low, column.high)).fill_null(False)
    gaps = written.is_in(_FILL_VALUES) | (outside & written.is_in(_FILL_IF_OUT_OF_RANGE))
    if column.units == units.HUMIDITIES:
        gaps |= outside & ours.is_between(100, _MOST_IN_FOG_PCT)
    gaps = gaps.fill_null(False)
    gaps |= table.text(field.key).str.contains(_FAILED_READING).fill_null(False)
    strays, good = outside & ~gaps, ours.filter(~outside & ~gaps).drop_nulls()
    is_hot = column.units == units.TEMPERATURES and (good > _LIKE_FAHRENHEIT_C).any()
    if strays.sum() < good.len() and not (is_hot and field.unit in (None, column.units[0])):
        gaps |= strays
    if gaps.any():
        message = (
            "{file}: “{column}” has a gap or an impossible value on rows {rows} ({values}). "
            "Readings left out: {count}."
        )
        table.report.warn(notice(message, count=gaps.sum(), **_place(table, field, gaps)))
    return gaps


def _place(table: TextTable, field: Field, where: pl.Series) -> dict[str, str]:
    return {
        "file": table.file,
        "column": clip(field.header),
        "rows": short_list(table.row_numbers(where)),
        "values": short_list(table.text(field.key).filter(where).unique(maintain_order=True), 3),
    }
