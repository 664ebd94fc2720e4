"""The one error that bad input raises, and the problems that it lists."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from nbar import limits
from nbar.i18n.language import ENGLISH, Language, Phrase


@dataclass(frozen=True)
class Problem:
    """A cause and its place. `row` counts from 1 as a spreadsheet does, header included.

    The cause is English text: a constant, or a Phrase if it holds values.
    """

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    cells: dict[str, str | None] = field(default_factory=dict, repr=False, compare=False)

    def __str__(self) -> str:
        return self.text_in(ENGLISH)

    def text_in(self, language: Language) -> str:
        value = self.value and language("value {value!r}", value=self.value)
        where = ", ".join(filter(None, (self.place_in(language), value)))
        return f"{where}: {language(self.cause)}" if where else language(self.cause)

    def place_in(self, language: Language) -> str:
        file = language.of_value(self.file)
        column = self.column and language("column {name!r}", name=self.column)
        if self.file == "settings" and self.column:
            file, column = None, language("setting {name!r}", name=self.column)
        elif self.file == "settings":
            file = language("settings")
        row = language("row {row}", row=self.row) if self.row else None
        return ", ".join(filter(None, (file, row, column)))


class InputError(ValueError):
    """The input cannot be used. `problems` lists the first 100 of `count` reasons."""

    def __init__(self, problems: Iterable[Problem], count: int = 0) -> None:
        found = list(problems)
        super().__init__(found, count)
        self.problems = found[: limits.PROBLEMS]
        self.count = max(count, len(found))

    def __str__(self) -> str:
        return self.text_in(ENGLISH)

    def text_in(self, language: Language) -> str:
        lines = [problem.text_in(language) for problem in self.problems]
        if self.count > len(lines):
            lines.append(language("... and {count:,} more", count=self.count - len(lines)))
        return "\n".join(lines)


def refusal(
    cause: str,
    *,
    file: str | None = None,
    row: int | None = None,
    column: str | None = None,
    value: object = None,
) -> InputError:
    """An InputError with a single problem."""
    return InputError([Problem(cause, file, row, column, None if value is None else clip(value))])


def cause_of(error: Exception) -> str:
    """The text that an error was raised with. Unlike `str`, this keeps a Phrase."""
    return error.args[0] if error.args and isinstance(error.args[0], Phrase) else str(error)


def clip(value: object, length: int = 80) -> str:
    """Users' text, short enough to quote in a message and safe to encode."""
    text = str(value).encode(errors="replace").decode()
    return text if len(text) <= length else text[: length - 1] + "…"


def short_list(items: Iterable[object], most: int = 8) -> str:
    """The first few of `items`, as a list for a sentence."""
    shown = [clip(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def list_of_lines(ends: Iterable[tuple[str, ...]], most: int = 8) -> str:
    """The first few lines, each as its two stations with a dash between them."""
    return short_list((f"{start} – {end}" for start, end in ends), most)


def nearest(name: str, choices: Iterable[str]) -> str:
    """'; did you mean ...?' for the most similar choice, or nothing."""
    by_lower = {choice.lower(): choice for choice in choices}
    typed = clip(name).lower()
    completed = [choice for choice in by_lower if typed and choice.startswith(f"{typed}_")]
    match = completed or get_close_matches(typed, by_lower, n=1, cutoff=0.55)
    return Phrase("; did you mean {name}?", name=by_lower[match[0]]) if match else ""
