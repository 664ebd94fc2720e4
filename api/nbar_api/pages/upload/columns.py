"""The drop-downs over a file's columns: what they offer, and what came back in them."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

from werkzeug.exceptions import BadRequest

from nbar.intake.mapping.choices import Choice
from nbar.intake.mapping.tables import FileColumn, TableTop
from nbar.model.columns import TABLES
from nbar_api.http.routing import small_json

SHOWN = "shown_columns"
"""The hidden field that says what the drop-downs held, so that a change can be told."""
MEANING, UNIT = "meaning-", "unit-"

_MOST_DROP_DOWNS = 200  # A form may have 1000 fields.


@dataclass(frozen=True)
class ShownColumn:
    choice: Choice
    column: FileColumn
    is_first: bool  # Two files of one name and role share their drop-downs.
    is_guess: bool
    can_change: bool

    @property
    def key(self) -> str:
        return _digest(self.choice.place)


@dataclass(frozen=True)
class Answers:
    every: list[Choice]
    changed: list[Choice]  # The confirmed guesses are among them.
    guesses: list[Choice]  # neither confirmed nor changed


def to_show(
    tables: Sequence[TableTop], guesses: Sequence[Choice]
) -> list[tuple[TableTop, list[ShownColumn]]]:
    guessed = {guess.place for guess in guesses}
    shown = []
    places: set[tuple[str, str, str]] = set()
    for table in tables:
        columns = []
        for column in table.columns:
            meaning = column.meaning.name if column.meaning else ""
            choice = Choice(table.source, table.kind, column.key, meaning, column.mapped_unit)
            is_first = choice.place not in places
            is_guess = is_first and choice.place in guessed
            can_change = is_first and len(places) < _MOST_DROP_DOWNS
            columns.append(ShownColumn(choice, column, is_first, is_guess, can_change))
            places.add(choice.place)
        shown.append((table, columns))
    return shown


def as_field(columns: Iterable[ShownColumn]) -> str:
    rows = [[one.is_guess, *astuple(one.choice)] for one in columns if one.is_first]
    return json.dumps(rows, ensure_ascii=False)


def seal(guesses: Iterable[Choice]) -> str:
    """The value of the button that confirms guesses. It confirms these, and no later ones."""
    return _digest([astuple(guess) for guess in guesses])


def answers_in(fields: Mapping[str, str]) -> Answers:
    shown = _shown(fields.get(SHOWN) or "[]")
    is_confirmed = fields.get("confirm") == seal(choice for is_guess, choice in shown if is_guess)
    answers = Answers([], [], [])
    for is_guess, before in shown:
        key = _digest(before.place)
        meaning = fields.get(MEANING + key, before.meaning)
        now = replace(before, meaning=meaning, unit=fields.get(UNIT + key, before.unit))
        answers.every.append(now)
        if now != before or (is_guess and is_confirmed):
            answers.changed.append(now)
        elif is_guess:
            answers.guesses.append(now)
    return answers


def _shown(field: str) -> list[tuple[bool, Choice]]:
    rows, shown = small_json(field.encode(errors="replace")), []
    for row in rows if isinstance(rows, list) else [None]:
        match row:
            case [bool(is_guess), str(file), str(kind), str(header), str(name), str(unit)] if (
                kind in TABLES
            ):
                shown.append((is_guess, Choice(file, kind, header, name, unit)))
            case _:
                raise BadRequest("the form is not as the page gave it")
    return shown


def _digest(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]
