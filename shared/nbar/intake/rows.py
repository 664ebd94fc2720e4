"""Rows of text cells. Every kind of file that holds a table is first turned into these."""

from collections.abc import Iterator

Row = tuple[int, list[str]]
"""A row's number in its file, and its cells as text."""

Records = Iterator[Row]

NUMBER_MARK = "\x1f"
"""Follows a fraction or a date that a workbook or JSON holds as a number, and not as text."""
