"""Which logger wrote a table. Its headers and cells are read like those of any other table."""

import re

from nbar.i18n.language import Phrase
from nbar.intake.cells.text_table import TextTable
from nbar.intake.loggers.dates import settle_date_order

_HOBO = "Onset HOBO"
_DAVIS = "Davis WeatherLink"
_SIGNS = {
    _HOBO: r"^Plot Title:|^Serial Number:\d|\(LGR S/N:|^Date Time - GMT|^#\tDate.Time(?:, GMT| \()",
    "Campbell TOA5": r"^TOA5\b",
    "Kestrel": r"(?i)FORMATTED DATE.TIME",
    _DAVIS: r"(?:^|\t)Temp Out\t(?:.*\t)?(?:Hi Temp|Out Hum)\b",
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
    if logger == _DAVIS:
        _check_davis_units(table)


def _check_davis_units(table: TextTable) -> None:
    """A Davis states no units. One that gives inHg probably gives °F too."""
    in_inhg = any(re.match(r"(?:2[5-9]|3[0-2])[.,]", cell) for cell in table.samples.get("Bar", ()))
    if in_inhg and "t_c" in table.fields and table.fields["t_c"].unit is None:
        cause = Phrase(
            "the pressure is in inHg, so this could be °F; map it to t_f or t_c in the setting "
            "columns"
        )
        table.refuse_once(table.text("t_c").is_not_null(), "t_c", cause)
