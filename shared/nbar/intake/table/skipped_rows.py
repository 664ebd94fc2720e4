"""Rows that have the form of data but are none: comments, and an instrument's set-up rows."""

import re

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.cells.gaps import DASHES, without_missing
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.meanings import LENGTHS, ZENITHS
from nbar.model.columns import LINE_SEPARATORS, Kind
from nbar.model.epochs import ROW

_BETWEEN_STATIONS = re.compile("|".join(LINE_SEPARATORS))
_NUMBERED = re.compile(r"#\d")


def drop_comments(table: TextTable, marked: dict[int, str], first_key: str | None) -> set[int]:
    """Drop the rows that are comments, and return their numbers.

    `marked` has the first cell of each row that begins with # and has further cells.
    `first_key` is the meaning of the file's first column.
    """
    if not marked:
        return set()
    is_marked = table.cells[ROW].is_in(list(marked))
    field = table.fields.get(first_key or "")
    if field and field.column.kind is Kind.NAME:
        stations = _stations_among(table, is_marked, field.key, set(marked.values()))
        kept = {row for row, cell in marked.items() if cell in stations}
        if kept:
            message = "{file}: {names} were read as names, and not as comments."
            table.report.warn(notice(message, file=table.file, names=short_list(sorted(stations))))
    elif is_marked.all() and (field is None or field.column.kind is Kind.TEXT):
        kept = set(marked)
        message = "{file}: every row begins with #, so none was read as a comment."
        table.report.warn(notice(message, file=table.file))
    else:
        kept = set()
    comments = marked.keys() - kept
    _drop(table, table.cells[ROW].is_in(list(comments)))
    return comments


def drop_set_up_rows(table: TextTable) -> None:
    """An instrument's export has a row for each set-up, with dashes for what it would measure."""
    zeniths = [key for key in ZENITHS if key in table.fields]
    if not zeniths:
        return
    dashed = table.cells.select(pl.all_horizontal(pl.col(zeniths).str.contains(DASHES)))
    set_up = dashed.to_series().fill_null(False)
    for key in table.fields.keys() & LENGTHS:
        set_up &= without_missing(table.text(key)).is_null()
    if set_up.any():
        message = (
            "{file}: rows {rows} have dashes for the angle and the distance. They were skipped as "
            "set-up rows, with all that they hold."
        )
        rows = short_list(table.row_numbers(set_up))
        table.report.warn(notice(message, file=table.file, rows=rows))
        _drop(table, set_up)


def _stations_among(table: TextTable, marked: pl.Series, key: str, cells: set[str]) -> set[str]:
    """Those of `cells`, which all begin with #, that are stations and not comments.

    The first rule that applies decides:
    1. #A is a station if it also stands in another column of names, or in an earlier table.
    2. #A is a comment if A is a station.
    3. #12 is a station. So is #A, if every row begins with #.
    """
    names = set(table.report.names)
    for other, field in table.fields.items():
        if field.column.kind is Kind.NAME:
            for cell, first in pl.DataFrame([table.text(other), marked.alias("_")]).unique().rows():
                ends = _ends(cell, other) if cell else []
                names.update(ends[1:] if first and other == key else ends)
    every_row = marked.all()

    def is_station(name: str) -> bool:
        if name in names or name[1:].strip() in names:
            return name in names
        return bool(_NUMBERED.match(name)) or (every_row and not name[1:2].isspace())

    return {cell for cell in cells if is_station(_ends(cell, key)[0])}


def _ends(cell: str, key: str) -> list[str]:
    return _BETWEEN_STATIONS.split(cell, maxsplit=1) if key == "line" else [cell]


def _drop(table: TextTable, where: pl.Series) -> None:
    """Drop rows. Refuse a blank name or date that would have repeated one of them."""
    carried = [k for k, f in table.fields.items() if f.column.kind is Kind.NAME or k == "date"]
    orphans = {}
    for key in carried if table.grouped else ():
        text = table.text(key)
        above = text.str.replace(r"^#\s*", "").forward_fill()
        kept_above = text.set(where, None).str.replace(r"^#\s*", "").forward_fill()
        orphans[key] = (text.is_null() & above.ne_missing(kept_above)).filter(~where)
    table.drop_rows(where)
    for key, orphan in orphans.items():
        cause = "this blank would repeat a row that is skipped; write the value here"
        table.refuse_once(orphan, key, cause)
