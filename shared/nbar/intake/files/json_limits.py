"""JSON that is too deep or too large is refused before the parser builds anything."""

import re
from collections.abc import Iterator

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase

STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
WITHOUT_BRACKETS = rf'(?:[^"\[\]{{}}]++|{STRING})*+'

_UP_TO_BRACKET = re.compile(rf"{WITHOUT_BRACKETS}(.|\Z)", re.DOTALL)
_OTHER_OBJECTS = 1000  # the lists, the settings, and what stands for the runs


def check_depth(text: str, file: str) -> None:
    for _ in _stretches(text, file):
        pass


def check_shape(text: str, file: str, other_rows: int) -> None:
    """The file has `other_rows` beside those in `text`."""
    for count, (within, stretch) in enumerate(_stretches(text, file)):
        check_row(len(stretch), file)
        if within == "[" and stretch.count(",") > 1:
            raise refusal("a JSON list may hold only objects, one for each row", file=file)
        check_count(other_rows + count // 2, file)


def check_row(characters: int, file: str) -> None:
    if characters > limits.ROW_CHARACTERS:
        cause = Phrase("a row may have at most {most:,} characters", most=limits.ROW_CHARACTERS)
        raise refusal(cause, file=file)


def check_count(rows: int, file: str) -> None:
    if rows > limits.SIGHTS + _OTHER_OBJECTS:
        cause = Phrase(
            "a campaign may have at most {most:,} epochs, and a JSON document {other_most:,} rows",
            most=limits.EPOCHS,
            other_most=limits.SIGHTS,
        )
        raise refusal(cause, file=file)


def _stretches(text: str, file: str) -> Iterator[tuple[str, str]]:
    """The text from each bracket to the next, and the bracket that it lies within."""
    opened = [""]
    for match in _UP_TO_BRACKET.finditer(text):
        yield opened[-1], match[0]
        if match[1] in ("[", "{"):
            opened.append(match[1])
        elif match[1] in ("]", "}") and len(opened) > 1:
            opened.pop()
        else:
            return  # The end, or a fault that the parser will place.
        if len(opened) - 1 > limits.JSON_DEPTH:
            raise refusal(
                Phrase("JSON may be nested at most {most} deep", most=limits.JSON_DEPTH), file=file
            )
