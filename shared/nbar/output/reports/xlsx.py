"""The report as a workbook: a summary, and a sheet for each table with unrounded numbers."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.image import Image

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
from nbar.output.reports.sections.epoch_tables import EXCLUDED_MARK

_OPTIONS = {
    "constant_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd hh:mm:ss",
}
_STYLES = {
    "heading": {"bold": True, "font_size": 12},
    "header": {"bold": True, "bottom": 1, "align": "center", "text_wrap": True},
    "words": {"text_wrap": True, "valign": "top"},
    "figure": {"num_format": "0.00", "align": "left"},
    "signature": {"bottom": 1},
    "good": {"bold": True, "font_size": 12, "font_color": "#0f7b5f", "bg_color": "#eaf7f2"},
    "care": {"bold": True, "font_size": 12, "font_color": "#9a4a00", "bg_color": "#fff6e9"},
    "bad": {"bold": True, "font_size": 12, "font_color": "#b3261e", "bg_color": "#fdeeed"},
}
_LABEL_WIDTH, _NUMBER_WIDTH, _TEXT_WIDTH = 40, 16, 28
_TEXT_COLUMNS = 6  # of the summary, which its sentences span
_LINE_HEIGHT_PT = 15
_LOGO_WIDTH_PX, _LOGO_HEIGHT_PX = 240, 64
_MOST_ROWS_IN_THE_SUMMARY = 50


def write(document: Document) -> Iterator[bytes]:
    output, language = io.BytesIO(), document.language
    with Workbook(output, _OPTIONS) as workbook:
        workbook.set_properties({"title": document.name, "created": document.created_at})
        _summary(_Sheet(workbook, language("Summary")), document)
        for block in document.blocks:
            if isinstance(block, ReportTable):
                _Sheet(workbook, block.label).fill(_one_row_each(block, language))
    yield output.getvalue()


def _summary(sheet: "_Sheet", document: Document) -> None:
    """The whole report in its order. Each table also has a sheet of its own."""
    sheet.set_widths([_LABEL_WIDTH] + [_NUMBER_WIDTH] * _TEXT_COLUMNS)
    if document.logo_png:
        sheet.logo(document.logo_png)
    sheet.heading(document.name)
    sheet.sentence(document.subtitle)
    for block in document.blocks:
        match block:
            case Section() if block.paragraphs or block.items:
                sheet.heading(block.title)
                _sentences(sheet, block.paragraphs, block.items)
            case Verdict():
                sheet.heading(block.words, block.tone or "heading")
                _sentences(sheet, [block.explanation], block.items)
            case Signatures():
                for label in block.labels:
                    sheet.signature(label)
            case Accuracy():
                _accuracy(sheet, block, document.language)
            case ReportTable():
                _table(sheet, block, document.language)


def _sentences(sheet: "_Sheet", paragraphs: Iterable[str], items: Iterable[Item] = ()) -> None:
    for paragraph in filter(None, paragraphs):
        sheet.sentence(paragraph)
    for item in items:
        sheet.sentence(item.text, item.label)


def _table(sheet: "_Sheet", table: ReportTable, language: Language) -> None:
    sheet.heading(table.title)
    if table.is_of_epochs or table.rows.height > _MOST_ROWS_IN_THE_SUMMARY:
        sheet.sentence(language("See the sheet “{name}”.", name=table.label))
    else:
        sheet.table(table)
    _sentences(sheet, (table.legend, *table.notes))


def _accuracy(sheet: "_Sheet", block: Accuracy, language: Language) -> None:
    sheet.heading("")
    if block.summary["m_N"] is None:
        sheet.sentence(*block.statements)
    else:
        sheet.figure("m_N", block.summary["m_N"])
        sheet.figure("m_N/√2", block.summary["m_N_mean"])
        sheet.figure(language("95 % interval, from"), block.summary["m_N_low"])
        sheet.figure(language("95 % interval, to"), block.summary["m_N_high"])
    sheet.sentence(block.explanation)


def _one_row_each(table: ReportTable, language: Language) -> ReportTable:
    """For sorting and filtering, each epoch's row names its line and carries a real date."""
    if not table.is_of_epochs:
        return table
    time = table.columns[1]
    columns = (
        ReportColumn(language("Line"), "", pl.col("name"), style="text"),
        ReportColumn(time.symbol, time.unit, pl.col("local_time"), style="text"),
        *table.columns[2:],
        ReportColumn(EXCLUDED_MARK, "", pl.col("excluded"), style="text"),
    )
    return replace(table, columns=columns)


class _Sheet:
    """A worksheet that is written from top to bottom."""

    def __init__(self, workbook: Any, name: str) -> None:
        self._workbook, self._sheet, self._row = workbook, workbook.add_worksheet(name), 0
        self._styles = {key: workbook.add_format(style) for key, style in _STYLES.items()}
        self._sheet.add_write_handler(str, _as_text)
        self._sheet.set_paper(9)  # A4
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def set_widths(self, widths: list[int]) -> None:
        for n, width in enumerate(widths):
            self._sheet.set_column(n, n, width)

    def logo(self, png: bytes) -> None:
        image = Image(io.BytesIO(png))
        scale = min(_LOGO_WIDTH_PX / image.width, _LOGO_HEIGHT_PX / image.height)
        self._sheet.set_row_pixels(self._row, _LOGO_HEIGHT_PX)
        self._sheet.write_blank(self._row, 0, None, self._styles["words"])  # keeps the row's height
        self._sheet.insert_image(self._row, 0, image, {"x_scale": scale, "y_scale": scale})
        self._row += 1

    def heading(self, text: str, style: str = "heading") -> None:
        """After an empty row."""
        self._row += self._row > 0
        if text:
            self._sheet.write(self._row, 0, text, self._styles[style])
            self._row += 1

    def signature(self, label: str) -> None:
        self._row += 1
        self._sheet.write(self._row, 0, label, self._styles["signature"])
        self._row += 1

    def sentence(self, text: str, label: str = "") -> None:
        """Spreadsheets do not fit a row to merged cells, so the height is estimated."""
        width = _TEXT_COLUMNS * _NUMBER_WIDTH + (0 if label else _LABEL_WIDTH)
        lines = 1 + max(len(text) // width, len(label) // _LABEL_WIDTH)
        first, style = 1 if label else 0, self._styles["words"]
        self._sheet.set_row(self._row, lines * _LINE_HEIGHT_PT)
        self._sheet.write(self._row, 0, label, style)
        self._sheet.merge_range(self._row, first, self._row, _TEXT_COLUMNS, None, style)
        self._sheet.write(self._row, first, text, style)
        self._row += 1

    def figure(self, label: str, value: float) -> None:
        self._sheet.write(self._row, 0, label)
        self._sheet.write(self._row, 1, value, self._styles["figure"])
        self._row += 1

    def fill(self, table: ReportTable) -> None:
        """Make the table the whole sheet, with its header on each screen and page."""
        self.set_widths([_TEXT_WIDTH if c.is_text else _NUMBER_WIDTH for c in table.columns])
        self._sheet.freeze_panes(1, 0)
        self._sheet.repeat_rows(0)
        self._sheet.set_header(f"&L{table.title}")
        self.table(table)

    def table(self, table: ReportTable) -> None:
        styles = []
        lines = 1 + max(len(c.symbol) + len(c.unit) for c in table.columns) // (_NUMBER_WIDTH - 3)
        self._sheet.set_row(self._row, lines * _LINE_HEIGHT_PT)
        for n, column in enumerate(table.columns):
            unit, decimals = column.unit, column.decimals
            if column.style == "sexagesimal":
                unit, decimals = "°", 7
            header = f"{column.symbol}, {unit}" if unit else column.symbol
            self._sheet.write(self._row, n, header, self._styles["header"])
            number = {"num_format": f"{0:.{decimals}f}"}
            styles.append(None if column.is_text else self._workbook.add_format(number))
        values = [c.value.alias(str(n)) for n, c in enumerate(table.columns)]
        for row in (row for part in table.slices() for row in part.rows.select(values).iter_rows()):
            self._row += 1
            for n, value in enumerate(row):
                if value is not None:
                    self._sheet.write(self._row, n, value, styles[n])
        self._row += 1


def _as_text(sheet: Any, *cell: Any) -> int:
    """Even `{=…}`, which the library would otherwise write as an array formula."""
    return int(sheet.write_string(*cell))
