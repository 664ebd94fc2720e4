"""A campaign as one JSON document: its name, its settings, and tables as lists of objects."""

import re
from dataclasses import dataclass
from typing import Any

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files.decoding import encoding_of
from nbar.intake.files.json_values import JsonRow, parse
from nbar.intake.rows import NUMBER_MARK, Records
from nbar.model.columns import TABLES
from nbar.model.sources import Source

_START = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(?:\{|\[[\s\0]*[\[\]{\"\d])")
_AFTER_A_COMMENT = re.compile(
    rb'[\xef\xbb\xbf\xff\xfe\s]*(?>(?:(?://|#)[^\r\n]*|/\*.*?\*/)\s*)++(?:\[\s*)?\{\s*["/]',
    re.DOTALL,
)
_KEYS = ("name", "settings", *TABLES)


@dataclass(frozen=True)
class Document:
    name: str | None
    settings: dict[str, Any]
    tables: dict[str, list[Any]]

    def records(self, table: str, file: str) -> Records:
        """A header as row 0, then each object as a row that counts from 1.

        It empties the table as it goes, to free its memory.
        """
        rows = self.tables[table]
        for number, row in enumerate(rows, 1):
            if not isinstance(row, JsonRow):
                cause = Phrase("each of {table} must be an object of text and numbers", table=table)
                raise refusal(cause, file=file, row=number)
        layouts = dict.fromkeys(row.keys for row in rows)
        header = tuple(dict.fromkeys(key for keys in layouts for key in keys))
        yield 0, list(header)
        for at, row in enumerate(rows):
            rows[at] = None
            if row.keys == header:
                yield at + 1, row.cells()
            else:
                by_key = row.as_dict()
                yield at + 1, [by_key.get(key, "") for key in header]


def is_document(source: Source) -> bool:
    return bool(_START.match(source.content)) or _begins_with_a_comment(source)


def _begins_with_a_comment(source: Source) -> bool:
    start = source.content[: limits.ROW_CHARACTERS].replace(b"\0", b"")  # also for UTF-16
    return bool(_AFTER_A_COMMENT.match(start))


def read_document(source: Source, encoding: str | None = None) -> Document:
    if _begins_with_a_comment(source):
        cause = "this JSON begins with a comment, which JSON does not allow; remove it"
        raise refusal(cause, file=source.name, row=1)
    try:
        known_encoding = encoding_of(source, encoding)
    except LookupError:  # The settings are checked only after those of the documents are known.
        raise refusal("is no text encoding", file="settings", column="encoding") from None
    top = parse(source.content, known_encoding, source.name)
    return _document({"epochs": top} if isinstance(top, list) else _plain(top), source.name)


def _plain(value: Any) -> Any:
    """A row as a dictionary, and text without NUMBER_MARK."""
    if isinstance(value, JsonRow):
        return {key: _plain(text) for key, text in value.as_dict().items()}
    return value.removesuffix(NUMBER_MARK) if isinstance(value, str) else value


def _document(top: dict[str, Any], file: str) -> Document:
    for key in top:
        if key not in _KEYS:
            cause = Phrase(
                "unknown key; a campaign has {keys}, and settings go in settings",
                keys=", ".join(_KEYS),
            )
            raise refusal(cause, file=file, value=key)
    name, settings = _plain(top.get("name") or None), _plain(top.get("settings") or {})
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
    return Document(name, {key: _plain(value) for key, value in settings.items()}, tables)
