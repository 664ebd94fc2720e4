"""What had to be assumed about a table's columns, for the warnings and the preview."""

from typing import Any

from nbar.errors import clip, short_list
from nbar.i18n.language import notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import ZENITHS, Field, stated_unit
from nbar.intake.headers.sensors import Fit
from nbar.intake.headers.words import squash, words_of
from nbar.intake.headers.zones import zone_meant
from nbar.model.columns import Kind

_BARE_NUMBER = r"^[+−-]?[0-9.,][0-9.,eE+-]*$|^[0-9][0-9 \xa0\u202f'’.,]*[0-9]$"
_BARE_ANGLE = r"^[NSEW+−-]?\s*[0-9]+[.,][0-9]+\s*[NSEW]?$"
_UNITS_THAT_WE_LACK = {"ft", "feet", "foot", "inch", "inches", "yd", "atm"}
_SYMBOLS = {"c": "°C", "hpa": "hPa", "pct": "%", "arcsec": "″", "deg": "°"}


def describe_columns(header: Header, table: TextTable) -> list[dict[str, Any]]:
    """How each column was understood. What was assumed on the way also gets a warning."""
    columns, assumed = [], []
    for heading, found in zip(header.headings, header.fields, strict=False):
        field = found if found and table.fields.get(found.key) is found else None
        if not heading.text:
            continue
        column: dict[str, Any] = {"header": clip(heading.text), "meaning": None, "unit": None}
        if field:
            column |= {"meaning": field.column.name, "unit": _given_unit(field, table)}
            if _unit_is_assumed(field, table):
                unit = field.column.units[0].name
                column |= {"unit": unit, "unit_assumed": True}
                assumed.append(f"“{clip(field.header, 40)}” ({_SYMBOLS.get(unit, unit)})")
            _warn_of_contrary_unit(field, table)
            _warn_of_bare_ppm(field, table)
        columns.append(column)
    if assumed:
        message = (
            "{file}: these columns state no unit, so the one in brackets was assumed: {columns}."
        )
        table.report.warn(notice(message, file=table.file, columns=short_list(assumed, 40)))
    return columns


def _given_unit(field: Field, table: TextTable) -> str | None:
    if field.zone:
        return zone_meant(field.zone)
    if field.unit is None and field.column.name in ZENITHS:
        return table.settings.angle_unit
    return field.unit.name if field.unit else None


def _unit_is_assumed(field: Field, table: TextTable) -> bool:
    """A zenith angle's unit is never assumed, and a cell may carry its own."""
    column = field.column
    if field.unit or len(column.units) < 2 or column.name in ZENITHS:
        return False
    if f"{field.key}_min" in table.fields:
        return False
    bare = _BARE_ANGLE if column.kind is Kind.ANGLE else _BARE_NUMBER
    return bool(table.text(field.key).str.contains(bare).any())


def _warn_of_contrary_unit(field: Field, table: TextTable) -> None:
    if field.fit is not Fit.MAPPED or not field.unit:
        return
    words = words_of(field.header)
    stated = stated_unit(words, field.column)
    foreign = _UNITS_THAT_WE_LACK & {*words.words} and field.unit is field.column.units[0]
    if foreign or (stated and stated is not field.unit):
        message = (
            "{file}: “{column}” was read in {unit}, as the setting columns says, but its header "
            "states another unit."
        )
        unit = _SYMBOLS.get(field.unit.name, field.unit.name)
        table.report.warn(notice(message, file=table.file, column=clip(field.header), unit=unit))


def _warn_of_bare_ppm(field: Field, table: TextTable) -> None:
    """Some instruments list a ppm beside distances that do not hold it."""
    is_bare = field.key.startswith("applied") and squash(field.header).startswith("ppm")
    if (
        is_bare
        and field.fit is not Fit.MAPPED
        and table.text(field.key).str.contains("[1-9]").any()
    ):
        message = (
            "{file}: the distances were taken to hold the ppm of column “{column}” already. If "
            "they do, map it to {meaning} in the setting columns; if they are raw, to ignore."
        )
        column = clip(field.header)
        table.report.warn(notice(message, file=table.file, column=column, meaning=field.key))
