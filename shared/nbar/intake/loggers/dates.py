"""The order of day, month and year in a logger's dates, which is a choice in its program."""

from nbar.i18n.language import notice
from nbar.intake.cells.dates import days_of, next_days
from nbar.intake.cells.text_table import TextTable

_DATE_IN_DIGITS = r"^([0-9]{1,2}[./-][0-9]{1,2}[./-](?:[0-9]{4}|[0-9]{2}))\b"
_MOST_DAYS = 20_000


def settle_date_order(table: TextTable, usual: str | None) -> None:
    """A logger writes one day after another, and that shows the order.

    The log of a single day may not show it. Then the setting date_order holds, or else the
    program's `usual` order, with a warning. Dates with dots then have the day first.
    """
    cells = table.text("date" if "date" in table.fields else "time")
    found = cells.str.extract(_DATE_IN_DIGITS).drop_nulls().unique(maintain_order=True)
    texts, year = found.head(_MOST_DAYS).to_list(), table.settings.year
    readings = {o: days for o in ("mdy", "dmy", "ymd") if (days := days_of(texts, o, year))}
    steps = {order: next_days(texts, order, year) for order in readings}
    best = [order for order, count in steps.items() if count == max(steps.values())]

    if table.settings.date_order in best:
        return
    if len({tuple(readings[order]) for order in best}) == 1:
        table.notation = table.notation | {"date_order": best[0]}
    elif usual and usual in best and "." not in texts[0]:
        table.notation = table.notation | {"date_order": usual}
        message = (
            "{file}: {text} was read as {date}, with the month first, as this logger usually "
            "writes it. If that is wrong, set date_order."
        )
        table.report.warn(notice(message, file=table.file, text=texts[0], date=readings[usual][0]))
