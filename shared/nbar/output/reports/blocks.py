"""The kinds of block that a report is made of. The text in a block is already translated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple

import polars as pl

from nbar.i18n.language import Language
from nbar.output.reports import notation

SLICE_ROWS = 10_000

Tone = Literal["", "good", "care", "bad"]


class Item(NamedTuple):
    label: str
    text: str
    tone: Tone = ""


class Figure(NamedTuple):
    plot: str  # the name by which the document draws it
    caption: str


@dataclass(frozen=True)
class Section:
    """Paragraphs, then labelled items, then figures. A section without a title has no heading."""

    kind: ClassVar = "section"
    key: str
    title: str
    paragraphs: tuple[str, ...] = ()
    items: tuple[Item, ...] = ()
    figures: tuple[Figure, ...] = ()
    has_large_figures: bool = False  # each on a row of its own, and not two side by side
    is_folded: bool = False  # in HTML, until the reader opens it

    def __bool__(self) -> bool:
        return bool(self.paragraphs or self.items or self.figures)


@dataclass(frozen=True)
class Verdict:
    """Whether the results can be used, in a colour and a few words. The items say why not."""

    kind: ClassVar = "verdict"
    key: ClassVar = "verdict"
    tone: Tone
    words: str
    explanation: str = ""
    items: tuple[Item, ...] = ()


@dataclass(frozen=True)
class Signatures:
    """A line to sign on for each label."""

    kind: ClassVar = "signatures"
    key: ClassVar = "signatures"
    labels: tuple[str, ...]


@dataclass(frozen=True)
class Accuracy:
    """m_N, the figure of merit of the 1995 method."""

    kind: ClassVar = "accuracy"
    key: ClassVar = "accuracy"
    summary: dict[str, Any]
    statements: tuple[str, ...]  # its figures, as sentences
    explanation: str


@dataclass(frozen=True)
class ReportColumn:
    symbol: str
    unit: str
    value: pl.Expr
    decimals: int = 1
    style: Literal["plain", "signed", "sexagesimal", "text", "words"] = "plain"  # words may wrap
    meaning: str = ""  # of the symbol, for the legend of the first table that has it
    omit_if: Literal["never", "empty", "zero"] = "never"

    @property
    def is_text(self) -> bool:
        return self.style in ("text", "words")

    def printed(self, language: Language) -> pl.Expr:
        if self.is_text:
            return notation.one_line(self.value.fill_null(""))
        if self.style == "sexagesimal":
            text = notation.sexagesimal(self.value, language, self.decimals)
        else:
            text = notation.decimal(
                self.value, self.decimals, language, signed=self.style == "signed"
            )
        return text.fill_null(notation.MISSING)

    def is_needed(self, rows: pl.DataFrame) -> bool:
        if self.omit_if == "never":
            return True
        filled = self.value != 0 if self.omit_if == "zero" else self.value.is_not_null()
        return bool(rows.select(filled.any()).item())


@dataclass(frozen=True)
class ReportTable:
    """In a table of epochs, `rows` has `heading`: the line's name where its group begins."""

    kind: ClassVar = "table"
    key: str
    label: str  # short enough to name a sheet
    title: str
    columns: tuple[ReportColumn, ...]
    rows: pl.DataFrame
    notes: tuple[str, ...] = ()
    legend: str = ""  # explains the symbols that no earlier table had
    # A table of more than SLICE_ROWS epochs has only their order as `rows`, and is read through
    # `slices`. This gives a slice its columns.
    fill: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    is_below_a_plan: bool = False  # so that little is left of the first page of a PDF

    def __bool__(self) -> bool:
        return self.rows.height > 0

    @property
    def is_of_epochs(self) -> bool:
        return self.fill is not None or "heading" in self.rows.columns

    def printed(self, language: Language) -> pl.DataFrame:
        """`heading`, then each column as text under its number."""
        heading = pl.col("heading") if self.is_of_epochs else pl.lit(None, pl.String)
        cells = (column.printed(language).alias(str(n)) for n, column in enumerate(self.columns))
        return self.rows.select(heading.alias("heading"), *cells)

    def slices(self) -> Iterator["ReportTable"]:
        """The table in parts, so that a long one is never in memory as text."""
        return map(self.filled, self.rows.iter_slices(SLICE_ROWS))

    def filled(self, rows: pl.DataFrame) -> "ReportTable":
        """The table with only these of its rows."""
        return replace(self, rows=self.fill(rows) if self.fill else rows, fill=None)


Block = Section | Verdict | Signatures | Accuracy | ReportTable


def shown(
    columns: tuple[ReportColumn, ...], rows: pl.DataFrame, language: Language
) -> tuple[ReportColumn, ...]:
    """The columns that these rows need, translated."""
    return tuple(
        replace(c, symbol=language(c.symbol), unit=language(c.unit), meaning=language(c.meaning))
        for c in columns
        if c.is_needed(rows)
    )
