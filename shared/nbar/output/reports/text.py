"""The report as aligned plain text."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import polars as pl
from wcwidth import wcswidth

from nbar.i18n.language import Language
from nbar.output.reports.blocks import (
    Accuracy,
    Item,
    ReportColumn,
    ReportTable,
    Section,
    Signatures,
    Verdict,
)
from nbar.output.reports.document import Document

_WIDTH = 96
_GAP = "  "
_WIDEST_SYMBOL = 16  # A longer header is wrapped.


def write(document: Document) -> Iterator[bytes]:
    yield f"{_one_line(document.name)}\n{_wrapped(document.subtitle)}\n".encode()
    for number, block in enumerate(document.blocks):
        texts: Iterable[str]
        match block:
            case ReportTable():
                texts = _table(block, document.language)
            case Verdict():
                texts = _verdict(block)
            case Accuracy():
                texts = ("", *block.statements, _wrapped(block.explanation))
            case Signatures():
                texts = ("", _GAP.join(f"{label} {'_' * 18}" for label in block.labels))
            case Section():
                texts = _section(block, is_first=number == 0)
        yield from (f"{text}\n".encode() for text in texts)


def _verdict(verdict: Verdict) -> Iterator[str]:
    yield ""
    yield _wrapped(f"{verdict.words} {verdict.explanation}")
    yield from (_wrapped(_labelled(item), "  ") for item in verdict.items)


def _section(section: Section, is_first: bool) -> Iterator[str]:
    paragraphs = (*section.paragraphs, *map(_labelled, section.items))
    if paragraphs and section.title:
        yield f"\n{_one_line(section.title)}"
    elif paragraphs and not is_first:
        yield ""
    yield from (_wrapped(paragraph, "  " if section.title else "") for paragraph in paragraphs)


def _labelled(item: Item) -> str:
    return f"{item.label}: {item.text}"


def _table(table: ReportTable, language: Language) -> Iterator[str]:
    """Long tables are printed twice, a slice at a time: once to measure, once to write."""
    symbols = [
        textwrap.wrap(c.symbol, _WIDEST_SYMBOL, break_long_words=False) for c in table.columns
    ]
    header = [*zip_longest(*symbols, fillvalue=""), tuple(c.unit for c in table.columns)]
    widths = [max(map(wcswidth, texts)) for texts in zip(*header, strict=True)]
    for part in table.slices():
        longest = part.printed(language).drop("heading").select(pl.all().str.len_chars().max())
        widths = list(map(max, widths, longest.row(0)))
    layout = list(zip(table.columns, widths, strict=True))
    rule = "─" * min(sum(widths) + len(_GAP) * (len(widths) - 1), 2 * _WIDTH)

    yield f"\n{table.title}"
    yield from filter(None, [_wrapped(table.legend), rule])
    for texts in filter(any, header):
        padded = (_padded(text, *place) for text, place in zip(texts, layout, strict=True))
        yield _GAP.join(padded).rstrip()
    yield rule
    cells = [
        pl.col(str(n)).str.pad_end(width) if column.is_text else pl.col(str(n)).str.pad_start(width)
        for n, (column, width) in enumerate(layout)
    ]
    heading = (pl.col("heading") + "\n").fill_null("")
    row = heading + pl.concat_str(cells, separator=_GAP).str.strip_chars_end()
    for part in table.slices():
        yield part.printed(language).select(row.str.join("\n")).item()
    yield rule
    yield from map(_wrapped, table.notes)


def _padded(text: str, column: ReportColumn, width: int) -> str:
    """By display width: the bar of z̄ takes no column of its own."""
    padding = " " * (width - wcswidth(text))
    return text + padding if column.is_text else padding + text


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        _one_line(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
