"""Settings that say how the text of a table is read."""

import codecs
from dataclasses import dataclass

from marshmallow import ValidationError

from nbar.errors import nearest
from nbar.i18n.language import Phrase
from nbar.model.settings.declarations import choice, integer, pairs, setting, text
from nbar.model.text import text_field
from nbar.model.times import named_zones, zone_of

TRACKED = ("angle_unit", "timezone", "repeated_time", "date_order", "year", "decimal", "encoding",
           "sheet", "columns")  # fmt: skip
"""The settings that get a warning if they have no effect."""


def _read_timezone(name: str) -> str:
    if zone := zone_of(name):
        return zone
    hint = nearest(name, named_zones().values())
    raise ValidationError(Phrase("is no time zone such as Europe/Kyiv or +02:00{hint}", hint=hint))


def _read_encoding(name: str) -> str:
    try:
        b"test".decode(codecs.lookup(name).name, errors="ignore")
    except (LookupError, ValueError):
        raise ValidationError("is no text encoding such as utf-8 or windows-1251") from None
    return name


@dataclass(frozen=True)
class TableSettings:
    angle_unit: str | None = setting(
        None, choice(("deg", "gon", "dms"), "Unit of bare zenith angles")
    )
    timezone: str = setting("UTC", text("Time zone of times that state none", _read_timezone))
    file_timezones: dict[str, str] = setting(
        {},
        pairs(text("A time zone", _read_timezone), "Zones of single files, as `ridge.dat=+02:00`"),
    )
    repeated_time: str | None = setting(
        None,
        choice(("earlier", "later"), "Which 02:30 is meant when the clocks go back"),
    )
    date_order: str | None = setting(
        None, choice(("dmy", "mdy", "ymd"), "Order in dates such as `03/04/2025`")
    )
    year: int | None = setting(None, integer(1800, 2200, "Year of dates that state none"))
    decimal: str | None = setting(
        None, choice(("point", "comma"), "Decimal mark in numbers such as `4,454`")
    )
    encoding: str | None = setting(
        None, text("Code page of text files, as `windows-1250`", _read_encoding)
    )
    sheet: str | None = setting(None, text("Workbook sheet that holds the observations"))
    columns: dict[str, str] = setting(
        {}, pairs(text_field(), "Headers, each with its nbar name or `ignore`")
    )
