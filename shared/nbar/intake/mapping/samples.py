"""The first rows of a file, read as a table. That costs little, however long the file is."""

import csv
import io
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from nbar.errors import InputError
from nbar.intake.files import workbook
from nbar.intake.files.decoding import encoding_of
from nbar.intake.mapping.tables import TableTop, tops_of
from nbar.intake.report import IntakeReport
from nbar.intake.rows import Records
from nbar.intake.table.containers import table_in_file
from nbar.model.settings import Settings
from nbar.model.sources import Source

_ROWS = 100
_BYTES = 1 << 16


def samples_of(source: Source, settings: Settings) -> list[Source]:
    """The start of a text file, or of each sheet of a workbook, as UTF-8. Raises InputError."""
    if workbook.is_workbook(source):
        with workbook.sheets(source) as sheets:
            return [sample_of_rows(source, sheet.rows) for sheet in sheets.values()]
    encoding = "latin-1"  # Where the code page is open, the headers in ASCII still count.
    with suppress(InputError):
        encoding = encoding_of(source, settings.encoding)
    lines = source.content[:_BYTES].decode(encoding, "ignore").splitlines(keepends=True)
    whole_lines = lines[:-1] if len(source.content) > _BYTES else lines
    return [replace(source, content="".join(whole_lines[:_ROWS]).encode(errors="replace"))]


def sample_of_rows(source: Source, rows: Records) -> Source:
    text = io.StringIO()
    csv.writer(text).writerows(cells for _, cells in islice(rows, _ROWS))
    return replace(source, content=text.getvalue().encode(errors="replace"))


def top_of(sample: Source, settings: Settings) -> TableTop | None:
    """The sample as a table of its role, even if it lacks columns. None if it is no table."""
    report = IntakeReport(settings)
    with suppress(InputError):
        table_in_file(sample, report)
    return next(iter(tops_of(report)), None)
