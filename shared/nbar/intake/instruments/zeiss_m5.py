"""Zeiss and Trimble M5, by the descriptions in JAG3D's and GeoEasy's readers.

A line has blocks between bars: "For M5", an address, 27 characters of text (TI) or of a point's
name and code (PI), and three values, each with its type and unit. M5 records no time.
"""

import math
import re
from collections.abc import Mapping

from nbar.i18n.language import translatable
from nbar.intake.instruments.fieldbook import FieldBook
from nbar.intake.instruments.recording import DELETED, Format, Recording
from nbar.intake.instruments.values import (
    CELSIUS,
    FAHRENHEIT,
    HPA,
    INHG,
    MIL,
    FieldError,
    direction_deg,
    number,
    one_of,
    zenith_of_elevation_deg,
)
from nbar.intake.report import IntakeReport
from nbar.model import units
from nbar.model.units import Unit

_START = r"For[ _]M5\|"
_RECORD = re.compile(rf"{_START}[^|]*\|(..).{{2}}(.{{27}})\|([^|]*)\|([^|]*)\|([^|]*)\|(.*)")
_ANGLES = {"dms": units.PACKED, "deg": units.DEGREE, "gon": units.GON, "grd": units.GON,
           "grad": units.GON, "mil": MIL}  # fmt: skip
_LENGTHS = {"m": units.METRE, "ft": None}
_UNITS: dict[str, Mapping[str, Unit | None]] = {
    **dict.fromkeys(("SD", "ih", "th"), _LENGTHS),
    **dict.fromkeys(("V1", "V3"), _ANGLES),
    "T_": {"c": CELSIUS, "f": FAHRENHEIT},
    "P": {"hpa": HPA, "mbar": HPA, "torr": units.MMHG, "mmhg": units.MMHG, "inhg": INHG},
}
_IN_FORCE = {"ih": "hi_m", "th": "ht_m", "T_": "t_c", "P": "p_hpa"}
_LAYOUT = {"20": "information", "21": "code", "22": "name"}  # their first positions, from 1
_WIDTHS = {"code": 5, "name": 12}
_TRIMBLE_M3, _ZEISS_ELTA_R = {"code": 10, "name": 15}, {"name": 7, "code": 19}
_PLACES = {"z": "V1", "distance_m": "SD", "hi_m": "ih", "ht_m": "th", "ppm": "T_ and P"}
_ORIENTATION = translatable("it only orients the station, before the heights are entered")
_ERROR = translatable("the instrument marked it as an error")

Values = dict[str, list[str]]


def read(text: str, file: str, report: IntakeReport) -> Recording:
    reader = _Reader(FieldBook(file, report))
    reader.book.read_lines(text, reader.take)
    return Recording(reader.book.sights(), _PLACES)


FORMAT = Format("m5", re.compile(f"^{_START}", re.MULTILINE), read)


def _direction_deg(words: list[str] | None) -> float | None:
    if not words:
        return None
    unit = _ANGLES.get(words[1].lower()) if len(words) == 2 else None
    return direction_deg(words[0], unit) if unit else math.nan


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.layout: dict[str, int] = {}  # where the name and the code begin, if the file says
        self.orienting: list[int] = []  # the sights since the last set-up that may orient the next
        self.last_sighted = ""  # the text block of the last sight

    def take(self, line: str) -> None:
        if not line.startswith("For") and "|" not in line:
            return  # Such as END, or what a transfer program adds.
        if not (record := _RECORD.fullmatch(line.rstrip())):
            raise FieldError("this is not an M5 record: a block is cut short", "record", line)
        kind, text, *blocks, mark = record.groups()
        values = {block[:2].strip(): block[2:].split() for block in blocks if block.strip()}
        for value_type, column in _IN_FORCE.items():
            if value_type in values:
                self.book.current[column] = self._value(values, value_type)
        if kind == "PI":
            self._point(text, values, _ERROR if mark.strip() else None)
        else:
            self._note(text, values)

    def _note(self, text: str, values: Values) -> None:
        if "STAT" in text or "POLAR" in text:
            self.orienting.clear()
        for value_type, part in _LAYOUT.items():
            if position := number("".join(values.get(value_type, ())), value_type):
                self.layout[part] = max(int(position) - 1, 0)
        # Beside Om, the scale is a result of the stationing and not a setting.
        scale = None if "Om" in values else number("".join(values.get("m", ())), "m")
        if scale and scale != 1:
            self.book.not_applied("m", scale)

    def _value(self, values: Values, value_type: str) -> float | None:
        words = values.get(value_type)
        if not words:
            return None
        if len(words) != 2:
            raise FieldError("this is not a number and its unit", value_type, " ".join(words))
        unit = one_of(_UNITS[value_type], words[1], f"unit of {value_type}")
        read = self.book.angle_deg if value_type.startswith("V") else number
        return read(words[0], value_type, unit or self.book.foot())

    def _point(self, text: str, values: Values, fault: str | None) -> None:
        # A name stands at the right of its field, which tells the usual layouts apart.
        usual = _ZEISS_ELTA_R if text.endswith(" ") else _TRIMBLE_M3
        layout = self.layout if _WIDTHS.keys() <= self.layout.keys() else usual
        code, name = (text[layout[part] :][:width].strip() for part, width in _WIDTHS.items())
        z_deg = self._value(values, "V1")
        if z_deg is None:
            z_deg = zenith_of_elevation_deg(self._value(values, "V3"))
        if z_deg is not None:
            if not re.fullmatch("[A-J]", code):
                self.orienting.clear()
            else:
                self.orienting.append(len(self.book))
            reason = DELETED if "#####" in text else fault
            self.book.add(
                target=name,
                z=z_deg,
                direction_deg=_direction_deg(values.get("Hz")),
                distance_m=self._value(values, "SD"),
                left_out=reason,
            )
            self.last_sighted = text
        elif values.keys() & {"SD", "HD", "V2", "V4"}:
            self.book.not_used("no V1 or V3")
        elif code == "S" and values.keys() - {"Z", "Z_"} and text != self.last_sighted:
            self._set_up(name)  # It is not the coordinates of a target whose code is S.

    def _set_up(self, name: str) -> None:
        """Begin a set-up. The sights that orient a station stand before its record in the file."""
        self.book.set_up(name)
        for position in self.orienting:
            self.book.columns["station"][position] = name
            self.book.columns["left_out"][position] = _ORIENTATION
        self.orienting.clear()
