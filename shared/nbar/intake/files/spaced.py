"""Text whose columns are set apart by spaces, as rows of text cells.

Where the columns stand under each other, a word belongs to the column in which it stands. A cell
may then be blank, or hold spaces. In other such text, each word is a cell; so is a date with its
time, if that gives the right number of cells.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile

from nbar import limits
from nbar.errors import InputError, refusal
from nbar.i18n.language import Phrase
from nbar.intake.rows import Records

Lines = Iterator[tuple[int, str]]
"""Each line with its number in the file."""

WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
PHRASE = re.compile(r"\S+(?: \S+)*")
"""Words with single spaces between them."""

_WORD_OR_TIME = re.compile(rf"\d{{1,4}}[-./]\d\d?[-./]\d{{1,4}} \d\d?:\d\d\S*|{WORD.pattern}")
_RULE = re.compile(r"[-=_+\s]*")
_SAMPLE_LINES = 200
_MOST_WORDS = 4 * limits.COLUMNS


@dataclass
class _Column:
    start: int
    end: int
    has_header: bool
    has_data: bool


def split(lines: Lines, cell: re.Pattern[str]) -> Records:
    """A rough split, which is good enough to find the line of the header."""
    narrow = takewhile(lambda numbered: not _is_too_wide(numbered[1]), _without_rules(lines))
    return ((row, _cells(line, cell)) for row, line in narrow)


def records(lines: Lines, header_row: int, file: str) -> Records:
    """Raises InputError for a row under the header whose cells are unclear."""
    lines = _without_rules(lines)
    top = list(islice(lines, _SAMPLE_LINES))
    for row, line in top:
        if _is_too_wide(line):
            raise _unclear(file, row, line)
    header, *body = (
        line for row, line in top if row == header_row or (row > header_row and not _is_note(line))
    )
    columns, words = _columns(header, body), len(WORD.findall(header))
    aligned = _are_aligned(columns, header, body)
    for row, line in chain(top, lines):
        if row > header_row and _is_note(line):
            yield row, [line.strip()]
            continue
        cells, is_clear = _by_position(line, columns) if aligned else _by_count(line, words)
        if not is_clear and row >= header_row:
            raise _unclear(file, row, line)
        yield row, cells


def _without_rules(lines: Lines) -> Lines:
    return ((row, line.expandtabs()) for row, line in lines if not _RULE.fullmatch(line))


def _is_too_wide(line: str) -> bool:
    return len(line.split()) > _MOST_WORDS


def _is_note(line: str) -> bool:
    return line.lstrip().startswith("#")


def _cells(line: str, cell: re.Pattern[str]) -> list[str]:
    return [_unquoted(text) for text in cell.findall(line)]


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _columns(header: str, body: list[str]) -> list[_Column]:
    """Columns end where all lines have a space.

    One space does not end a column if the part on either side of it has only a header or only
    data. That keeps “Slope distance” and “90 08 44.2” whole.
    """
    spans = {(*word.span(), False) for line in body for word in WORD.finditer(line)}
    spans |= {(*word.span(), True) for word in WORD.finditer(header)}
    parts: list[_Column] = []
    for start, end, is_header in sorted(spans):
        part = _Column(start, end, is_header, not is_header)
        if parts and start <= parts[-1].end:
            part = _joined(parts.pop(), part)
        parts.append(part)
    columns: list[_Column] = []
    for part in parts:
        last = columns[-1] if columns else None
        is_close = last and part.start - last.end == 1
        if last and is_close and not all(c.has_header and c.has_data for c in (last, part)):
            columns[-1] = _joined(last, part)
        else:
            columns.append(part)
    return columns


def _joined(left: _Column, right: _Column) -> _Column:
    has_header, has_data = left.has_header or right.has_header, left.has_data or right.has_data
    return _Column(left.start, max(left.end, right.end), has_header, has_data)


def _are_aligned(columns: list[_Column], header: str, body: list[str]) -> bool:
    """False if the lines have no padding, or if headers that stand apart share a column."""
    words, phrases = len(WORD.findall(header)), len(PHRASE.findall(header))
    if len(columns) < max(phrases, 2) or not any("  " in line for line in (header, *body)):
        return False
    fit_the_header = all(c.has_header for c in columns) and len(columns) in (words, phrases)
    return fit_the_header or not all(_by_count(line, words)[1] for line in body)


def _by_count(line: str, count: int) -> tuple[list[str], bool]:
    """The cells, and whether they are clear. An unclear line, such as a title, stays whole."""
    for cell in (WORD, _WORD_OR_TIME):
        if len(cells := _cells(line, cell)) == count:
            return cells, True
    return [line.strip()], False


def _by_position(line: str, columns: list[_Column]) -> tuple[list[str], bool]:
    """The cells, and whether each word stands in just one column. Others go to the next one."""
    cells: list[list[str]] = [[] for _ in columns]
    at, is_clear = 0, True
    for word in WORD.finditer(line):
        while at < len(columns) - 1 and columns[at].end <= word.start():
            at += 1
        overlaps = (c.start < word.end() and word.start() < c.end for c in columns[at : at + 2])
        is_clear &= sum(overlaps) == 1
        cells[at].append(_unquoted(word[0]))
    return [" ".join(words) for words in cells], is_clear


def _unclear(file: str, row: int, line: str) -> InputError:
    cause = Phrase(
        "the columns are set apart by spaces, and it is not clear which value of this row belongs "
        "to which header; align them, or save the table with tabs or commas"
    )
    return refusal(cause, file=file, row=row, value=line.strip())
