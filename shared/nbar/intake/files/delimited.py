"""CSV and TSV as rows of text cells."""

import csv
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files.decoding import NOT_TEXT
from nbar.intake.rows import Records

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar"}


def records(stream: IO[str], delimiter: str, file: str) -> Records:
    """The rows that hold anything."""
    split = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    return _within_limits(stream, split, file)


def whole_lines(stream: IO[str], file: str) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, each with its number."""
    rows = _within_limits(stream, lambda lines: ([line.rstrip()] for line in lines), file)
    return ((row, line) for row, (line,) in rows)


def _within_limits(
    stream: IO[str], split: Callable[[Iterator[str]], Iterator[list[str]]], file: str
) -> Records:
    """Long rows are refused before they are split."""
    row, characters = 1, 0  # of the row that is being read

    def lines() -> Iterator[str]:
        nonlocal characters
        while line := stream.readline(limits.ROW_CHARACTERS + 1):
            characters += len(line)
            if "\0" in line:
                raise refusal(NOT_TEXT, file=file, row=row)
            if characters > limits.ROW_CHARACTERS:
                cause = Phrase(
                    "a row may have at most {most:,} characters; is a quotation mark left open?",
                    most=limits.ROW_CHARACTERS,
                )
                raise refusal(cause, file=file, row=row)
            yield line
        if characters:
            raise refusal("a quotation mark is opened and never closed", file=file, row=row)

    for cells in split(lines()):
        if row > 2 * limits.SIGHTS:
            cause = Phrase("a file may have at most {most:,} rows", most=2 * limits.SIGHTS)
            raise refusal(cause, file=file)
        if any(cells):
            yield row, cells
        row, characters = row + 1, 0
