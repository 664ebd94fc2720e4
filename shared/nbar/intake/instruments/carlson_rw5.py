"""Carlson and TDS RW5, by "Carlson SurvPC RW5 Format" and the TDS raw data specification.

A line is a record: its type, then fields between commas, each led by a code of two letters. Two
dashes begin a comment. SurvCE keeps the times, and sometimes the mode record, in comments.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from nbar.i18n.language import notice, translatable
from nbar.intake.instruments.fieldbook import FieldBook
from nbar.intake.instruments.recording import DELETED, Format, Recording
from nbar.intake.instruments.values import (
    FieldError,
    direction_deg,
    number,
    one_of,
    stamp,
    zenith_of_elevation_deg,
)
from nbar.intake.report import IntakeReport
from nbar.intake.sights.pairing import ROUND_S
from nbar.model import units
from nbar.model.epochs import ROW
from nbar.model.units import Unit

_SINGLE_SIGHTS = ("SS", "TR")
_SIGHTS = (*_SINGLE_SIGHTS, "BD", "BR", "FD", "FR", "RB", "RF")
_OTHER_MEASUREMENTS = ("OF", "RD", "MD", "RS", "RE")
_HEIGHTS = {"HI": "hi_m", "HR": "ht_m"}
_FACE_II = ("BR", "FR")
_BEARING_OR_DEFLECTION = {"BR", "DR", "DL"}
_LENGTHS = {"0": None, "1": units.METRE, "2": units.US_FOOT}
_ANGLES = {"0": units.PACKED, "1": units.GON}
_DATE = re.compile(r"(\d\d?)-(\d\d?)-(\d{4})", re.ASCII)
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d)", re.ASCII)
_STAMP = re.compile(r"(?:--)?(?:DT,?|TM)\s*(?:DT)?\d")
_JOB_HEADER = re.compile(r"(?:--)?(?:JB,|MO,|Equipment|User Defined|Surv[CP]|CRD:|TS Scale)")
_PLACES = {"station": "OP", "target": "FP", "z": "ZE", "distance_m": "SD", "hi_m": "HI",
           "ht_m": "HR", "time": "TM"}  # fmt: skip
_NOT_MEASURED = translatable(
    "it is exactly level and has no distance, as when nothing was measured"
)


def read(text: str, file: str, report: IntakeReport) -> Recording:
    reader = _Reader(FieldBook(file, report))
    reader.book.read_lines(text, reader.take)
    reader.book.warn_if_cut_short(text)
    reader.give_sights_their_stamps()
    deleted_on = pl.col("target").replace_strict(reader.deleted, default=0, return_dtype=pl.Int64)
    sights = reader.book.sights().with_columns(
        pl.col("time").backward_fill().over("setup"),
        left_out=pl.when(pl.col(ROW) < deleted_on).then(pl.lit(DELETED)).otherwise("left_out"),
    )
    reader.book.warn_of_shared_times(sights)
    return Recording(sights, _PLACES)


FORMAT = Format(
    "rw5",
    re.compile(r"^(?:(?:--)?(?:JB,NM[^\n]*,DT\d|MO,AD\d,UN\d)|LS,HI-?[\d.]+,HR)", re.MULTILINE),
    read,
)


@dataclass
class _Stamp:
    """A time stamp that follows a sight. It is that sight's own, or the job was opened again."""

    time: datetime
    before_header: bool = False  # whether the lines follow with which a job is opened


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.deleted: dict[str, int] = {}  # each point, with the row that deletes it
        self.length: Unit | None = None
        self.angle = units.PACKED
        self.has_mode_record = False
        self.date: list[int] | None = None  # year, month and day
        self.last_type = ""
        self.is_single: list[bool] = []  # for each sight; false in a set of readings
        self.stamps: dict[int, _Stamp] = {}  # by the position of the sight before them
        self.last_stamp: _Stamp | None = None  # only until the next line has been read

    def take(self, line: str) -> None:
        line = line.strip()
        if _STAMP.match(line):
            self._stamp(line)
            return
        if self.last_stamp and _JOB_HEADER.match(line):
            self.last_stamp.before_header = True
            self.book.set_up(self.book.current["station"])  # No earlier sight may take this time.
        self.last_stamp = None
        kind, *rest = line.partition(",--")[0].split(",")
        fields = {part.strip()[:2]: part.strip()[2:].strip() for part in rest}
        if kind == "MO" or (kind == "--MO" and not self.has_mode_record):
            self._mode(fields)
            self.has_mode_record = kind == "MO"
        elif kind == "OC":
            self._set_up(fields.get("OP") or fields.get("PN"))
        elif kind == "LS":
            given = {code: column for code, column in _HEIGHTS.items() if code in fields}
            self.book.current |= {given[code]: self._length_m(fields, code) for code in given}
        elif kind == "DP":
            self.deleted[fields.get("PN", "")] = self.book.current[ROW]
        elif kind in _SIGHTS:
            self._sight(kind, fields)
        elif kind in _OTHER_MEASUREMENTS or ("ZE" in fields and not kind.startswith("--")):
            self.book.not_used(kind)
        if not kind.startswith("--"):
            self.last_type = kind

    def _mode(self, fields: dict[str, str]) -> None:
        length = one_of(_LENGTHS, fields.get("UN", ""), "UN")
        self.length = length or self.book.foot(international=True)
        self.angle = one_of(_ANGLES, fields.get("AU", "0"), "AU")
        if "AU" not in fields:
            message = "{file} names no angle unit; its angles were read as packed D.MMSS."
            self.book.report.warn(notice(message, file=self.book.file))
        if offset := number(fields.get("EO"), "EO"):
            self.book.not_applied("EO", offset)

    def _set_up(self, station: str | None) -> None:
        """Begin a set-up. The heights stay, as an LS record is written only when they change."""
        self.book.set_up(station)
        self.book.current["time"] = None

    def _length_m(self, fields: dict[str, str], code: str) -> float | None:
        if self.length is None:
            raise self.book.refusal("no mode record (MO) comes first, so the units are not known")
        return number(fields.get(code), code, self.length)

    def _sight(self, kind: str, fields: dict[str, str]) -> None:
        distance_m = self._length_m(fields, "SD")
        z_deg = self.book.angle_deg(fields.get("ZE"), "ZE", self.angle)
        if z_deg is None:
            z_deg = zenith_of_elevation_deg(number(fields.get("VA"), "VA", self.angle))
        if z_deg is None or "HD" in fields:
            self.book.not_used("HD" if "HD" in fields else f"{kind}, no ZE")
        if z_deg is None:
            return
        if fields.get("OP") != self.book.current["station"]:
            self._set_up(fields.get("OP"))
        self.is_single.append(kind in _SINGLE_SIGHTS)
        own_height = {"ht_m": self._length_m(fields, "HR")} if fields.get("HR") else {}
        self.book.add(
            target=fields.get("FP") or fields.get("BP"),
            z=z_deg,
            direction_deg=self._direction_deg(fields),
            face=2 if kind in _FACE_II else None,
            distance_m=distance_m,
            left_out=_NOT_MEASURED if z_deg == 90 and distance_m == 0 else None,
            **own_height,
        )

    def _direction_deg(self, fields: dict[str, str]) -> float | None:
        """From an angle right (AR), an angle left (AL) or an azimuth (AZ)."""
        if code := next((code for code in ("AR", "AL", "AZ") if fields.get(code)), None):
            return direction_deg(fields[code], self.angle, clockwise=code != "AL")
        return math.nan if fields.keys() & _BEARING_OR_DEFLECTION else None

    def _stamp(self, line: str) -> None:
        """Read a time stamp. It serves the sights after it that have none of their own."""
        if "DT" in line:
            if not (found := _DATE.search(line)):
                raise FieldError("this is not a date as MM-DD-YYYY", "DT", line)
            month, day, year = map(int, found.groups())
            self.date = [year, month, day]
        if "TM" in line and self.date:
            if not (found := _CLOCK.search(line)):
                raise FieldError("this is not a time as HH:MM:SS", "TM", line)
            time = stamp(*self.date, *map(int, found.groups()))
            self.book.current["time"] = time
            self.last_stamp = _Stamp(time)
            if self.last_type in _SIGHTS and len(self.book):
                self.stamps.setdefault(len(self.book) - 1, self.last_stamp)
            self.last_type = "TM"

    def give_sights_their_stamps(self) -> None:
        """Give a sight the stamp that follows it, unless that marks the reopening of the job.

        SurvCE stamps each single sight, but often not the readings of a set. After a kind of
        sight that is mostly not stamped, a stamp counts only if it is close to the time before.
        """
        times = self.book.columns["time"]
        stamped = Counter(self.is_single[n] for n, s in self.stamps.items() if not s.before_header)
        counts = Counter(self.is_single)
        for position, found in self.stamps.items():
            kind, before = self.is_single[position], times[position]
            if before is None:
                fits = not found.before_header
            else:
                fits = abs((found.time - before).total_seconds()) <= ROUND_S
            if fits or 2 * stamped[kind] > counts[kind]:
                times[position] = found.time
