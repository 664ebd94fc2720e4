"""CSV and TSV as rows of text cells."""

import csv
import io
from collections.abc import Iterator
from typing import IO

import polars as pl

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files.decoding import NOT_TEXT
from nbar.intake.rows import ROWS_BEFORE_BLOCKS, SPACE, Block, Records

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}

_BLOCK_CHARACTERS = 500_000
_LONGEST = limits.ROW_CHARACTERS + 1


def text_lines(content: bytes, encoding: str) -> IO[str]:
    return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")


def records(stream: IO[str], delimiter: str, file: str) -> Records:
    """The rows that hold anything. Long rows are refused before they are split."""
    text, given = _Text(stream, file), 0
    for cells in csv.reader(text.lines(), delimiter=delimiter, skipinitialspace=True):
        text.count_rows(1)
        if any(cells):
            given += 1
            yield text.rows, cells
        while given >= ROWS_BEFORE_BLOCKS and (block := text.block(delimiter)):
            yield block


class _Text:
    """A file's text, line by line for the csv module, or in blocks where it is plain."""

    def __init__(self, stream: IO[str], file: str) -> None:
        self._stream, self._file = stream, file
        self._put_back, self._put_back_end = io.StringIO(), 0  # what proved not to be plain
        self._characters = 0  # of the row that is being read
        self.rows = 0

    def lines(self) -> Iterator[str]:
        while line := self._put_back.readline(_LONGEST) or self._stream.readline(_LONGEST):
            self._characters += len(line)
            if "\0" in line:
                raise refusal(NOT_TEXT, file=self._file, row=self.rows + 1)
            if self._characters > limits.ROW_CHARACTERS:
                cause = Phrase(
                    "a row may have at most {most:,} characters; is a quotation mark left open?",
                    most=limits.ROW_CHARACTERS,
                )
                raise refusal(cause, file=self._file, row=self.rows + 1)
            yield line
        if self._characters:
            cause = Phrase("a quotation mark is opened and never closed")
            raise refusal(cause, file=self._file, row=self.rows + 1)

    def block(self, delimiter: str) -> Block | None:
        """The next rows, if they are plain. Call it only between two rows."""
        if self._put_back.tell() < self._put_back_end:
            return None
        text = self._stream.read(_BLOCK_CHARACTERS) + self._stream.readline(_LONGEST)
        if (cells := _plain_cells(text, delimiter)) is None:
            self._put_back, self._put_back_end = io.StringIO(text, newline=""), len(text)
            return None
        block = Block(self.rows + 1, cells)
        self.count_rows(cells.height)
        return block

    def count_rows(self, rows: int) -> None:
        self.rows, self._characters = self.rows + rows, 0
        if self.rows > 2 * limits.SIGHTS:
            cause = Phrase("a file may have at most {most:,} rows", most=2 * limits.SIGHTS)
            raise refusal(cause, file=self._file)


def _plain_cells(text: str, delimiter: str) -> pl.DataFrame | None:
    """None unless every line has as many cells, and no cell is quoted or has space around it."""
    text = text.replace("\r\n", "\n").removesuffix("\n")
    lines = text.split("\n")
    width, *other_widths = {line.count(delimiter) + 1 for line in lines}
    if other_widths or not 1 < width <= limits.COLUMNS or "\r" in text or "\0" in text:
        return None
    if max(map(len, lines)) > limits.ROW_CHARACTERS - 2:
        return None
    cells = delimiter.join(["", *lines, ""])
    spaces = [space for space in SPACE if space != delimiter and space in cells]
    if any(delimiter + first in cells for first in ['"', *spaces] if first in cells):
        return None
    if any(last + delimiter in cells for last in spaces):
        return None
    # Under a header, Polars cannot take the first bytes for the mark of a compressed file.
    header = delimiter.join(map(str, range(width)))
    content = f"{header}\n{text}\n".encode()
    return pl.read_csv(content, separator=delimiter, quote_char=None, infer_schema=False)
