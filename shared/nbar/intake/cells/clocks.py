"""Cells that hold a date, a time of day or both, split into their parts."""

import polars as pl

from nbar.i18n.language import Phrase
from nbar.intake.cells.gaps import without_missing
from nbar.intake.cells.text_table import TextTable, blanked, in_slices

DAY_S = 86_400

_CLOCK_AT_END = (
    r"(?i)(?<clock>(?:^|T|,?\s+)(?<h>[0-9]{1,2})[:h](?<m>[0-9]{2})"
    r"(?::(?<s>[0-9]{2}(?:[.,][0-9]+)?))?\s*(?<half>[ap]\.?m\.?)?\s*(?:uhr|(?<zone>z|utc|gmt)?\s*"
    r"(?:(?<sign>[+-])(?<offset_h>[0-9]{1,2})(?::?(?<offset_min>[0-9]{2}))?)?))$"
)
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
# The marks of am and of pm that stand after the clock, and those that stand before it. They are
# those of the Unicode CLDR and of Windows, without their last dot.
_HALVES = {
    "am": (r"a\.\sm|a|dop|vorm|de|fm|f\.m|ap|дп|пр\.об|π\.?μ|öö|ص|上午|午前|오전",
           "de|öö|上午|午前|오전"),
    "pm": (r"p\.\sm|p|odp|pop|nachm|du|em|e\.m|ip|пп|сл\.об|μ\.?μ|ös|م|下午|午後|오후",
           "du|ös|下午|午後|오후"),
}  # fmt: skip
_UNKNOWN_MARK = rf"{_CLOCK}\s*(\p{{L}}[\p{{L}}. ]*)$"
_OTHER_CLOCKS = (
    (r"(?i)\b([0-9]{1,2})\.([0-9]{2})\s*uhr$", "${1}:${2}"),
    (
        r"^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})",
        "${1}-${2}-${3}T${4}:${5}:${6}",
    ),
)
_CLOCK_ALONE = r"^([0-9]{1,2})[- ]([0-9]{2})$|^([0-9]{2})([0-9]{2})$"
_DAY_COUNT = r"^(?:[0-9]{5}|0)[.,][0-9]+$"  # as a spreadsheet keeps a time


def split_times(table: TextTable, key: str) -> pl.DataFrame:
    """The columns date (text), seconds (since midnight) and offset_s (from UTC)."""
    text = without_missing(table.text(key))
    table.refuse(text.str.len_chars() > 80, key, "this is not a time")
    text = blanked(text, table.faulty(key))
    for pattern, replacement in _OTHER_CLOCKS:
        if text.str.contains(pattern).any():  # This saves 0.15 s in 600,000 times.
            text = text.str.replace(pattern, replacement)
    if key == "time" and "date" in table.fields:
        text = text.str.normalize("NFKC").str.replace(_CLOCK_ALONE, "${1}${3}:${2}${4}")
    parts = in_slices(_with_am_and_pm(text), _parts)
    if parts["seconds"].has_nulls():
        _refuse_unknown_marks(table, key, blanked(text, parts["seconds"].is_not_null()))
    table.refuse(parts["bad_clock"], key, "there is no such time of day")
    table.refuse(parts["bad_offset"], key, "there is no such offset from UTC")
    return _with_day_counts(parts, text) if text.str.contains(_DAY_COUNT).any() else parts


def _with_am_and_pm(text: pl.Series) -> pl.Series:
    """“11:00 pm” for the Czech “11:00 odp.”, and so on."""
    if not text.str.contains(r"[^0-9 .,:/+TZ-]").any():  # This saves 0.08 s in 100,000 times.
        return text
    for half, (after, before) in _HALVES.items():
        text = text.str.replace(rf"(?i)({_CLOCK})\s*(?:{after})\.?(\s|$)", f"${{1}} {half}${{2}}")
        text = text.str.replace(rf"(?i)(^|\s)(?:{before})\.?\s*({_CLOCK})", f"${{1}}${{2}} {half}")
    return text


def _refuse_unknown_marks(table: TextTable, key: str, unread: pl.Series) -> None:
    marks = unread.str.extract(_UNKNOWN_MARK)
    if marks.count():
        cause = Phrase(
            "nbar does not know “{mark}” after a time; write the time with 24 hours, or with am or "
            "pm, and any zone as +02:00",
            mark=marks.drop_nulls()[0],
        )
        table.refuse_once(marks.is_not_null(), key, cause)


def _parts(text: pl.Series) -> pl.DataFrame:
    """A cell without a time of day is taken for a date."""
    found = text.str.extract_groups(_CLOCK_AT_END).struct.unnest()
    hours, minutes, offset_h, offset_min = (
        found[name].cast(pl.Int64) for name in ("h", "m", "offset_h", "offset_min")
    )
    seconds = found["s"].str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)
    twelve_hour = found["half"].is_not_null()
    afternoon = found["half"].str.contains("^[pP]").cast(pl.Int64)
    bad_clock = (minutes >= 60) | (seconds >= 60) | (twelve_hour & ((hours < 1) | (hours > 12)))
    hours = (hours % 12 + 12 * afternoon).zip_with(twelve_hour, hours)
    total_s = 3600 * hours + 60 * minutes + seconds
    sign = 1 - 2 * (found["sign"] == "-").cast(pl.Int64)
    offset_s = sign * (3600 * offset_h + 60 * offset_min.fill_null(0))
    return found.select(
        date=text.str.strip_suffix(found["clock"].fill_null("")).replace("", None),
        seconds=total_s,
        offset_s=pl.coalesce(offset_s, pl.when(pl.col("zone").is_not_null()).then(0)),
        bad_clock=bad_clock | (total_s > DAY_S),
        bad_offset=(offset_h > 14) | (offset_min >= 60),
    )


def _with_day_counts(parts: pl.DataFrame, text: pl.Series) -> pl.DataFrame:
    """45809.5 is noon on a spreadsheet's day 45809. Among such cells, a whole day is midnight."""
    found = text.str.extract_groups(r"^([0-9]{5}|0)(?:[.,]([0-9]+))?$").struct.unnest()
    day, fraction = found.get_columns()
    seconds = (("0." + fraction.fill_null("0")).cast(pl.Float64) * DAY_S).round()
    return parts.with_columns(
        date=day.replace("0", None).zip_with(day.is_not_null(), parts["date"]),
        seconds=seconds.zip_with(day.is_not_null(), parts["seconds"]),
    )
