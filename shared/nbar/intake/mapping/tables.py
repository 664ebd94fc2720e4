"""The top of each table, with what its columns mean now. A refused table has one too."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Any

from nbar import limits
from nbar.errors import clip
from nbar.intake.file_entries import document_name
from nbar.intake.headers.layout import Header, missing_columns
from nbar.intake.headers.meanings import (
    COLUMN_SETS,
    DIRECTIONS,
    ColumnMapping,
    Field,
    Heading,
    vocabulary,
)
from nbar.intake.headers.sensors import Fit
from nbar.intake.headers.words import squash
from nbar.intake.report import IntakeReport
from nbar.intake.rows import NUMBER_MARK
from nbar.model.columns import InputColumn

OF_OBSERVATIONS = ("epochs", "sights")

_ROWS = 12
_READING = re.compile(r"[+-]?\d+(?:[.,:°′'″\"\s-]+\d+)+\W?")


@dataclass(frozen=True)
class FileColumn:
    header: str
    cells: list[str]
    meaning: InputColumn | None
    is_mapped: bool = False  # whether the setting `columns` has an entry for it
    mapped_unit: str = ""  # the unit that this entry states
    unit: str | None = None  # in which it is read; of a time, the zone
    unit_assumed: bool = False
    position: str = ""  # such as #3, if another column has the same header

    @property
    def key(self) -> str:
        """What the setting `columns` calls this column."""
        return self.position or self.header


@dataclass(frozen=True)
class TableTop:
    file: str
    source: str  # the uploaded file, which in JSON may hold several tables
    kind: str
    rows: list[int]
    columns: list[FileColumn]
    missing: list[tuple[str, ...]]  # The table needs one column of each of these groups.
    facts: dict[str, Any]  # its entry in the preview; empty if it was refused

    @property
    def lacks_header(self) -> bool:
        """Whether its first row holds readings. To map them as headers would lose that row."""
        return bool(self.missing) and any(_READING.fullmatch(c.header) for c in self.columns)


def tops_of(report: IntakeReport) -> list[TableTop]:
    unclaimed = list(report.files)
    tops = []
    for file, header in report.headers:
        own = (f for f in unclaimed if (f["name"], f["table"]) == (file, header.kind))
        if facts := next(own, {}):
            unclaimed.remove(facts)
        tops.append(_top(file, header, facts, report))
    return tops


def kinds_open_to(kind: str) -> list[str]:
    """Observations are epochs or sights, according to the zenith angles that are mapped."""
    return list(dict.fromkeys([kind, *OF_OBSERVATIONS])) if kind in OF_OBSERVATIONS else [kind]


def entry_for(kind: str, meaning: str, unit: str) -> str | None:
    """What the setting `columns` calls a column in a unit. A unit that it cannot have is left out.

    Without a unit `t1_c` is `t1`, so that a unit in the header still counts.
    """
    for table in (*kinds_open_to(kind), DIRECTIONS):
        for column in (column for column in COLUMN_SETS[table] if column.name == meaning):
            stated = next((one for one in column.units if one.name == unit), None)
            stems = (column.name.rpartition("_")[0], column.name, *column.aliases)
            names = (f"{stem}_{unit}" if stated else stem for stem in stems if stem)
            known = vocabulary(table)
            return next((n for n in names if known.get(squash(n)) == (column, stated)), meaning)
    return None


def _top(file: str, header: Header, facts: dict[str, Any], report: IntakeReport) -> TableTop:
    source = file if header.row else document_name(file)
    mapping = ColumnMapping(report.settings.columns, source, directions=report.uses_directions)
    rows = list(islice((row for row in header.sample if any(map(str.strip, row[1]))), _ROWS))
    described, columns = iter(facts.get("columns", ())), []
    for at, (heading, field) in enumerate(zip(header.headings, header.fields, strict=False)):
        if heading.text:
            cells = [_cell(cells, at) for _, cells in rows]
            meaning = _meaning(heading, field, next(described, None), header.kind, mapping)
            columns.append(FileColumn(heading.text, cells, position=heading.position, **meaning))
    missing = missing_columns(header.kind, header.fields)
    return TableTop(file, source, header.kind, [n for n, _ in rows], columns, missing, facts)


def _cell(cells: list[str], position: int) -> str:
    text = cells[position] if position < len(cells) else ""
    return clip(text[: limits.NAME_CHARACTERS].replace(NUMBER_MARK, "").strip(), 40)


def _meaning(
    heading: Heading,
    field: Field | None,
    as_read: dict[str, Any] | None,
    kind: str,
    mapping: ColumnMapping,
) -> dict[str, Any]:
    """`as_read` is the column's entry in the preview; None if the table was refused."""
    is_used = as_read["meaning"] if as_read else field and field.fit is not Fit.SEA_LEVEL
    found: dict[str, Any] = {"meaning": field.column if field and is_used else None}
    if as_read:
        found |= {"unit": as_read["unit"], "unit_assumed": as_read.get("unit_assumed", False)}
    elif field and field.unit:
        found["unit"] = field.unit.name
    if name := mapping.name(heading):
        found["is_mapped"] = True
        kinds = [kind] if as_read else kinds_open_to(kind)
        kinds += [DIRECTIONS] * mapping.directions
        if known := next(filter(None, (vocabulary(table).get(name) for table in kinds)), None):
            found |= {"meaning": known[0], "mapped_unit": known[1].name if known[1] else ""}
    return found
