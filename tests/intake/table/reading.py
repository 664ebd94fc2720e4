"""One table read by itself, in any container and role."""

import io
import json
from dataclasses import dataclass

import xlsxwriter
import xlwt
from odf import table, text
from odf.opendocument import OpenDocumentSpreadsheet

from nbar.i18n.language import ENGLISH
from nbar.intake.files.document import is_document, read_document
from nbar.intake.report import IntakeReport
from nbar.intake.table import containers
from nbar.intake.table.values import read_values
from nbar.model.settings.validation import read_settings
from nbar.model.sources import Source

_CALCEXT = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"


@dataclass
class Read:
    values: dict[str, list]
    warnings: list[str]
    columns: dict[str, dict]  # as the preview shows them, by header

    def __getitem__(self, name):
        return self.values[name]


def read(content, role="file", **settings):
    source = Source("t.csv", content.encode() if isinstance(content, str) else content, role)
    report = IntakeReport(read_settings(settings))
    if is_document(source):
        (found,) = containers.tables_in_document(read_document(source), source, report)
    else:
        found = containers.table_in_file(source, report)
    values = read_values(found).to_dict(as_series=False)
    report.raise_problems()
    warnings = [ENGLISH.show(warning).removeprefix("t.csv: ") for warning in report.warnings]
    return Read(values, warnings, {column["header"]: column for column in found.facts["columns"]})


def said(preview):
    """The warnings about the file of observations itself."""
    return [warning for warning in preview["warnings"] if warning.startswith("file: ")]


def is_error(value):
    return isinstance(value, str) and value.startswith("#") and value[1:2].isupper()


def as_json(rows):
    return json.dumps(rows).encode()


def as_xlsx(rows, hidden=(), corner=(0, 0)):
    """`hidden` counts from 0 among `rows`. Text such as #N/A becomes a true error cell."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for row, cells in enumerate(_grid(rows), corner[0]):
            sheet.set_row(row, options={"hidden": row - 1 - corner[0] in hidden})
            for column, value in enumerate(cells, corner[1]):
                if is_error(value):
                    sheet.write_formula(row, column, "=NA()", value=value)
                else:
                    sheet.write(row, column, value)
    return content.getvalue()


def as_xls(rows, hidden=(), corner=(0, 0)):
    workbook, content = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Journal")
    for row, cells in enumerate(_grid(rows), corner[0]):
        sheet.row(row).hidden = row - 1 - corner[0] in hidden
        for column, value in enumerate(cells, corner[1]):
            if is_error(value):
                sheet.row(row).set_cell_error(column, value.replace("#N/A", "#N/A!"))
            else:
                sheet.write(row, column, value)
    workbook.save(content)
    return content.getvalue()


def as_ods(rows, hidden=(), corner=(0, 0)):
    document, sheet = OpenDocumentSpreadsheet(), table.Table(name="Journal")
    if corner[0]:
        sheet.addElement(blank := table.TableRow(numberrowsrepeated=corner[0]))
        blank.addElement(table.TableCell())
    for number, cells in enumerate(_grid(rows), -1):
        sheet.addElement(
            row := table.TableRow(visibility="filter" if number in hidden else "visible")
        )
        if corner[1]:
            row.addElement(table.TableCell(numbercolumnsrepeated=corner[1]))
        for value in cells:
            if is_error(value):  # As LibreOffice writes it: with the value 0.
                cell = table.TableCell(valuetype="float", value=0, formula="of:=NA()")
                cell.setAttrNS(_CALCEXT, "value-type", "error")
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string")
            else:
                cell = table.TableCell(valuetype="float", value=value)
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
    document.spreadsheet.addElement(sheet)
    document.save(content := io.BytesIO())
    return content.getvalue()


def _grid(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]
