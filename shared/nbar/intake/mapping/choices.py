"""What a user chose for single columns, written as the setting `columns`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from nbar.intake.headers.meanings import IGNORE
from nbar.intake.headers.words import header_key
from nbar.intake.mapping.tables import entry_for, kinds_open_to


@dataclass(frozen=True)
class Choice:
    file: str
    kind: str
    header: str  # or its position, as #3; see `FileColumn.key`
    meaning: str = ""  # the name of a column; empty if it is not to be used
    unit: str = ""

    @property
    def entry(self) -> str:
        return entry_for(self.kind, self.meaning, self.unit) or IGNORE

    @property
    def place(self) -> tuple[str, str, str]:
        """Which column it is. That stays the same when epochs turn out to be sights."""
        return self.file, min(kinds_open_to(self.kind)), self.header

    @property
    def own_key(self) -> str:
        """The key that applies to this file alone."""
        return f"{self.file}:{self.header}"


def with_choices(
    columns: Mapping[str, str],
    changed: Iterable[Choice],
    every: Sequence[Choice],
    beneath: Iterable[str] = (),
) -> dict[str, str]:
    """`columns` with the changes. `every` has all columns of all files, the changed ones too.

    An entry names no file where all files agree on that header, so that it also serves tomorrow's
    files. A position always names its file, because another file may have other columns there.
    `beneath` has the keys of a profile, whose entries can be overruled but not removed.
    """
    result = dict(columns)
    spelled = {header_key(key): key for key in (*beneath, *columns)}
    fixed = set(map(header_key, beneath))
    for choice in changed:
        alike = [other for other in every if header_key(other.header) == header_key(choice.header)]
        keys = [choice.own_key]
        is_position = re.fullmatch(r"#\d+", choice.header)
        if not is_position and all(other.entry == choice.entry for other in alike):
            own_keys = [other.own_key for other in alike]
            for key in own_keys:
                result.pop(spelled.get(header_key(key), key), None)
            keys = [choice.header, *(key for key in own_keys if header_key(key) in fixed)]
        result |= {spelled.get(header_key(key), key): choice.entry for key in keys}
    return result
