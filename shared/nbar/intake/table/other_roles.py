"""Recognise a table of weather, stations or terrain that was sent as observations."""

import re

from nbar.intake.headers import layout
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import ZENITHS, ColumnMapping, Field
from nbar.model.columns import AIR
from nbar.model.sources import STATIONS, TERRAIN, WEATHER

_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?")
_ANGLE_OR_DISTANCE = re.compile(r"\d{2,}[.,]\d{3,}|\d{2,3}[° -]+\d\d?['′ -]+\d\d?(?:[.,]\d+)?\D?")
_ALSO_COORDINATES = ("N", "e_hpa")


def other_role(header: Header) -> str | None:
    """None unless both the headers and the first rows are plainly those of another kind."""
    names = {field.column.name for field in header.fields if field}
    if header.kind not in ("epochs", "sights") or names.intersection(ZENITHS):
        return None
    has_lines = bool(names & {"to", "target", "line", "distance_m"})
    known = {}
    for role in (TERRAIN,) if has_lines else (STATIONS, WEATHER):
        _, fields = layout.match_headers(header.headings, role, ColumnMapping({}))
        if not layout.missing_columns(role, fields) and _is_convincing(role, fields, header):
            known[role] = sum(map(bool, fields))
    return max(known, key=lambda role: known[role], default=None)


def _is_convincing(role: str, fields: list[Field | None], header: Header) -> bool:
    if role == TERRAIN:
        return all(fields)
    if role == STATIONS:
        return 2 * sum(map(bool, fields)) > len(fields)
    readings, has_time = set(), False
    for position, field in enumerate(fields):
        cells = header.sample_of(position)
        if field is None:
            if cells and all(map(_ANGLE_OR_DISTANCE.fullmatch, cells)):
                return False
        elif field.column in AIR and any(_is_in_range(cell, field) for cell in cells):
            readings.add(field.column.name)
        else:
            has_time |= field.key in ("time", "date")
    if len(readings.difference(_ALSO_COORDINATES)) > 1:
        return True
    return bool(readings) and len(fields) > 1 and (has_time or all(fields))


def _is_in_range(cell: str, field: Field) -> bool:
    """Whether the cell holds a possible value in any unit of its column."""
    if not (number := _NUMBER.match(cell)):
        return False
    value, column = float(number[0].replace(",", ".")), field.column
    in_our_unit = [value, *(value * unit.scale + unit.shift for unit in column.units)]
    return any(column.low <= one <= column.high for one in in_our_unit)
