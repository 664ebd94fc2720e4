"""The date and time columns, apart or together, as instants in UTC."""

from collections import defaultdict

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.clocks import DAY_S, split_times
from nbar.intake.cells.dates import DateError, DateReader
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.cells.utc import to_utc
from nbar.model.times import INSTANT

DITTO = r'^(?:-?["″”“〃]-?|-//-)$'


def read_times(table: TextTable, group: pl.Series) -> pl.Series:
    """Null where a row has no time. `group` changes on the rows on which a line begins."""
    time_key = "time" if "time" in table.fields else "date"
    if table.is_typed(time_key):
        return _typed_times(table, time_key, table.cells[time_key])
    parts = split_times(table, time_key)
    parts = _with_midnights(table, time_key, parts)
    date_key, dates = time_key, parts["date"]
    if time_key == "time" and "date" in table.fields:
        date_key, dates = "date", _dates_of_own_column(table, parts)

    timed = parts["seconds"].is_not_null()
    filled = dates.is_null() & timed & table.grouped
    if timed.any():
        table.refuse(
            dates.is_not_null() & ~timed,
            time_key,
            "the time of day is missing or unclear; write it as 12:30",
        )
    elif dates.is_not_null().any():
        _accept_dates_alone(table, time_key, dates)
    dates = dates.forward_fill().zip_with(filled, dates)
    table.refuse_once(
        timed & dates.is_null(),
        date_key,
        Phrase("the date is missing{hint}", hint=_time_hint(table)),
    )
    went_back = (parts["seconds"].diff() < -DAY_S / 2) & filled
    went_back &= group.eq_missing(group.shift())
    table.refuse(went_back, date_key, "the time falls back, as after midnight; write the date here")

    microseconds = (parts["seconds"].fill_null(0) * 1e6).round().cast(pl.Int64)
    local = read_dates(table, date_key, dates).cast(pl.Datetime("us"))
    return to_utc(table, time_key, local + microseconds.cast(pl.Duration("us")), parts["offset_s"])


def _time_hint(table: TextTable) -> str:
    """What to add to a refusal if an unused column seems to hold dates or times."""
    listed = short_list(table.unread_times)
    hint = Phrase("; if it is in {headers}, map that column in the setting columns", headers=listed)
    return hint if listed else ""


def _typed_times(table: TextTable, key: str, times: pl.Series) -> pl.Series:
    if getattr(times.dtype, "time_zone", None):
        table.report.note_times(table.file, zoned=True)
        return times.cast(INSTANT)
    no_offsets = pl.Series(dtype=pl.Int64).clear(times.len())
    return to_utc(table, key, times.cast(pl.Datetime("us")), no_offsets)


def _with_midnights(table: TextTable, key: str, parts: pl.DataFrame) -> pl.DataFrame:
    """A workbook gives midnight as a date alone. Read that as 00:00 if other rows have times."""
    if key not in table.numbers or not parts["seconds"].count():
        return parts
    midnight = table.holds_number(key) & parts["seconds"].is_null()
    midnight &= parts["date"].str.contains("^[0-9]{4}-").fill_null(False)
    if midnight.any() and table.kind != "weather":
        message = "{file}: rows {rows} have a date without a time, which was read as 00:00."
        rows = short_list(table.row_numbers(midnight))
        table.report.warn(notice(message, file=table.file, rows=rows))
    return parts.with_columns(parts["seconds"].set(midnight, 0))


def _dates_of_own_column(table: TextTable, time_parts: pl.DataFrame) -> pl.Series:
    own = split_times(table, "date")
    table.refuse(
        own["seconds"] > 0, "date", "this holds a time of day, and so does the time column"
    )
    dates = own["date"].str.replace(DITTO, "").replace("", None)
    # A spreadsheet puts its day zero before a bare time of day.
    beside = time_parts["date"].str.replace("^1899-12-3[01]$", "").replace("", None)
    unclear = beside.is_not_null() & time_parts["seconds"].is_null()
    table.refuse(unclear, "time", "this is not a time of day such as 12:30")
    table.refuse(beside != dates, "time", "this holds a date unlike the one in the date column")
    return dates.fill_null(blanked(beside, table.faulty("time")))


def _accept_dates_alone(table: TextTable, key: str, dates: pl.Series) -> None:
    if table.kind == "epochs":
        message = "{file}: there are dates but no times of day; each epoch is shown at 00:00."
        table.report.warn(notice(message, file=table.file))
    else:
        advice = _time_hint(table) or Phrase("; give it, or leave the date out too")
        cause = Phrase("the time of day is missing{advice}", advice=advice)
        table.refuse_once(dates.is_not_null(), key, cause)


def _take_year_first(table: TextTable, key: str, where: pl.Series, reader: DateReader) -> None:
    """A log has no readings a year apart, but a line may be measured once a year."""
    if table.kind == "weather":
        reader.order = "ymd"
        message = (
            "{file}: the dates were read with the year first, because only then does one day "
            "follow another. If that is wrong, set date_order."
        )
        table.report.warn(notice(message, file=table.file))
    else:
        cause = "the year could be first or last; set date_order to dmy, mdy or ymd"
        table.refuse_once(where, key, cause)


def read_dates(table: TextTable, key: str, dates: pl.Series) -> pl.Series:
    settings = table.settings
    reader = DateReader(settings.date_order, settings.year)
    if key in table.numbers:
        cause = "as a number, 3.1 may have been typed as 3.10; write the date with its year"
        table.refuse(table.holds_number(key) & dates.str.contains(r"^\d\d?\.[123]$"), key, cause)
    texts = dates.drop_nulls().unique().to_list()
    reader.learn_order(texts)
    # A spreadsheet may have rewritten the dates under a pattern such as dd/MM/yyyy.
    pattern = table.fields[key].date_order if key in table.fields else None
    by_pattern = pattern in reader.possible and "date_order" not in table.notation
    reader.order = pattern if by_pattern else reader.order
    if reader.order is None and (doubtful := reader.dotted_with_year_first(texts)):
        _take_year_first(table, key, dates == doubtful, reader)
    read, causes = {}, defaultdict(list)
    for text in texts:
        try:
            read[text] = reader.read(text)
        except DateError as error:
            causes[error.cause].append(text)
    for cause, faulty in causes.items():
        refuse = table.refuse_once if "; set " in cause else table.refuse
        refuse(dates.is_in(faulty), key, cause)
    for setting in reader.used - ({"date_order"} if by_pattern else set()):
        table.use(setting)
    if "century" in reader.assumed and read:
        message = (
            "{file}: two-digit years were read as {first} to {last}; the setting year moves them."
        )
        years = [day.year for day in read.values()]
        table.report.warn(notice(message, file=table.file, first=min(years), last=max(years)))
    if "serial" in reader.assumed:
        message = "{file}: dates written as numbers were read as a spreadsheet's days since 1900."
        table.report.warn(notice(message, file=table.file))
    return dates.replace_strict(read, default=None, return_dtype=pl.Date).cast(pl.Date)
