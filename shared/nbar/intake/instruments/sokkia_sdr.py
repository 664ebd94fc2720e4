"""Sokkia SDR33 and SDR2x, by Sokkia's description of the SDR data format.

A line is a record: its type (2 digits), its origin (2 letters), and fields of fixed widths. Names
and numbers have 16 characters in SDR33; in SDR2x names have 4 and numbers 10.
"""

import math
import re
from functools import cache

from nbar.i18n.language import Phrase, notice, translatable
from nbar.intake.instruments.fieldbook import FieldBook
from nbar.intake.instruments.recording import Format, Recording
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
    stamp,
    zenith_of_elevation_deg,
)
from nbar.intake.report import IntakeReport
from nbar.model import units
from nbar.model.units import Unit

_ANGLES = {"1": units.DEGREE, "2": units.GON, "3": MIL}
_LENGTHS = {"1": units.METRE, "2": None}
_LENGTHS_IN_NOTE = {**_LENGTHS, "3": units.US_FOOT}
_PRESSURES = {"1": units.MMHG, "2": INHG, "3": HPA}
_TEMPERATURES = {"1": CELSIUS, "2": FAHRENHEIT}
_MILLIMETRE = Unit(("mm",), 0.001)
# Nikon writes this record as in SDR2x, and lets its two descriptions overflow by a character.
_NIKON_INSTRUMENT_RECORD = range(81, 84)
_FIRST_YEAR = 1980  # where the clocks of these recorders begin
_LANGUAGES = ("de", "es", "fr", "it", "pl", "pt", "ru", "uk")
_TIME = re.compile(
    r"([0-9]{1,2})-(\S{3})-([0-9]{2}|[0-9]{4}) +([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?"
)
# Nikon and Spectra instruments put the weather and the time in a note before each station.
_WEATHER_NOTE = re.compile(r"Temp: *(\S+?)([CF]) +Press: *(\S+?)(hPa|mmHg|inHg)")
_UNITS_IN_NOTE = {"C": CELSIUS, "F": FAHRENHEIT, "hPa": HPA, "mmHg": units.MMHG, "inHg": INHG}
_PLACES = {
    "z": Phrase("vertical angle"),
    "distance_m": Phrase("slope distance"),
    "hi_m": Phrase("theodolite height"),
    "ht_m": Phrase("target height"),
    "ppm": "weather",
}
_BAD_SET = translatable("its set is marked as bad in the file")


def read(text: str, file: str, report: IntakeReport) -> Recording:
    reader = _Reader(FieldBook(file, report))
    reader.book.read_lines(text, reader.take)
    reader.book.warn_if_cut_short(text)
    sights = reader.book.sights()
    reader.book.warn_of_shared_times(sights)
    return Recording(sights, _PLACES)


FORMAT = Format("sdr", re.compile(r"^\x02?00[A-Z]{2}SDR ?[23]", re.MULTILINE), read)


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.name_width, self.number_width = 0, 0
        self.angle, self.pressure, self.temperature = units.DEGREE, HPA, CELSIUS
        self.length: Unit | None = None  # None for plain feet
        self.from_horizon, self.clockwise = False, True
        self.instrument_heights_m: dict[str, float | None] = {}
        self.bad_readings_left = 0
        self.time_is_used = False

    def take(self, line: str) -> None:
        line = line.lstrip("\x02")
        if line.startswith("00"):
            self._header(line.rstrip())
        elif self.name_width and (method := _METHODS.get(line[:2])):
            method(self, line)
        elif line[2:4] in ("F1", "F2"):  # A damaged line, or one before the header.
            self.book.not_used(line[:4])

    def _header(self, line: str) -> None:
        self.name_width, self.number_width = (16, 16) if "SDR3" in line[:10] else (4, 10)
        # The last option is "angles left/right". The description explains no value but 1.
        self.clockwise = line.endswith("1")
        try:
            angle, length, pressure, temperature = list(line[-6:].ljust(4)[:4])
            self.angle = one_of(_ANGLES, angle, Phrase("angle unit"))
            self.length = one_of(_LENGTHS, length, Phrase("distance unit"))
            self.pressure = one_of(_PRESSURES, pressure, Phrase("pressure unit"))
            self.temperature = one_of(_TEMPERATURES, temperature, Phrase("temperature unit"))
        except FieldError as error:
            raise self.book.refusal(
                Phrase("the header's {name} {cause}", name=error.name, cause=error.cause), line
            ) from None

    def _fields(self, line: str, names: int, numbers: int) -> list[str]:
        """Every record has its names first, and then its numbers."""
        fields, start = [], 4
        for width in [self.name_width] * names + [self.number_width] * numbers:
            fields.append(line[start : start + width].strip())
            start += width
        if self.name_width == 4:  # These names are numbers, padded with zeros.
            fields[:names] = (name.lstrip("0") or name[:1] for name in fields[:names])
        return fields

    def _length_m(self, text: str, name: str) -> float | None:
        self.length = self.length or self.book.foot(international=True)
        return number(text, name, self.length)

    def instrument(self, line: str) -> None:
        width = self.number_width
        if len(line.rstrip()) in _NIKON_INSTRUMENT_RECORD:
            line, width = line.rstrip()[-_NIKON_INSTRUMENT_RECORD[0] :], 10
        self.from_horizon = line[50:51] == "2"
        meter, reflector, prism = (line[51 + n * width :][:width] for n in range(3))
        for name, text in ((Phrase("EDM offset"), meter), (Phrase("reflector offset"), reflector)):
            if offset := number(text, name):
                self.book.not_applied(name, offset)
        self.book.current["prism_m"] = number(prism, Phrase("prism constant"), _MILLIMETRE)

    def station(self, line: str) -> None:
        name, *_, height = self._fields(line, 1, 4)
        self.instrument_heights_m[name] = self._length_m(height, Phrase("theodolite height"))
        self._set_up(name)

    def _set_up(self, name: str) -> None:
        """Begin a set-up. A used time stamp is dropped, or two stations would seem simultaneous."""
        if self.time_is_used and name != self.book.current["station"]:
            self.book.current["time"] = None
        self.book.set_up(name)
        self.book.current["hi_m"] = self.instrument_heights_m.get(name)

    def target(self, line: str) -> None:
        self.book.current["ht_m"] = self._length_m(
            self._fields(line, 0, 1)[0], Phrase("target height")
        )

    def collimation(self, line: str) -> None:
        if vertical := number(self._fields(line, 0, 1)[0], Phrase("vertical collimation")):
            self.book.not_applied("vertical collimation", vertical)

    def weather(self, line: str) -> None:
        pressure, temperature = self._fields(line, 0, 2)
        self.book.current["p_hpa"] = number(pressure, "pressure", self.pressure)
        self.book.current["t_c"] = number(temperature, "temperature", self.temperature)

    def sight(self, line: str) -> None:
        origin = line[2:4]
        station, target, distance, vertical, horizontal = self._fields(line, 2, 3)
        z_deg = self.book.angle_deg(vertical, Phrase("vertical angle"), self.angle)
        if origin not in ("F1", "F2"):  # MC is reduced to the marks, and corrected for refraction.
            self.book.not_used(f"09{origin}")
            return
        is_bad, self.bad_readings_left = self.bad_readings_left > 0, self.bad_readings_left - 1
        if z_deg is None:
            return
        if station != self.book.current["station"]:
            self._set_up(station)
        self.time_is_used = True
        self.book.add(
            target=target,
            z=zenith_of_elevation_deg(z_deg) if self.from_horizon else z_deg,
            direction_deg=direction_deg(horizontal, self.angle) if self.clockwise else math.nan,
            face=2 if origin == "F2" else None,
            distance_m=self._length_m(distance, Phrase("slope distance")),
            left_out=_BAD_SET if is_bad else None,
        )

    def set_of_readings(self, line: str) -> None:
        is_bad = self.name_width == 16 and line[26:27] == "2"
        count = number(line[20:23], Phrase("count of observations")) if is_bad else 0
        if count is None:
            raise FieldError("a bad set needs its count of observations", "set", line)
        self.bad_readings_left = int(count)

    def note(self, line: str) -> None:
        origin, weather = line[2:4], _WEATHER_NOTE.match(line, 4)
        if origin == "DU":
            self.length = one_of(_LENGTHS_IN_NOTE, line[4:5], Phrase("distance unit"))
        if weather:
            self.book.current["t_c"] = number(weather[1], "Temp", _UNITS_IN_NOTE[weather[2]])
            self.book.current["p_hpa"] = number(weather[3], "Press", _UNITS_IN_NOTE[weather[4]])
        if origin == "TS" or weather:
            self._stamp(line[4:])

    def _stamp(self, text: str) -> None:
        found = _TIME.search(text)
        month = found and _month(found[2])
        self.book.current["time"], self.time_is_used = None, False
        if not found or not month:
            message = "{file}: some time stamps could not be read, so their sights have no time."
            self.book.report.warn(notice(message, file=self.book.file))
            return
        day, year, *clock = (int(digits or 0) for digits in found.group(1, 3, 4, 5, 6))
        if year < 100:
            year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
        self.book.current["time"] = stamp(year, month, day, *clock)


_METHODS = {
    "01": _Reader.instrument,
    "02": _Reader.station,
    "03": _Reader.target,
    "04": _Reader.collimation,
    "05": _Reader.weather,
    "09": _Reader.sight,
    "12": _Reader.set_of_readings,
    "13": _Reader.note,
}


def _month(letters: str) -> int | None:
    """The month that begins with these three letters. None if no month does, or if two do."""
    # Three letters are too few to tell a file's code page by, so they may be garbled Cyrillic.
    cyrillic = letters.encode("latin-1", "replace").decode("windows-1251", "replace")
    months = (
        _months(("en",)).get(letters.lower())
        or _months(_LANGUAGES).get(letters.lower())
        or _months(_LANGUAGES).get(cyrillic.lower(), set())
    )
    return next(iter(months)) if len(months) == 1 else None


@cache
def _months(languages: tuple[str, ...]) -> dict[str, set[int]]:
    from babel.dates import get_month_names

    months: dict[str, set[int]] = {}
    for language in languages:
        for context in ("format", "stand-alone"):
            for month, name in get_month_names("wide", context, language).items():
                months.setdefault(name[:3].lower(), set()).add(month)
    return months
