"""Trimble JobXML, by its schema JobXML.xsd (version 5.3).

The field book is a list of records in order of time, always in metres, degrees, °C and hPa. Its
distances lack the prism constant. They lack the ppm too, unless ApplyPPMToRawDistances is false.
"""

import re
from datetime import datetime, timedelta

import polars as pl

from nbar.errors import InputError
from nbar.i18n.language import Phrase, translatable
from nbar.intake.instruments.corrections import meters_of_formulas
from nbar.intake.instruments.fieldbook import FieldBook
from nbar.intake.instruments.recording import DELETED, Format, Recording
from nbar.intake.instruments.values import FieldError, direction_deg, number, one_of, stamp
from nbar.intake.instruments.xml_records import Record, records, start_of
from nbar.intake.report import IntakeReport
from nbar.model import units
from nbar.model.epochs import ROW

_ZENITH, _DISTANCE = "Circle/VerticalCircle", "Circle/EDMDistance"
_DIRECTION = "Circle/HorizontalCircle"
_PATHS = frozenset((
    "Name", "Method", "Deleted", _ZENITH, _DISTANCE, "Circle/Face", "StationID", "TargetID",
    "Pressure", "Temperature", "StationName", "TheodoliteHeight", "InstrumentID", "AtmosphereID",
    "PPM", "ApplyPPMToRawDistances", "PrismConstant", "TargetHeight", "RefractiveIndex",
    "CarrierWavelength", "HoursToUTC", "AngleUnits", _DIRECTION,
))  # fmt: skip
_REFERRED_TO = ("StationRecord", "TargetRecord", "AtmosphereRecord", "InstrumentRecord")
_DIRECT_METHODS = ("DirectReading", "AverageMeasurements", "AngleOnly")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_PLACES = {"station": "StationName", "target": "Name", "z": "VerticalCircle", "time": "TimeStamp",
           "distance_m": "EDMDistance", "hi_m": "TheodoliteHeight", "ht_m": "TargetHeight",
           "ppm": "PPM", "applied_ppm": "PPM"}  # fmt: skip
_OFFSET = translatable("it is an offset measurement, and not a sight to the point itself")


def read(text: str, file: str, report: IntakeReport) -> Recording:
    reader = _Reader(FieldBook(file, report))
    for record in records(text, file, "FieldBook", _PATHS):
        reader.book.current[ROW] = record.line
        try:
            reader.take(record)
        except FieldError as error:
            raise InputError([error.at(file, record.line)]) from None
    report.angle_units.add("gon" if reader.shown_in_gon else "deg")
    sights = reader.book.sights()
    if sights[ROW].is_duplicated().any():  # Written without line ends: count the sights instead.
        sights = sights.with_columns(pl.int_range(1, pl.len() + 1).alias(ROW))
    to_utc = pl.Series(reader.to_utc, dtype=pl.Duration("us"))
    if to_utc.count():
        utc = pl.col("time") + to_utc.forward_fill().backward_fill()
        sights = sights.with_columns(utc.dt.replace_time_zone("UTC"))
    return Recording(sights, _PLACES, meters_of_formulas(reader.constants, file, report))


FORMAT = Format("jobxml", re.compile(start_of("JOBFile")), read)


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.known: dict[tuple[str, str], Record] = {}  # by tag and ID
        self.station: Record | None = None
        self.newer_air: Record | None = None  # an atmosphere recorded since the last station
        self.shown_in_gon = False
        self.zone_to_utc: timedelta | None = None
        self.to_utc: list[timedelta | None] = []  # for each sight
        self.constants: set[tuple[float | None, float | None]] = set()

    def take(self, record: Record) -> None:
        if record.tag in _REFERRED_TO:
            self.known[record.tag, record.attributes.get("ID", "")] = record
        if record.tag == "AtmosphereRecord":
            self.newer_air = record
        elif record.tag == "StationRecord":
            self.station, self.newer_air = record, None
            self.book.set_up(None)
        elif record.tag == "UnitsRecord":
            self.shown_in_gon = _text(record, "AngleUnits").startswith("Gon")
        elif record.tag == "TimeZoneRecord":
            hours = _number(record, "HoursToUTC")
            if hours is not None and abs(hours) > 14:
                raise FieldError("there is no such offset from UTC", "HoursToUTC", f"{hours:g}")
            self.zone_to_utc = None if hours is None else timedelta(hours=hours)
        elif record.tag == "PointRecord" and (z_deg := _number(record, _ZENITH)) is not None:
            self._sight(record, z_deg)  # A mean turned angle repeats its sights, and has no Circle.

    def _referred(self, record: Record | None, kind: str) -> Record | None:
        key = _text(record, f"{kind}ID")
        if key and (f"{kind}Record", key) not in self.known:
            raise FieldError(
                Phrase("no {kind}Record before this one has this ID", kind=kind), f"{kind}ID", key
            )
        return self.known.get((f"{kind}Record", key)) if key else None

    def _sight(self, point: Record, z_deg: float) -> None:
        station, target = self._referred(point, "Station"), self._referred(point, "Target")
        air = self._referred(station, "Atmosphere")
        if station is self.station and self.newer_air:
            air = self.newer_air
        reason = None if _text(point, "Method") in _DIRECT_METHODS else _OFFSET
        if _is_true(point, "Deleted", default=False):
            reason = DELETED
        distance_m = _number(point, _DISTANCE)
        if distance_m and not reason:
            constant_m = _number(target, "PrismConstant")
            if constant_m is None:
                raise FieldError("the sight has no target with a prism constant", "TargetID")
            distance_m += constant_m
            meter = self._referred(station, "Instrument")
            # In spite of their names, these two are the J and N of the formula for the ppm.
            self.constants.add(
                (_number(meter, "RefractiveIndex"), _number(meter, "CarrierWavelength"))
            )
        is_raw = _is_true(air, "ApplyPPMToRawDistances", default=True)
        self.book.add(
            station=_text(station, "StationName"),
            target=_text(point, "Name"),
            time=self._time(point.attributes.get("TimeStamp", "").strip()),
            z=z_deg,
            direction_deg=direction_deg(_text(point, _DIRECTION), units.DEGREE),
            face=2 if _text(point, "Circle/Face") == "Face2" else None,
            distance_m=distance_m,
            hi_m=_number(station, "TheodoliteHeight"),
            ht_m=_number(target, "TargetHeight"),
            t_c=_number(point if _text(point, "Temperature") else air, "Temperature"),
            p_hpa=_number(point if _text(point, "Pressure") else air, "Pressure"),
            applied_ppm=0.0 if is_raw else _number(air, "PPM"),
            left_out=reason,
        )

    def _time(self, text: str) -> datetime | None:
        try:
            time = datetime.fromisoformat(text) if text else None
        except ValueError:
            raise FieldError("this is not a date and time", "TimeStamp", text) from None
        own_offset = time.utcoffset() if time else None
        self.to_utc.append(self.zone_to_utc if own_offset is None else -own_offset)
        return time and stamp(*time.timetuple()[:6])


def _text(record: Record | None, path: str) -> str:
    return record.texts.get(path, "").strip() if record else ""


def _number(record: Record | None, path: str) -> float | None:
    return number(_text(record, path), path)


def _is_true(record: Record | None, path: str, *, default: bool) -> bool:
    return one_of(_BOOLEANS, _text(record, path), path) if _text(record, path) else default
