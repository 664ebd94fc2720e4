"""Which logger wrote a table. Its headers and cells are read like those of any other table."""

import re

from nbar.intake.cells.text_table import TextTable
from nbar.intake.loggers.dates import settle_date_order

_HOBO = "Onset HOBO"
_SIGNS = {
    _HOBO: r"^Plot Title:|^Serial Number:\d|\(LGR S/N:|^Date Time - GMT|^#\tDate.Time(?:, GMT| \()",
    "Campbell TOA5": r"^TOA5\b",
    "Kestrel": r"(?i)FORMATTED DATE.TIME",
}
"""What each logger's program writes in the header or above it, with tabs between the cells."""


def recognise_logger(table: TextTable) -> None:
    """Name the logger for the preview, and tell the table how that logger writes dates."""
    headers = [column["header"] for column in table.facts["columns"]]
    rows = ["\t".join(row) for row in (*table.above, headers)]
    logger = next(
        (name for name, sign in _SIGNS.items() for row in rows if re.search(sign, row)), None
    )
    if logger:
        table.facts["logger"] = logger
        settle_date_order(table, usual="mdy" if logger == _HOBO else None)
