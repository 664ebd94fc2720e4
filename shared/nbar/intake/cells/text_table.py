"""A table of text cells, with the meaning of each column. It reports problems with their place."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from nbar import limits
from nbar.errors import Problem, clip
from nbar.intake.headers.meanings import Field
from nbar.intake.report import IntakeReport
from nbar.model.epochs import ROW
from nbar.model.settings import Settings

_SLICE_ROWS = 50_000


def blanked(values: pl.Series, where: pl.Series) -> pl.Series:
    """Null in the cells that `where` marks."""
    return values.set(where.fill_null(False), None) if where.any() else values


def in_slices(text: pl.Series, parse: Callable[[pl.Series], pl.DataFrame]) -> pl.DataFrame:
    """Parse a column a part at a time. For 2,000,000 times, that saves 300 MiB."""
    starts = range(0, len(text) or 1, _SLICE_ROWS)
    return pl.concat(parse(text.slice(start, _SLICE_ROWS)) for start in starts)


@dataclass
class TextTable:
    file: str
    kind: str  # a key of columns.TABLES
    fields: dict[str, Field]
    cells: pl.DataFrame  # ROW, and trimmed text under each field's key; null where empty
    report: IntakeReport
    grouped: bool = True  # whether a blank name or date repeats the one above; not so in JSON
    notation: dict[str, Any] = field(default_factory=dict)  # settings that the file's format fixes
    above: list[list[str]] = field(default_factory=list)  # the rows of a title or of a device
    facts: dict[str, Any] = field(default_factory=dict)  # this table's entry in report.files
    unused_headers: list[str] = field(default_factory=list)  # except those mapped to ignore
    unread_times: list[str] = field(default_factory=list)  # unused headers over dates or times
    samples: dict[str, list[str]] = field(default_factory=dict)  # first cells, by header
    numbers: dict[str, pl.Series] = field(default_factory=dict)  # see `holds_number`
    unclear_times: pl.Series | None = None  # the rows of a log whose time has two readings
    _faulty: dict[str, pl.Series] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        """The settings by which this table's text is read."""
        settings = self.report.settings
        return replace(settings, **self.notation) if self.notation else settings

    @property
    def has_times(self) -> bool:
        """Whether it has a column of times or of dates."""
        return "time" in self.fields or "date" in self.fields

    def use(self, setting: str) -> None:
        """Record that a setting acts on this table."""
        if setting not in self.notation:
            self.report.use(setting)

    def holds_number(self, key: str) -> pl.Series:
        """The fractions and dates that a workbook or JSON holds as numbers, and not as text."""
        return self.numbers[key] if key in self.numbers else self.no_cells()

    def drop_rows(self, where: pl.Series) -> None:
        self.cells = self.cells.filter(~where)
        self.numbers = {key: cells.filter(~where) for key, cells in self.numbers.items()}
        self._faulty = {key: faulty.filter(~where) for key, faulty in self._faulty.items()}

    def is_typed(self, key: str) -> bool:
        """Whether a reader gave the column as numbers or times, and not as text."""
        return key in self.cells.columns and not isinstance(self.cells[key].dtype, pl.String)

    def text(self, key: str) -> pl.Series:
        if key in self.cells.columns:
            return self.cells[key].cast(pl.String)
        return pl.repeat(None, self.cells.height, dtype=pl.String, eager=True).alias(key)

    def no_cells(self) -> pl.Series:
        """A mask that marks no row."""
        return pl.Series([False]).new_from_index(0, self.cells.height)

    def faulty(self, key: str) -> pl.Series:
        """The cells of a column that have been refused."""
        return self._faulty[key] if key in self._faulty else self.no_cells()

    def refuse(self, where: pl.Series, key: str, cause: str) -> None:
        """Report the cells of column `key` that `where` marks; each cell only once."""
        if not where.any():
            return
        where = where.fill_null(False) & ~self.faulty(key)
        if count := int(where.sum()):
            self._faulty[key] = self.faulty(key) | where
            rows = self.cells[where.arg_true().head(limits.PROBLEMS)].iter_rows(named=True)
            self.report.add_problems([self._problem(row, key, cause) for row in rows], count)

    def refuse_once(self, where: pl.Series, key: str, cause: str) -> None:
        """Report only the first of these cells, because one setting or header mends them all."""
        if not where.any():
            return
        where = where.fill_null(False) & ~self.faulty(key)
        self.refuse(where & (where.cum_sum() == 1), key, cause)
        self._faulty[key] = self.faulty(key) | where

    def row_numbers(self, where: pl.Series) -> pl.Series:
        return self.cells[ROW].filter(where.fill_null(False))

    def _problem(self, row: dict[str, Any], key: str, cause: str) -> Problem:
        cells = {f.header: None if row[k] is None else clip(row[k]) for k, f in self.fields.items()}
        header = self.fields[key].header if key in self.fields else key
        return Problem(cause, self.file, int(row[ROW] or 0), header, cells.get(header), cells)
