"""Single fields of instruments' records as numbers, angles and times."""

import math
import re
from collections.abc import Mapping
from datetime import datetime
from typing import TypeVar

from nbar.errors import Problem, clip, short_list
from nbar.i18n.language import Phrase
from nbar.intake.cells.dates import YEARS
from nbar.model import units
from nbar.model.units import Unit

_Meaning = TypeVar("_Meaning")

MIL = Unit(("mil",), 360 / 6400)
FEET = {"international": units.INTERNATIONAL_FOOT, "us": units.US_FOOT}
CELSIUS, FAHRENHEIT = units.TEMPERATURES[:2]
HPA, INHG = (next(u for u in units.PRESSURES if u.name == name) for name in ("hpa", "inhg"))

_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?"
)
_PACKED = re.compile(r"([+-]?)([0-9]{0,3})(?:\.([0-9]{0,30}))?")


class FieldError(Exception):
    """A field cannot be read. `name` is what the file calls it."""

    def __init__(self, cause: str, name: str, value: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.name, self.value = cause, name, value

    def at(self, file: str, row: int) -> Problem:
        return Problem(self.cause, file, row, self.name, self.value and clip(self.value))


def number(text: str | None, name: str, unit: Unit = units.METRE) -> float | None:
    """A field in `unit`, converted to metres, degrees, °C or hPa. None if it is blank or absent."""
    text = (text or "").strip()
    if not text:
        return None
    if not _NUMBER.fullmatch(text):
        raise FieldError("this is not a number", name, text)
    if unit is not units.PACKED:
        return float(text) * unit.scale + unit.shift
    if not (parts := _PACKED.fullmatch(text)):
        raise FieldError("this is not a packed angle such as 90.0844", name, text)
    digits = (parts[3] or "").ljust(4, "0")
    minutes, seconds = int(digits[:2]), float(f"{digits[2:4]}.{digits[4:]}")
    if minutes >= 60 or seconds > 60:  # Instruments round 59.96 seconds to 60.
        raise FieldError("minutes and seconds must be below 60", name, text)
    degrees = int(parts[2] or 0) + minutes / 60 + seconds / 3600
    return -degrees if parts[1] == "-" else degrees


def direction_deg(text: str | None, unit: Unit, *, clockwise: bool = True) -> float | None:
    """A horizontal direction, counted clockwise. It is NaN, and no error, if it cannot be read."""
    try:
        read_deg = number(text, "direction", unit)
    except FieldError:
        return math.nan
    return read_deg if clockwise or read_deg is None else -read_deg


def zenith_of_elevation_deg(elevation_deg: float | None) -> float | None:
    """The zenith angle of a vertical angle that counts upwards from the horizon."""
    return None if elevation_deg is None else (90 - elevation_deg) % 360


def one_of(meanings: Mapping[str, _Meaning], text: str, name: str) -> _Meaning:
    """The meaning of a keyword or code. The keys are in lower case."""
    try:
        return meanings[text.strip().lower()]
    except KeyError:
        raise FieldError(
            Phrase("must be one of {choices}", choices=short_list(meanings, 12)), name, text.strip()
        ) from None


def stamp(year: int, month: int, day: int, *clock: int) -> datetime:
    """A time as an instrument's clock shows it, without a zone."""
    hour, minute, second = (*clock, 0)[:3]
    try:
        if year not in YEARS:
            raise ValueError
        return datetime(year, month, day, hour, minute, second)  # noqa: DTZ001
    except ValueError:
        shown = f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"
        raise FieldError("there is no such date and time", "time", shown) from None
