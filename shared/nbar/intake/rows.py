"""What every kind of file is turned into."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

Row = tuple[int, list[str]]
"""A row's number in its file, and its cells as text."""

ROWS_BEFORE_BLOCKS = 200
"""At least so many rows of a file come one by one."""

SPACE = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
"""What is trimmed from both ends of a cell."""

NUMBER_MARK = "\x1f"
"""Follows a fraction or a date that a workbook or JSON holds as a number, and not as text."""


@dataclass(frozen=True)
class Block:
    """Rows of equal length that follow each other. A long file is read much faster in blocks."""

    first_row: int
    cells: pl.DataFrame  # text with no SPACE to trim; null where a cell is empty

    def rows(self) -> Iterator[Row]:
        """Those that hold anything."""
        numbered = enumerate(self.cells.iter_rows(), self.first_row)
        return ((row, [cell or "" for cell in cells]) for row, cells in numbered if any(cells))


Records = Iterator[Row | Block]
