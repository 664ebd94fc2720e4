"""JSON as Python's values, in little memory. Numbers stay the text that was written."""

import json
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.files.decoding import text_stream
from nbar.intake.files.json_limits import check_shape
from nbar.intake.rows import NUMBER_MARK
from nbar.model.text import UNSTORABLE

_WIDE_CHARACTER = re.compile("[\U00010000-\U0010ffff]")


@dataclass(slots=True)
class JsonRow:
    """An object of plain values. It takes a fraction of the memory of a dictionary."""

    keys: tuple[str, ...]  # One tuple serves all rows that have these keys.
    values: bytes  # joined by NUL, which no value may hold

    def cells(self) -> list[str]:
        return self.values.decode().split("\0")

    def as_dict(self) -> dict[str, str]:
        return dict(zip(self.keys, self.cells(), strict=False))


def parse(content: bytes, encoding: str, file: str) -> Any:
    """Lists, dictionaries, JsonRow and text. A fraction ends with NUMBER_MARK."""
    text = _narrow_text(content, encoding)
    check_shape(text, file)
    shared_keys = cache(lambda keys: tuple(map(_widened, keys)))

    def read_object(pairs: list[tuple[str, Any]]) -> JsonRow | dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise refusal("a JSON object has the same key twice", file=file)
        if {list, dict, JsonRow} & set(map(type, members.values())):
            return {_widened(k): _widened(v) if isinstance(v, str) else v for k, v in pairs}
        values = ["" if value is None else str(value) for value in members.values()]
        if UNSTORABLE.search(_widened(" ".join([*members, *values]))):
            raise refusal("the JSON holds a NUL or a broken Unicode character", file=file)
        return JsonRow(shared_keys(tuple(members)), _widened("\0".join(values)).encode())

    try:
        return json.loads(
            text,
            object_pairs_hook=read_object,
            parse_float=lambda digits: digits + NUMBER_MARK,
            parse_int=str,
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        cause = Phrase(
            "this is not valid JSON: {reason} at line {line}, column {column}",
            reason=error.msg,
            line=error.lineno,
            column=error.colno,
        )
        raise refusal(cause, file=file) from None


def _narrow_text(content: bytes, encoding: str) -> str:
    """The text, with each character above U+FFFF as its two UTF-16 surrogates.

    One emoji would make Python use four bytes for every character: 940 MiB for the largest file.
    """
    text, stream = "", text_stream(content, encoding)
    while chunk := stream.read(limits.MIB):
        text += _WIDE_CHARACTER.sub(_surrogates, chunk)
    return text


def _surrogates(character: re.Match[str]) -> str:
    high, low = divmod(ord(character[0]) - 0x10000, 0x400)
    return chr(0xD800 + high) + chr(0xDC00 + low)


def _widened(text: str) -> str:
    """Each pair of surrogates as one character again."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
