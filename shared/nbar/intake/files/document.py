"""A campaign as one JSON document: its name, its settings, and tables as lists of objects."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files import json_values
from nbar.intake.files.decoding import encoding_of
from nbar.intake.files.json_values import Flat, Run
from nbar.intake.rows import NUMBER_MARK, Records
from nbar.model.columns import TABLES
from nbar.model.sources import Source

_START = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(?:\{|\[[\s\0]*[\[\]{\"\d])")
_KEYS = ("name", "settings", *TABLES)


@dataclass(frozen=True)
class Document:
    name: str | None
    settings: dict[str, Any]
    tables: dict[str, list[Any]]

    def records(self, table: str, file: str) -> Records:
        """A header as row 0, then each object as a row that counts from 1. Call it only once."""
        layouts: list[tuple[str, ...]] = []
        for item in self.tables[table]:
            if not isinstance(item, Flat | Run):
                cause = Phrase("each of {table} must be an object of text and numbers", table=table)
                raise refusal(cause, file=file, row=len(layouts) + 1)
            layouts += item.keys if isinstance(item, Run) else [item.keys]
        header = tuple(dict.fromkeys(key for keys in dict.fromkeys(layouts) for key in keys))
        yield 0, list(header)
        for number, row in enumerate(self._rows(table), 1):
            cells = row.values.split("\0")
            if row.keys != header:
                by_key = dict(zip(row.keys, cells, strict=False))
                cells = [by_key.get(key, "") for key in header]
            yield number, cells

    def _rows(self, table: str) -> Iterator[Flat]:
        """Each run is let go once it is read, so that the table is never in memory twice."""
        items = self.tables[table]
        items.reverse()
        while items:
            item = items.pop()
            yield from item if isinstance(item, Run) else [item]


def is_document(source: Source) -> bool:
    return bool(_START.match(source.content))


def read_document(source: Source, encoding: str | None = None) -> Document:
    """Numbers stay the text that was written, because a packed angle is read as digits."""
    try:
        known_encoding = encoding_of(source, encoding)
    except LookupError:  # The settings are checked only after those of the documents are known.
        raise refusal("is no text encoding", file="settings", column="encoding") from None
    top = json_values.parse(source.content, known_encoding, source.name)
    return _document({"epochs": top} if isinstance(top, list) else _members(top), source.name)


def _members(value: Any) -> Any:
    if isinstance(value, str):
        return value.removesuffix(NUMBER_MARK)
    return value.unpack() if isinstance(value, Flat) else value


def _document(top: dict[str, Any], file: str) -> Document:
    for key in top:
        if key not in _KEYS:
            cause = Phrase(
                "unknown key; a campaign has {keys}, and settings go in settings",
                keys=", ".join(_KEYS),
            )
            raise refusal(cause, file=file, value=key)
    name, settings = _members(top.get("name") or None), _members(top.get("settings") or {})
    tables = {table: top[table] for table in TABLES if top.get(table)}
    for key, value, kind, cause in (
        ("name", name or "", str, Phrase("must be text")),
        ("settings", settings, dict, Phrase("must be an object")),
        *(
            (table, rows, list, Phrase("must be a list of objects"))
            for table, rows in tables.items()
        ),
    ):
        if not isinstance(value, kind):
            raise refusal(cause, file=file, column=key)
    return Document(name, {key: _members(value) for key, value in settings.items()}, tables)
