"""How times are kept, and how they are written."""

import re
from functools import cache
from zoneinfo import available_timezones

import polars as pl

INSTANT = pl.Datetime("us", "UTC")

_UTC_OFFSET = re.compile(r"(?:UTC)?([+-])(0?\d|1[0-4]):([0-5]\d)", re.ASCII)
_ANY_OFFSET = re.compile(
    r"(?:UTC|GMT)? *([+−–-]) *(0?\d|1[0-4])(?:[:.]?([0-4][05])|:([0-5]\d)|[.,](50?|75))? *h?",
    re.ASCII | re.IGNORECASE,
)
_ISO_FORMAT = "%Y-%m-%dT%H:%M:%S%.fZ"


def zone_of(text: str) -> str | None:
    """A zone in the form of the setting `timezone`: gmt+2 gives +02:00. None if it is no zone."""
    text = text.strip()
    if _UTC_OFFSET.fullmatch(text):
        return text
    if match := _ANY_OFFSET.fullmatch(text):
        sign, hours, round_minutes, minutes, fraction = match.groups()
        minutes = (
            round_minutes or minutes or {"5": "30", "50": "30", "75": "45"}.get(fraction, "00")
        )
        return f"{'+' if sign == '+' else '-'}{int(hours):02}:{minutes}"
    return named_zones().get(text.lower()) or windows_zones().get(text.lower())


@cache
def named_zones() -> dict[str, str]:
    """The zones of the IANA database, by their names in lower case."""
    return {name.lower(): name for name in available_timezones() - {"localtime"} | {"UTC"}}


@cache
def windows_zones() -> dict[str, str]:
    """The IANA zone for each name that Windows uses, in lower case. From the Unicode CLDR.

    For Windows, “Pacific Standard Time” includes summer time. So does “Pacific Daylight Time”.
    """
    from babel.core import get_global

    return {
        name.lower().replace("standard", season): zone
        for name, zone in get_global("windows_zone_mapping").items()
        for season in ("standard", "daylight")
        if not name.startswith("UTC")
    }


def offset_text(offset_s: int) -> str:
    """+02:00 for 7200."""
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def fixed_offset_s(zone: str) -> int | None:
    """The offset of a `timezone` setting such as +02:00 or UTC; None for a named zone."""
    if match := _UTC_OFFSET.fullmatch(zone):
        return int(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3]))
    return 0 if zone == "UTC" else None


def local_time(time: pl.Expr, zone: str) -> pl.Expr:
    """What the clocks in `zone`, a value of the setting `timezone`, showed."""
    if (offset_s := fixed_offset_s(zone)) is not None:
        return time.dt.replace_time_zone(None) + pl.duration(seconds=offset_s)
    return time.dt.convert_time_zone(zone).dt.replace_time_zone(None)


def iso_times(frame: pl.DataFrame) -> pl.DataFrame:
    """The same table, with each time as ISO 8601 text that has 0, 3 or 6 decimals."""
    return frame.with_columns(pl.selectors.datetime().dt.to_string(_ISO_FORMAT))
