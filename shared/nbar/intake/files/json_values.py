"""JSON as Python's values, in little memory. Numbers stay the text that was written.

A large document is nearly all rows: objects of plain values that follow each other in a list. The
text is decoded a part at a time, and each run of such rows is parsed and packed at once. What is
left is short, and is then parsed as a whole.
"""

import codecs
import json
import re
import secrets
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files import json_limits
from nbar.intake.rows import NUMBER_MARK
from nbar.model.text import UNSTORABLE

_CHUNK_BYTES = 1 << 20
_SHORTEST_RUN = 1000  # characters; packing a shorter one would save nothing
_FURTHER_ROW = rf"\s*+,\s*+\{{{json_limits.WITHOUT_BRACKETS}\}}"
_UP_TO_A_RUN = re.compile(
    rf'(?:[^"}}]++|{json_limits.STRING}|\}}(?!{_FURTHER_ROW}))*+'
    rf'(?:\}}(?P<run>(?:{_FURTHER_ROW})++)|(?P<unfinished>".*)|\Z)',
    re.DOTALL,
)


@dataclass(frozen=True, slots=True)
class Flat:
    """An object of plain values."""

    keys: tuple[str, ...]
    values: str  # joined by NUL, which no value may hold

    def unpack(self) -> dict[str, str]:
        values = self.values.replace(NUMBER_MARK, "").split("\0")
        return dict(zip(self.keys, values, strict=False))


@dataclass(frozen=True)
class Run:
    """It stands in a list for many flat objects."""

    keys: list[tuple[str, ...]]  # of each object
    values: bytes  # of all, joined by NUL and compressed

    def __iter__(self) -> Iterator[Flat]:
        values = iter(zlib.decompress(self.values).decode().split("\0"))
        return (Flat(keys, "\0".join(islice(values, len(keys) or 1))) for keys in self.keys)


def parse(content: bytes, encoding: str, file: str) -> Any:
    """Lists, dictionaries, text, Flat and Run. A fraction ends with NUMBER_MARK."""
    parser = _Parser(file)
    rest = parser.without_runs(_decoded(content, encoding))
    json_limits.check_shape(rest, file, parser.packed_rows)
    try:
        return parser.loads(rest)
    except json.JSONDecodeError as error:
        line, column = _place(_decoded(content, encoding), parser.in_the_file(error.pos))
        cause = Phrase(
            "this is not valid JSON: {reason} at line {line}, column {column}",
            reason=error.msg,
            line=line,
            column=column,
        )
        raise refusal(cause, file=file) from None


class _Parser:
    def __init__(self, file: str) -> None:
        self._file = file
        self._layouts: dict[tuple[str, ...], tuple[str, ...]] = {}  # so that rows share their keys
        self._runs: dict[str, Run] = {}  # by a random key, which stands in the text for each
        self._cuts: list[tuple[int, int]] = []  # where the rest was shortened, and by how much
        self.packed_rows = 0

    def loads(self, text: str) -> Any:
        marked = f"{{}}{NUMBER_MARK}".format
        return json.loads(
            text,
            object_pairs_hook=self._pack,
            parse_float=marked,
            parse_int=str,
            parse_constant=str,
        )

    def without_runs(self, chunks: Iterable[str]) -> str:
        kept, length, unfinished, runs = [], 0, "", 0
        for chunk in chunks:
            text, start, unfinished = unfinished + chunk, 0, ""
            for found in _UP_TO_A_RUN.finditer(text):
                run, unfinished = found["run"] or "", found["unfinished"] or unfinished
                json_limits.check_count(runs := runs + bool(run), self._file)
                if len(run) > _SHORTEST_RUN and (stand_in := self._packed(run)):
                    kept.append(text[start : found.start("run")] + stand_in)
                    start, length = found.end(), length + len(kept[-1])
                    self._cuts.append((length, len(run) - len(stand_in)))
            json_limits.check_row(len(unfinished), self._file)
            kept.append(text[start : len(text) - len(unfinished)])
            length += len(kept[-1])
        return "".join([*kept, unfinished])

    def in_the_file(self, position: int) -> int:
        """Where a character of the rest stood."""
        return position + sum(removed for end, removed in self._cuts if end <= position)

    def _packed(self, run: str) -> str | None:
        """The text that stands for the run. None if it has a fault, which is placed later."""
        start = run.index("{")
        try:
            rows: list[Flat] = self.loads(f"[{run[start:]}]")
        except json.JSONDecodeError:
            return None
        self.packed_rows += len(rows)
        json_limits.check_count(self.packed_rows, self._file)
        json_limits.check_row(max(len(row.values) for row in rows), self._file)
        key, values = secrets.token_hex(8), "\0".join(row.values for row in rows)
        self._runs[key] = Run([row.keys for row in rows], zlib.compress(values.encode(), 1))
        return f'{run[:start]}{{"{key}":0}}'

    def _pack(self, pairs: list[tuple[str, Any]]) -> object:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise refusal("a JSON object has the same key twice", file=self._file)
        if len(pairs) == 1 and pairs[0][0] in self._runs:
            return self._runs.pop(pairs[0][0])
        if any(isinstance(value, (list, dict, Flat)) for value in members.values()):
            return members
        keys, values = tuple(members), ["" if v is None else str(v) for v in members.values()]
        if UNSTORABLE.search("".join([*keys, *values])):
            raise refusal("the JSON holds a NUL or a broken Unicode character", file=self._file)
        return Flat(self._layouts.setdefault(keys, keys), "\0".join(values))


def _decoded(content: bytes, encoding: str) -> Iterator[str]:
    starts = range(0, len(content), _CHUNK_BYTES)
    return codecs.iterdecode((content[at : at + _CHUNK_BYTES] for at in starts), encoding)


def _place(chunks: Iterable[str], position: int) -> tuple[int, int]:
    """The line and the column of a character, each counted from 1."""
    line, column = 1, 1
    for chunk in chunks:
        before, position = chunk[:position], max(position - len(chunk), 0)
        line += before.count("\n")
        column = len(before) - before.rfind("\n") if "\n" in before else column + len(before)
    return line, column
