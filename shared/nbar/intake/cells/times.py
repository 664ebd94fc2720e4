"""The date and time columns, apart or together, as instants in UTC."""

import re
from collections import defaultdict

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.dates import DateError, DateReader
from nbar.intake.cells.gaps import without_missing
from nbar.intake.cells.text_table import TextTable
from nbar.intake.cells.utc import to_utc
from nbar.model.times import INSTANT

DITTO = r'^(?:-?["″”“〃]-?|-//-)$'

_DATE_AND_CLOCK = (
    r"(?i)^(?:(?<date>.*?)(?:T|,?\s+))??(?<h>[0-9]{1,2})[:h](?<m>[0-9]{2})"
    r"(?::(?<s>[0-9]{2}(?:[.,][0-9]+)?))?\s*(?<half>[ap]\.?m\.?)?\s*"
    r"(?:uhr|(?<zone>z|utc|gmt)?\s*(?<offset>[+-][0-9]{1,2}(?::?[0-9]{2})?)?)$"
)
_ISO_DATE = "(?:1[89]|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}"  # within dates.YEARS
_ONE_ISO_FORM = re.compile(r".{10}(?P<between>[T ])..:..(?P<seconds>:..)?(?P<zone>Z?)")
_OTHER_CLOCKS = (
    (r"(?i)\b([0-9]{1,2})\.([0-9]{2})\s*uhr$", "${1}:${2}"),
    (
        r"^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})",
        "${1}-${2}-${3}T${4}:${5}:${6}",
    ),
)
_CLOCK_ALONE = r"^([0-9]{1,2})[- ]([0-9]{2})$|^([0-9]{2})([0-9]{2})$"
_SERIAL = r"^(?<date>[0-9]{5}|0)[.,](?<fraction>[0-9]+)$"
_DAY_S = 86_400


def read_times(table: TextTable, group: pl.Series) -> pl.Series:
    """Null where a row has no time. `group` changes on the rows on which a line begins."""
    time_key = "time" if "time" in table.fields else "date"
    if table.is_typed(time_key):
        return _typed_times(table, time_key, table.cells[time_key])
    if "date" not in table.fields and (times := _iso_times(table.text(time_key))) is not None:
        return _typed_times(table, time_key, times)
    parts = _split(table, time_key)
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
    went_back = (parts["seconds"].diff() < -_DAY_S / 2) & filled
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


def _iso_times(text: pl.Series) -> pl.Series | None:
    """None unless every cell is a valid time in one form of ISO 8601, as in most long files."""
    if not text.count() or text.has_nulls() or not (first := _ONE_ISO_FORM.fullmatch(text[0])):
        return None
    between, seconds, zone = first["between"], first["seconds"], first["zone"]
    clock = "[0-9]{2}:[0-9]{2}:[0-5][0-9]" if seconds else "[0-9]{2}:[0-9]{2}"
    if not text.str.contains(f"^{_ISO_DATE}{between}{clock}{zone}$").all():
        return None
    form = f"%Y-%m-%d{between}%H:%M{':%S' if seconds else ''}{zone}"
    times = text.str.to_datetime(form, time_unit="us", strict=False, cache=False)
    if times.has_nulls():
        return None
    return times.dt.replace_time_zone("UTC") if zone else times


def _typed_times(table: TextTable, key: str, times: pl.Series) -> pl.Series:
    if getattr(times.dtype, "time_zone", None):
        table.report.note_times(table.file, zoned=True)
        return times.cast(INSTANT)
    return to_utc(table, key, times.cast(pl.Datetime("us")))


def _split(table: TextTable, key: str) -> pl.DataFrame:
    """The columns date (text), seconds (since midnight) and offset_s (from UTC)."""
    text = without_missing(table.text(key))
    table.refuse(text.str.len_chars() > 80, key, "this is not a time")
    text = text.set(table.faulty(key), None)
    for pattern, replacement in _OTHER_CLOCKS:
        text = text.str.replace(pattern, replacement)
    if key == "time" and "date" in table.fields:
        text = text.str.normalize("NFKC").str.replace(_CLOCK_ALONE, "${1}${3}:${2}${4}")
    found = _as_seconds(table, key, text.str.extract_groups(_DATE_AND_CLOCK).struct.unnest())
    serial = text.str.extract_groups(_SERIAL).struct.unnest()
    if serial["date"].is_not_null().any():  # A spreadsheet's day count: whole days are midnight.
        serial = (
            text.str.replace("^([0-9]{5}|0)$", "${1}.0").str.extract_groups(_SERIAL).struct.unnest()
        )
    serial_s = (("0." + serial["fraction"]).cast(pl.Float64) * _DAY_S).round()
    return found.with_columns(
        date=pl.when(pl.col("seconds").is_not_null())
        .then(pl.col("date"))
        .when(serial_s.is_not_null())
        .then(serial["date"].replace("0", None))
        .otherwise(text),
        seconds=pl.col("seconds").fill_null(serial_s),
    )


def _as_seconds(table: TextTable, key: str, parts: pl.DataFrame) -> pl.DataFrame:
    hours, minutes = parts["h"].cast(pl.Int64), parts["m"].cast(pl.Int64)
    seconds = parts["s"].str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)
    twelve_hour = parts["half"].is_not_null()
    afternoon = parts["half"].str.contains("^[pP]").cast(pl.Int64)
    impossible = (minutes >= 60) | (seconds >= 60) | (twelve_hour & ~hours.is_between(1, 12))
    hours = (hours % 12 + 12 * afternoon).zip_with(twelve_hour, hours)
    total = 3600 * hours + 60 * minutes + seconds
    table.refuse(impossible | (total > _DAY_S), key, "there is no such time of day")

    return parts.select(
        pl.col("date").replace("", None),
        seconds=total,
        offset_s=pl.coalesce(
            _offsets_s(table, key, parts["offset"]), pl.when(pl.col("zone").is_not_null()).then(0)
        ),
    )


def _offsets_s(table: TextTable, key: str, text: pl.Series) -> pl.Series:
    if not text.count():
        return text.cast(pl.Int64)
    offset = text.str.extract_groups(r"(.)([0-9]{1,2}?):?([0-9]{2})?$").struct.unnest()
    sign = 1 - 2 * (offset["1"] == "-").cast(pl.Int64)
    offset_h, offset_min = offset["2"].cast(pl.Int64), offset["3"].cast(pl.Int64).fill_null(0)
    table.refuse((offset_h > 14) | (offset_min >= 60), key, "there is no such offset from UTC")
    return sign * (3600 * offset_h + 60 * offset_min)


def _with_midnights(table: TextTable, key: str, parts: pl.DataFrame) -> pl.DataFrame:
    """In a workbook's column of dates with times, midnight cannot be told from a date alone."""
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
    own = _split(table, "date")
    table.refuse(
        own["seconds"] > 0, "date", "this holds a time of day, and so does the time column"
    )
    dates = own["date"].str.replace(DITTO, "").replace("", None)
    # A spreadsheet puts its day zero before a bare time of day.
    beside = time_parts["date"].str.replace("^1899-12-3[01]$", "").replace("", None)
    unclear = beside.is_not_null() & time_parts["seconds"].is_null()
    table.refuse(unclear, "time", "this is not a time of day such as 12:30")
    table.refuse(beside != dates, "time", "this holds a date unlike the one in the date column")
    return dates.fill_null(beside.set(table.faulty("time"), None))


def _accept_dates_alone(table: TextTable, key: str, dates: pl.Series) -> None:
    if table.kind == "epochs":
        message = "{file}: there are dates but no times of day; each epoch is shown at 00:00."
        table.report.warn(notice(message, file=table.file))
    else:
        advice = _time_hint(table) or Phrase("; give it, or leave the date out too")
        cause = Phrase("the time of day is missing{advice}", advice=advice)
        table.refuse_once(dates.is_not_null(), key, cause)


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
