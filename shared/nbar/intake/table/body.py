"""The rows under a header, as a table of text."""

from collections.abc import Iterator
from itertools import islice

import polars as pl

from nbar import limits
from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.gaps import is_error_cell
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.layout import Header, looks_like_a_number
from nbar.intake.headers.meanings import Field
from nbar.intake.report import IntakeReport
from nbar.intake.rows import NUMBER_MARK, Records
from nbar.intake.table import skipped_rows
from nbar.intake.templates import is_example
from nbar.model.epochs import ROW

_MOST_ROWS = {
    "epochs": limits.EPOCHS,
    "sights": limits.SIGHTS,
    "weather": limits.SIGHTS,
    "stations": limits.STATIONS,
    "terrain": limits.TERRAIN_POINTS,
    "equipment": 10_000,
}
_BATCH_CELLS = 100_000  # Only so many are held as Python's strings, which take much memory.
_SPACE = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


def read_body(
    header: Header, fields: list[Field | None], file: str, report: IntakeReport
) -> TextTable:
    """`fields` are those of the header that were chosen."""
    keys = {position: field.key for position, field in enumerate(fields) if field}
    rows = _RowsOfData(header, file, max(keys))
    cells = _cells(iter(rows), header, keys, file, report)
    by_key = {field.key: field for field in fields if field}
    table = TextTable(file, header.kind, by_key, cells, report, grouped=header.row > 0)
    table.above = [cells for _, cells in header.above]
    _take_number_marks(table)
    comments = skipped_rows.drop_comments(table, rows.marked, keys.get(0))
    skipped_rows.drop_set_up_rows(table)
    if table.cells.is_empty():
        cause = Phrase("there is a header, but no rows under it")
        if skipped := short_list(sorted([*comments, *rows.comments])):
            cause = Phrase(
                "{cause}; rows {rows} begin with # and were read as comments",
                cause=cause,
                rows=skipped,
            )
        raise refusal(cause, file=file)

    if comments or rows.comments:
        message = "{file}: rows {rows} begin with # and were read as comments."
        report.warn(
            notice(message, file=file, rows=short_list(sorted([*comments, *rows.comments])))
        )
    if short := [row for row in rows.short if row not in comments]:
        message = (
            "{file}: rows {rows} have fewer cells than the header. Their last columns were "
            "read as empty; check that nothing is cut off or shifted."
        )
        report.warn(notice(message, file=file, rows=short_list(short)))
    _warn_of_data_above(header, table)
    return table


class _RowsOfData:
    """The rows without comments and repeated headers. It notes the rows that need a warning."""

    def __init__(self, header: Header, file: str, last_used: int) -> None:
        self._header, self._file, self._needed = header, file, last_used + 1
        self._width = len(header.headings)
        self._named = max(at for at, heading in enumerate(header.headings) if heading.text) + 1
        # Logs that were pasted together repeat the device's rows as well.
        device_rows = header.above if header.kind == "weather" else []
        self._repeats = header.own_rows + [cells for _, cells in device_rows]
        self._first_cells = {cells[0] for cells in self._repeats}
        self.comments: list[int] = []
        self.marked: dict[int, str] = {}  # the first cell of rows that begin with # but may be data
        self.short: list[int] = []

    def __iter__(self) -> Records:
        """Each row has as many cells as the header."""
        for row, cells in self._header.body:
            if self._is_data(row, cells):
                lacking = self._width - len(cells)
                yield row, cells[: self._width] + [""] * lacking if lacking else cells

    def _is_data(self, row: int, cells: list[str]) -> bool:
        if cells[0] in self._first_cells and cells in self._repeats:
            return False
        too_long = len(cells) > self._width and "".join(cells[self._named :]).strip()
        if cells[0].startswith("#") and self._header.row and not is_error_cell(cells[0]):
            if is_example(cells, self._header.kind):
                return False
            if too_long or not any(cells[1:]):
                self.comments.append(row)
                return False
            self.marked[row] = cells[0].strip()
        elif too_long:
            raise refusal(
                Phrase(
                    "the row has {count} cells, but the header has {columns}; is a decimal "
                    "comma or a comma in a name not in quotation marks?",
                    count=len(cells),
                    columns=self._width,
                ),
                file=self._file,
                row=row,
                value=next(cell for cell in cells[self._named :] if cell.strip()).strip(),
            )
        if len(cells) < self._needed and any(cells[1:]):
            self.short.append(row)
        return True


def _cells(
    body: Records, header: Header, keys: dict[int, str], file: str, report: IntakeReport
) -> pl.DataFrame:
    """ROW, and the trimmed cells at the positions `keys`. Rows that are blank there are dropped."""
    schema = {ROW: pl.Int64(), **dict.fromkeys(keys.values(), pl.String())}
    parts, count, most = [pl.DataFrame(schema=schema)], 0, _MOST_ROWS[header.kind]
    for numbers, columns in _batches(body, len(header.headings)):
        part = pl.DataFrame([numbers, *(columns[at] for at in keys)], schema, orient="col")
        part = part.with_columns(pl.col(pl.String).str.strip_chars(_SPACE).replace("", None))
        parts.append(part.filter(pl.any_horizontal(pl.col(pl.String).is_not_null())))
        count += parts[-1].height
        if count > most:
            cause = Phrase(
                "a table of {kind} may have at most {most:,} rows", kind=header.kind, most=most
            )
            raise refusal(cause, file=file)
        for number, (heading, cells) in enumerate(zip(header.headings, columns, strict=True), 1):
            if not heading.text and any(cells):
                message = "{file}: column number {number} has no header and was not used."
                report.warn(notice(message, file=file, number=number))
    return pl.concat(parts)


def _batches(body: Records, width: int) -> Iterator[tuple[list[int], list[list[str]]]]:
    """The numbers of some rows, and their cells column by column."""
    while True:
        numbers: list[int] = []
        texts: list[str] = []  # Keeping a list for each row would take 50 % longer.
        for row, cells in islice(body, _BATCH_CELLS // width + 1):
            numbers.append(row)
            texts += cells
        if not numbers:
            return
        yield numbers, [texts[at::width] for at in range(width)]


def _take_number_marks(table: TextTable) -> None:
    for marked in table.cells.select(pl.col(pl.String).str.ends_with(NUMBER_MARK)):
        if marked.any():
            key = marked.name
            table.numbers[key] = marked.fill_null(False)
            table.cells = table.cells.with_columns(pl.col(key).str.strip_suffix(NUMBER_MARK))


def _has_numbers(cells: list[str]) -> bool:
    return sum(map(looks_like_a_number, cells)) > 1


def _warn_of_data_above(header: Header, table: TextTable) -> None:
    """Warn of rows of numbers above the header. Sorting a sheet can put them there."""
    numeric = [at for at, field in enumerate(header.fields) if field and field.column.units]
    rows = [
        row
        for row, cells in header.above
        if not cells[0].startswith(("#", "TOA5")) and len(cells) >= len(header.fields)
        if _has_numbers([cells[at] for at in numeric])
    ]
    if rows:
        message = (
            "{file}: rows {rows} look like data, but stand above the header and were not read."
        )
        table.report.warn(notice(message, file=table.file, rows=short_list(rows)))
