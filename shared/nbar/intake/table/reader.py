"""Read the table under a header as text, and describe the file for the preview."""

from typing import Any

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import IGNORE, ColumnMapping
from nbar.intake.report import IntakeReport
from nbar.intake.table import choice, hints
from nbar.intake.table.assumptions import describe_columns
from nbar.intake.table.body import read_body


def read_table(
    header: Header | None, mapping: ColumnMapping, file: str, report: IntakeReport, **facts: Any
) -> TextTable:
    """`facts` describe the file, as its format and encoding do."""
    if header is None or not any(heading.text for heading in header.headings):
        raise refusal("the file is empty", file=file)
    report.headers.append((file, header))
    hints.check_required(header, header.fields, file)
    if any(heading.text for heading in header.headings[limits.COLUMNS :]):
        raise refusal(
            Phrase("a table may have at most {most} columns", most=limits.COLUMNS), file=file
        )
    fields = choice.choose_fields(header, file, report)
    hints.check_required(header, fields, file)
    for entry in filter(None, map(mapping.entry, header.headings)):
        report.use("columns", f"columns:{entry}")

    table = read_body(header, fields, file, report)
    table.samples = {one.text: header.sample_of(at) for at, one in enumerate(header.headings)}
    table.unread_times = hints.likely_times(header)
    choice.prefer_relative_humidity(table)
    table.unused_headers = [h.text for _, h in header.unused if mapping.name(h) != IGNORE]
    hints.warn_of_unused(header, mapping, file, report)
    table.facts = {
        "name": file,
        **facts,
        "table": header.kind,
        "header_row": header.row,
        "rows": table.cells.height,
        "columns": describe_columns(header, table),
    }
    report.files.append(table.facts)
    return table
