"""Find the header among the first rows of a file, and the kind of table that it heads."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, repeat, zip_longest

from nbar import limits
from nbar.intake.headers.meanings import (
    ColumnMapping,
    Field,
    Heading,
    heads_names,
    is_unit,
    match_header,
)
from nbar.intake.headers.sensors import names_something_else
from nbar.intake.headers.words import describes_times, header_key, squash, words_of
from nbar.intake.rows import Records, Row
from nbar.model.columns import REQUIRED, TABLES, Kind
from nbar.model.sources import EQUIPMENT, OBSERVATIONS

_TITLE_ROWS = 50
_ENOUGH_KNOWN_HEADERS = 4
_STARTS_AS_A_NUMBER = re.compile(r"\s*[+−-]?[.,]?\d(?!/[a-z])")
# What a Campbell logger writes under TIMESTAMP and RECORD, and in its fourth row.
_LOGGER_UNITS = frozenset({"ts", "rn"})
_STATISTICS = frozenset({"avg", "smp", "max", "min", "std", "tot", "tmx", "tmn", "wvc"})


@dataclass(frozen=True)
class Header:
    kind: str  # a key of columns.TABLES
    row: int  # 0 for the keys of JSON objects
    headings: list[Heading]
    fields: list[Field | None]
    body: Records
    above: list[Row] = field(default_factory=list)  # a title, or the rows of a device
    own_rows: list[list[str]] = field(default_factory=list)  # the names, and any rows of units
    sample: list[Row] = field(default_factory=list)  # the first rows of the body

    @property
    def score(self) -> int:
        return _score(self.fields)

    @cached_property
    def rank(self) -> tuple[int, int]:
        """Higher for a likelier header: by known names, or by words if at most one is known."""
        if self.score > 1 or not missing_columns(self.kind, self.fields):
            return len({known.key for known in self.fields if known}), self.score
        return 0, sum(bool(h.name) and not looks_like_a_number(h.name) for h in self.headings)

    @property
    def has_equal_headers(self) -> bool:
        return any(heading.position for heading in self.headings)

    @property
    def unused(self) -> list[tuple[int, Heading]]:
        """The headings that were not understood, each with its position."""
        pairs = enumerate(zip(self.headings, self.fields, strict=False))
        return [(at, heading) for at, (heading, known) in pairs if heading.text and not known]

    def sample_of(self, position: int) -> list[str]:
        cells = (cells[position].strip() for _, cells in self.sample if position < len(cells))
        return [cell for cell in cells if cell]


def find_header(records: Records, role: str, mapping: ColumnMapping) -> Header | None:
    """The first row with enough known headers, or else with the most; None without rows."""
    top = list(islice(records, _TITLE_ROWS))
    best = None
    for position in range(len(top)):
        found = _header_at(position, top, records, role, mapping)
        if best is None or found.rank > best.rank:
            best = found
        elif best.score >= _ENOUGH_KNOWN_HEADERS:
            break  # One more row was tried, because it could be the lower half of the header.
    return best


def _header_at(
    position: int, top: list[Row], records: Records, role: str, mapping: ColumnMapping
) -> Header:
    """One of the rows `top` as the header, with the rows around it that belong to it."""
    above, (row, names), rest = top[:position], top[position], top[position + 1 :]
    below: list[list[str]] = []
    for belongs in (_is_row_of_units, _is_row_of_statistics):
        # The kind "meter" is also a unit, so a table of equipment has no row of units.
        if rest and role != EQUIPMENT and belongs(rest[0][1], names):
            below.append(rest.pop(0)[1])

    def header(names: list[str], above: list[Row], own_rows: list[list[str]]) -> Header:
        headings = _headings([names, *below])
        kind, fields = match_headers(headings, role, mapping)
        return Header(kind, row, headings, fields, chain(rest, records), above, own_rows, rest)

    alone = header(names, above, [names, *below])
    if not (above and _are_words(upper := above[-1][1]) and _are_words(names)):
        return alone
    halves = zip_longest(upper, names, fillvalue="")
    joined = [f"{first.strip()} {second.strip()}".strip() for first, second in halves]
    both = header(joined, above[:-1], [upper, names, *below])
    # A title begins in the first cell. So “Inside” after a blank belongs to the name under it.
    qualifies = not upper[0].strip() and any(names_something_else(words_of(c)) for c in upper)
    is_better = qualifies or _explains_more(both, alone)
    return both if is_better and not _loses_a_needed_column(both, alone) else alone


def _are_words(cells: list[str]) -> bool:
    """Whether a row could be half of a header. 1 and 2 may name the ends of a line."""
    filled = [cell for cell in map(str.strip, cells) if cell]
    has_numbers = any(map(looks_like_a_number, set(filled) - {"1", "2"}))
    return 1 < len(filled) <= limits.COLUMNS and not has_numbers


def _explains_more(joined: Header, alone: Header) -> bool:
    """Whether the row above explains a column, as Temp over Out, or tells equal headers apart."""
    explains = any(new and not old for old, new in zip_longest(alone.fields, joined.fields))
    return explains or (alone.has_equal_headers and not joined.has_equal_headers)


def _loses_a_needed_column(joined: Header, alone: Header) -> bool:
    return any(
        old and not new and old.column.kind in (Kind.TIME, Kind.NAME, Kind.ANGLE)
        for old, new in zip_longest(alone.fields, joined.fields)
    )


def header_of_keys(records: Records, role: str, mapping: ColumnMapping) -> Header:
    """The header of a JSON list, whose first record is its keys."""
    (_, keys), *top = islice(records, 1 + _TITLE_ROWS)
    headings = _with_positions([Heading(key.strip()) for key in keys])
    kind, fields = match_headers(headings, role, mapping)
    return Header(kind, 0, headings, fields, chain(top, records), sample=top)


def match_headers(
    headings: list[Heading], role: str, mapping: ColumnMapping
) -> tuple[str, list[Field | None]]:
    """The kind of table, and its fields. Observations are sights if they have one zenith angle."""

    def as_table(kind: str) -> tuple[str, list[Field | None]]:
        return kind, [match_header(one, kind, mapping) for one in headings[: limits.COLUMNS]]

    if role != OBSERVATIONS:
        return as_table(role)
    epochs, sights = as_table("epochs"), as_table("sights")
    names = {known.column.name for known in epochs[1] + sights[1] if known}
    if names & {"z1", "z2"}:
        return epochs
    return sights if "z" in names or _score(sights[1]) > _score(epochs[1]) else epochs


def missing_columns(kind: str, fields: list[Field | None]) -> list[tuple[str, ...]]:
    present = {known.key for known in fields if known}
    return [names for names in REQUIRED[kind] if present.isdisjoint(names)]


def is_better_as_another_kind(header: Header, mapping: ColumnMapping) -> bool:
    """True for a sheet of stations with N and E, for example, if it was read as weather."""
    others = (match_headers(header.headings, kind, mapping) for kind in TABLES)
    return any(_score(f) > header.score and not missing_columns(k, f) for k, f in others)


def looks_like_a_number(cell: str) -> bool:
    return bool(_STARTS_AS_A_NUMBER.match(cell))


def _score(fields: list[Field | None]) -> int:
    return sum(known is not None for known in fields)


def _is_row_of_units(cells: list[str], names: list[str]) -> bool:
    """A row of units has some known units and no numbers. It may have unknown units too."""
    if any(map(looks_like_a_number, cells)):
        return False
    pairs = zip(cells[: limits.COLUMNS], chain(names, repeat("")), strict=False)
    filled = [cell for cell, name in pairs if squash(cell) and not heads_names(name)]
    known = sum(
        is_unit(cell) or describes_times(cell) or squash(cell) in _LOGGER_UNITS for cell in filled
    )
    return known > 1 or (known == len(filled) == 1 and len(cells) > 1)


def _is_row_of_statistics(cells: list[str], _: list[str]) -> bool:
    if cells[0].strip() or any(map(looks_like_a_number, cells)):
        return False
    return not _STATISTICS.isdisjoint(map(str.lower, cells))


def _headings(rows: list[list[str]]) -> list[Heading]:
    """A name that is merged over several cells serves each unit under it."""
    headings, last = [], ""
    for name, *below in zip_longest(*rows, fillvalue=""):
        under = " ".join(cell.strip() for cell in below if squash(cell))
        last = name.strip() or last
        headings.append(Heading(last if under else name.strip(), under))
    return _with_positions(headings)


def _with_positions(headings: list[Heading]) -> list[Heading]:
    keys = [header_key(heading.text) for heading in headings[: limits.COLUMNS]]
    counts = Counter(filter(None, keys))
    return [
        replace(heading, position=f"#{number}") if counts[key] > 1 else heading
        for number, (heading, key) in enumerate(zip_longest(headings, keys), 1)
    ]
