"""Refuse JSON that is too deep or too large, before it is parsed.

The standard parser has no such limits: it would build gigabytes of lists from `[[],[],…]`.
"""

import re
from collections.abc import Iterator

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase

_UP_TO_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"[^"\\]*+(?:\\.[^"\\]*+)*+")*+(.|\Z)', re.DOTALL)


def check_depth(text: str, file: str) -> None:
    for _ in _stretches(text, file):
        pass


def check_shape(text: str, file: str) -> None:
    """Check the depth, the length of each row, and the number of rows."""
    for brackets, (within, start, end) in enumerate(_stretches(text, file)):
        if end - start > limits.ROW_CHARACTERS:
            cause = Phrase("a row may have at most {most:,} characters", most=limits.ROW_CHARACTERS)
            raise refusal(cause, file=file)
        if within == "[" and text.count(",", start, end) > 1:
            raise refusal("a JSON list may hold only objects, one for each row", file=file)
        if brackets > 2 * limits.SIGHTS:
            cause = Phrase(
                "a campaign may have at most {most:,} epochs, and a JSON document {other_most:,} "
                "rows",
                most=limits.EPOCHS,
                other_most=limits.SIGHTS,
            )
            raise refusal(cause, file=file)


def _stretches(text: str, file: str) -> Iterator[tuple[str, int, int]]:
    """For the text from each bracket to the next: the bracket that is open, its start and end."""
    opened = [""]
    for match in _UP_TO_BRACKET.finditer(text):
        yield opened[-1], match.start(), match.end()
        if match[1] in ("[", "{"):
            opened.append(match[1])
        elif match[1] in ("]", "}") and len(opened) > 1:
            opened.pop()
        else:
            return  # This is the end, or a fault that the parser will report.
        if len(opened) - 1 > limits.JSON_DEPTH:
            raise refusal(
                Phrase("JSON may be nested at most {most} deep", most=limits.JSON_DEPTH), file=file
            )
