"""A table cut into pieces that each fit a page of the PDF.

Typst could break a table itself. But to repeat its title and date it would have to look up the
page of every row, which made a report of 1000 epochs five times as slow.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from nbar.i18n.language import Language
from nbar.output.reports.blocks import ReportColumn, ReportTable


class _Room(NamedTuple):
    """On a page of report.typ: digits across it, and rows under a table's title and header."""

    digits: int
    rows: int


_UPRIGHT, _TURNED = _Room(117, 57), _Room(176, 36)
_GAP_DIGITS = 2
_LETTER_DIGITS, _BOLD_LETTER_DIGITS = 1.1, 1.2
_WIDEST_SYMBOL, _WIDEST_WORDS = 16, 26  # in letters; longer text wraps
_MOST_STRETCH = 1.8  # A table of few columns does not fill the page's width.
_HEADING_ROWS = 1.25
_ROWS_UNDER_THE_ANSWER = 30  # about what the first page has left


def pieces(table: ReportTable, language: Language) -> Iterator[dict[str, Any]]:
    """A table of epochs that is too wide turns the page, and so keeps its type size."""
    printed = table.printed(language)
    headings, cells = printed["heading"].to_list(), printed.drop("heading")
    widths = [
        _width(c, max(map(len, texts))) for c, texts in zip(table.columns, cells, strict=True)
    ]
    room = _TURNED if table.is_of_epochs and sum(widths) > _UPRIGHT.digits else _UPRIGHT
    stretch = min(room.digits / sum(widths), _MOST_STRETCH)
    widths = [width * stretch for width in widths]
    rows = [[_breakable(text) for text in row] for row in cells.iter_rows()]
    heights = [
        _height(row, table.columns, widths)
        + (_HEADING_ROWS * _lines(heading, sum(widths)) if heading else 0)
        for heading, row in zip(headings, rows, strict=True)
    ]
    first_room = room.rows - _lines(table.legend, room.digits) - 1
    if not (table.is_of_epochs or table.is_below_a_plan):
        first_room = _ROWS_UNDER_THE_ANSWER
    for start, stop in _page_ranges(heights, first_room, room.rows - _HEADING_ROWS):
        if table.is_of_epochs:
            headings[start], rows[start][0] = (
                table.rows["name"][start],
                table.rows["date"][start] or "",
            )
        yield {
            "kind": table.kind,
            "key": table.key,
            "title": table.title,
            "is_continued": start > 0,
            "fills_a_page": start > 0 and stop < len(rows),
            "is_wide": room is _TURNED,
            "begins_page": start > 0 or sum(heights[start:stop]) > 0.6 * room.rows,
            "legend": "" if start else table.legend,
            "columns": [
                {
                    "symbol": c.symbol,
                    "unit": c.unit,
                    "left": c.is_text,
                    "share": width / room.digits,
                }
                for c, width in zip(table.columns, widths, strict=True)
            ],
            "headings": headings[start:stop],
            "rows": rows[start:stop],
            "notes": table.notes if stop == len(rows) else (),
        }


def _page_ranges(heights: list[float], first_room: float, room: float) -> Iterator[tuple[int, int]]:
    start, left = 0, first_room
    for n, height in enumerate(heights):
        if height > left and n > start:
            yield start, n
            start, left = n, room
        left -= height
    yield start, len(heights)


def _width(column: ReportColumn, longest_cell: int) -> float:
    """In digits."""
    symbol = max(min(len(column.symbol), _WIDEST_SYMBOL), *map(len, column.symbol.split()))
    cell: float = longest_cell
    if column.style == "words":
        cell = min(longest_cell, _WIDEST_WORDS) * _LETTER_DIGITS
    widest = max(symbol * _BOLD_LETTER_DIGITS, cell, min(len(column.unit), _WIDEST_SYMBOL))
    return widest + _GAP_DIGITS * (1.5 if column.is_text else 1)


def _breakable(text: str) -> str:
    """With places to break a word that would run into the next column."""
    return re.sub(rf"\S{{{_WIDEST_WORDS + 1},}}", lambda word: "\u200b".join(word[0]), text)


def _height(row: list[str], columns: tuple[ReportColumn, ...], widths: list[float]) -> int:
    """In rows of one line."""
    cells = zip(row, columns, widths, strict=True)
    return max([1, *(_lines(text, w - _GAP_DIGITS) for text, c, w in cells if c.style == "words")])


def _lines(text: str, digits: float) -> int:
    return math.ceil(len(text) * _LETTER_DIGITS / digits)
