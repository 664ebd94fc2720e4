"""A script that writes FOLDER/workbook's visible sheets as CSV, within resource limits.

Usage: workbook_child.py FOLDER NUMBER_MARK MEMORY_BYTES OUTPUT_BYTES SECONDS
It imports nothing of nbar, so that it starts at once and fits its memory limit.

calamine reads the values. It gives an error cell as empty or as 0, and knows nothing of hidden
rows, so a second pass over the file looks for both.
"""

import csv
import io
import json
import posixpath
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain, repeat
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse, parse

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

MOST_SHEETS = 100
_ISO_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_UNCALCULATED = "#UNCALCULATED!"  # a formula that was saved without its value
# Each pattern begins with fixed text, which makes the search fast.
_XLSX_SIGNS = (
    rb'"e"', rb"'e'", rb"hidden=.[1t]", rb"ht=.0[\"']",
    rb"f>(?<=[/:]f>)(?!<v>[^<])", rb"<f [^>]*/>(?!<v>[^<])",
)  # fmt: skip
_ODS_SIGNS = (rb"error", rb"visibility=.[cf]", rb">#", rb">Err:")
_CHUNK_BYTES = 1 << 22


class TooManySheetsError(Exception):
    pass


@dataclass
class Unseen:
    """What calamine does not show of a sheet. Rows and columns count from 0."""

    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    hidden: list[tuple[int, int]] = field(default_factory=list)  # first row, and count


def as_text(cell: object, number_mark: str) -> object:
    """A cell as its spreadsheet shows it: 90.1, not 90.099999999999994, and 7, not 7.0."""
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        return text + number_mark if "." in text else text
    if type(cell) is date:  # calamine gives a time at midnight as its date.
        return f"{cell}{number_mark}"
    if isinstance(cell, timedelta):  # What a spreadsheet makes of the angle 90:08:44.2.
        minutes, microseconds = divmod(cell // timedelta(microseconds=1), 60_000_000)
        return f"{minutes // 60}:{minutes % 60:02}:{microseconds / 1e6:09.6f}"
    if isinstance(cell, str) and (duration := _ISO_DURATION.fullmatch(cell)):  # The same in ODS.
        return ":".join(duration.groups())
    return cell


def write_sheets(folder: Path, number_mark: str) -> dict[str, list[tuple[int, int]] | None]:
    """Each sheet's name, with its hidden rows; None where they cannot be known."""
    with (folder / "workbook").open("rb") as content:
        workbook = CalamineWorkbook.from_filelike(content)
    names = [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    if len(names) > MOST_SHEETS:
        raise TooManySheetsError
    unseen = _unseen(folder / "workbook", names)
    for number, name in enumerate(names):
        errors = unseen[name].errors if name in unseen else {}
        with (folder / f"{number}.csv").open("w", encoding="utf-8", newline="") as output:
            rows = _rows(workbook.get_sheet_by_name(name), errors, number_mark)
            csv.writer(output).writerows(rows)
    return {name: unseen[name].hidden if name in unseen else None for name in names}


def _rows(
    sheet: CalamineSheet, errors: dict[int, dict[int, str]], number_mark: str
) -> Iterator[list[object]]:
    if sheet.start is None or sheet.end is None:
        return
    left, rows_beyond = sheet.start[1], max(errors, default=0) - sheet.end[0]
    for number, row in enumerate(chain(sheet.iter_rows(), repeat([], rows_beyond))):
        cells = [as_text(cell, number_mark) for cell in row]
        for column, error in errors[number].items() if number in errors else ():
            if column >= left:
                cells += [""] * (column - left + 1 - len(cells))
                cells[column - left] = error
        yield cells


def _unseen(path: Path, names: list[str]) -> dict[str, Unseen]:
    """Empty for a kind of workbook that only calamine can read, such as XLSB."""
    with path.open("rb") as content:
        if content.read(2) != b"PK":
            return _in_xls(path)
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return {name: Unseen() for name in names} | _in_ods(archive)
        parts = _xlsx_parts(archive)
        return {name: _in_xlsx(archive, parts[name]) for name in names if name in parts}


def _in_xls(path: Path) -> dict[str, Unseen]:
    import xlrd

    try:
        book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True, ragged_rows=True)
    except Exception:  # xlrd raises errors of many kinds for files that calamine can read.
        return {}
    found = {}
    for sheet in book.sheets():
        unseen = found[sheet.name] = Unseen()
        unseen.hidden = [(row, 1) for row, info in sorted(sheet.rowinfo_map.items()) if info.hidden]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    unseen.errors[row][column] = xlrd.error_text_from_code.get(code, "#N/A")
    return found


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    index, links = members.get("xl/workbook.xml"), members.get("xl/_rels/workbook.xml.rels")
    if not (index and links):
        return {}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in parse(archive.open(links)).getroot()
    }
    sheets = map(_attributes, parse(archive.open(index)).iterfind(".//{*}sheet"))
    parts = {sheet["name"]: targets.get(sheet.get("id"), "").lower() for sheet in sheets}
    return {name: members[part] for name, part in parts.items() if part in members}


def _in_xlsx(archive: zipfile.ZipFile, part: str) -> Unseen:
    unseen, number = Unseen(), -1
    for _, row in iterparse(archive.open(part)) if _holds(archive, part, _XLSX_SIGNS) else ():
        if not row.tag.endswith("}row"):
            continue
        number, column = int(row.get("r", number + 2)) - 1, -1
        if row.get("hidden") in ("1", "true") or row.get("ht") == "0":
            unseen.hidden.append((number, 1))
        value_tag, formula_tag = row.tag[:-3] + "v", row.tag[:-3] + "f"
        for cell in row:
            column = _column_of(cell.get("r", "")) if cell.get("r") else column + 1
            value, kind = cell.findtext(value_tag), cell.get("t")
            if kind == "e":
                unseen.errors[number][column] = value or "#N/A"
            elif (
                not value
                and kind not in ("str", "inlineStr")
                and cell.find(formula_tag) is not None
            ):
                unseen.errors[number][column] = _UNCALCULATED
        row.clear()
    return unseen


def _column_of(reference: str) -> int:
    """2 for C7."""
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _in_ods(archive: zipfile.ZipFile) -> dict[str, Unseen]:
    found, unseen, number = {}, Unseen(), 0
    part = "content.xml"
    for _, row in iterparse(archive.open(part)) if _holds(archive, part, _ODS_SIGNS) else ():
        if row.tag.endswith("}table"):
            found[_attributes(row).get("name", "")], unseen, number = unseen, Unseen(), 0
        elif row.tag.endswith("}table-row"):
            attributes = _attributes(row)
            count = int(attributes.get("number-rows-repeated", 1))
            if attributes.get("visibility", "visible") != "visible":
                unseen.hidden.append((number, count))
            if errors := dict(_errors_in_ods_row(row)):
                unseen.errors |= dict.fromkeys(range(number, number + count), errors)
            number += count
            row.clear()
    return found


def _errors_in_ods_row(row: Element) -> Iterator[tuple[int, str]]:
    """LibreOffice marks an error with a type of its own. OpenOffice shows it only in the text."""
    column = 0
    for cell in row:
        attributes, text = _attributes(cell), cell.findtext("{*}p", "")
        count = int(attributes.get("number-columns-repeated", 1))
        is_marked = any(k.endswith("}value-type") and v == "error" for k, v in cell.items())
        if is_marked or ("formula" in attributes and re.match(r"#[^#]|Err:", text)):
            yield from ((at, text or "#N/A") for at in range(column, column + count))
        column += count


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _holds(archive: zipfile.ZipFile, part: str, signs: tuple[bytes, ...]) -> bool:
    """A fast search. It spares most workbooks the second pass, which triples the reading time."""
    with archive.open(part) as content:
        tail = b""
        while chunk := content.read(_CHUNK_BYTES):
            text = tail + chunk
            if any(re.search(sign, text) for sign in signs):
                return True
            tail = chunk[-200:]
    return False


def _limit_this_process(caps: list[str]) -> None:
    """Windows has no such limits, and macOS not all of them. There the parent watches."""
    try:
        import resource
    except ImportError:
        return
    kinds = (resource.RLIMIT_AS, resource.RLIMIT_FSIZE, resource.RLIMIT_CPU, resource.RLIMIT_CORE)
    for kind, cap in zip(kinds, (*map(int, caps), 0), strict=True):
        with suppress(ValueError, OSError):  # Or a lower limit is already in force.
            resource.setrlimit(kind, (cap, cap))


def main() -> None:
    folder, number_mark, *caps = sys.argv[1:]
    _limit_this_process(caps)
    try:
        print(json.dumps({"sheets": write_sheets(Path(folder), number_mark)}))
    except TooManySheetsError:
        print(json.dumps({"most_sheets": MOST_SHEETS}))
    except (CalamineError, ValueError, ParseError) as error:
        print(json.dumps({"error": str(error)[:200]}))


if __name__ == "__main__":
    main()
