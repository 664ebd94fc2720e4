"""Leica IDX (IDEX), which describes itself.

It has sections between a keyword and END. Within them stand keywords with a value, and tables
whose first line names their columns.
"""

import csv
import re
from bisect import bisect_right
from datetime import datetime
from typing import Any

from nbar.i18n.language import Phrase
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
)
from nbar.intake.report import IntakeReport
from nbar.model import units

_UNITS: dict[str, dict[str, Any]] = {
    "ANGULAR": {"dms": units.PACKED, "grads": units.GON, "gon": units.GON, "mil": MIL,
                "mils": MIL, "degrees": units.DEGREE},
    "LINEAR": {"metre": units.METRE, "meter": units.METRE, "foot": None, "feet": None},
    "TEMP": {"celsius": CELSIUS, "fahrenheit": FAHRENHEIT},
    "PRESS": {"hpa": HPA, "mbar": HPA, "mmhg": units.MMHG, "inhg": INHG},
    "TIME": {order: order for order in ("dmy", "mdy", "ymd")},
}  # fmt: skip
_TABLE = re.compile(r"([A-Z]+) ?\(([^()]*)\)")
_TIME = re.compile(r"(\d{1,4})-(\d\d?)-(\d{1,4})/(\d\d?):(\d\d):(\d\d)(?:\.\d*)?", re.ASCII)
_PLACES = {"station": "STN_ID", "target": "TgtID", "z": "Vz", "distance_m": "SDist",
           "hi_m": "INST_HT", "ht_m": "RefHt", "time": "Date", "ppm": "Ppm", "applied_ppm": "Ppm",
           "prism_m": "AddConst"}  # fmt: skip

Row = dict[str, str]


def read(text: str, file: str, report: IntakeReport) -> Recording:
    reader = _Reader(FieldBook(file, report))
    reader.book.read_lines(text, reader.take)
    if reader.table == "SLOPE":
        raise reader.book.refusal("the file is cut short: END SLOPE is missing")
    return Recording(reader.book.sights(), _PLACES)


FORMAT = Format("idx", re.compile(r"\A\s*HEADER\s*\n\s*(?:VERSION|UNITS)\s"), read)


class _Reader:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.units: dict[str, Any] = {}
        self.table = ""
        self.columns: list[str] = []
        self.constants_m: dict[str, float | None] = {}  # by the number of the configuration
        # Each station's weather in the file's order, which is that of time.
        self.weather: dict[str, list[tuple[datetime | None, float | None, float | None]]] = {}
        self.station_number = ""

    def take(self, line: str) -> None:
        line = line.strip().removesuffix(";").rstrip()
        keyword, value = [*line.split(maxsplit=1), "", ""][:2]
        if table := _TABLE.fullmatch(line):
            self.table, self.columns = table[1], [name.strip() for name in table[2].split(",")]
        elif keyword == "END":
            if value in _ROW_METHODS and value != self.table:
                raise FieldError("the line that opens this table is missing or damaged", value)
            self.table = ""
        elif self.table in _ROW_METHODS:
            _ROW_METHODS[self.table](self, self._row(line))
        elif not self.table:
            self._keyword(keyword, value.strip('"'))

    def _keyword(self, keyword: str, value: str) -> None:
        if keyword in _UNITS:
            try:
                unit = one_of(_UNITS[keyword], value, keyword)
            except FieldError as error:
                raise self.book.refusal(
                    Phrase("{keyword} {cause}", keyword=keyword, cause=error.cause), value
                ) from None
            self.units[keyword] = unit or self.book.foot()
        elif keyword == "SETUP":
            self.book.set_up(None)
            self.book.current["hi_m"], self.station_number = None, ""
        elif keyword == "STN_NO":
            self.station_number = value
        elif keyword == "STN_ID":
            self.book.current["station"] = value.strip()
        elif keyword == "INST_HT":
            self.book.current["hi_m"] = self._number({keyword: value}, keyword, "LINEAR")

    def _row(self, line: str) -> Row:
        """Some instruments put commas between the cells, and some only tabs."""
        has_commas = "," in re.sub(r'"[^"]*"', "", line)
        line, delimiter = (line.replace("\t", " "), ",") if has_commas else (line, "\t")
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = []
        if len(cells) != len(self.columns):
            cause = Phrase(
                "the row has {count} cells, but the table has {columns} columns",
                count=len(cells),
                columns=len(self.columns),
            )
            raise FieldError(cause, self.table, line)
        return {name: cell.strip() for name, cell in zip(self.columns, cells, strict=True)}

    def _unit(self, keyword: str) -> Any:
        if keyword not in self.units:
            raise self.book.refusal(Phrase("the header's UNITS lack {keyword}", keyword=keyword))
        return self.units[keyword]

    def _number(self, row: Row, column: str, unit_keyword: str) -> float | None:
        return number(row[column], column, self._unit(unit_keyword)) if row.get(column) else None

    def _time(self, row: Row) -> datetime | None:
        if not row.get("Date"):
            return None
        if not (found := _TIME.fullmatch(row["Date"])):
            raise FieldError(
                "this is not a time such as 21-09-2004/08:45:47.0", "Date", row["Date"]
            )
        parts = [int(digits) for digits in found.groups()]
        return stamp(*(parts[self._unit("TIME").index(part)] for part in "ymd"), *parts[3:])

    def instrument(self, row: Row) -> None:
        if row.get("V_TYPE", "ZENITH").upper() != "ZENITH":
            raise FieldError("the vertical angles must be zenith angles", "V_TYPE", row["V_TYPE"])

    def configuration(self, row: Row) -> None:
        self.constants_m[row.get("CfgNo", "")] = self._number(row, "AddConst", "LINEAR")

    def weather_reading(self, row: Row) -> None:
        t_c, p_hpa = self._number(row, "DryTemp", "TEMP"), self._number(row, "AtmPress", "PRESS")
        self.weather.setdefault(row.get("StnNo", ""), []).append((self._time(row), t_c, p_hpa))

    def sight(self, row: Row) -> None:
        time = self._time(row)
        z_deg = self.book.angle_deg(row.get("Vz"), "Vz", self._unit("ANGULAR"))
        if readings := self.weather.get(self.station_number):  # Else the last stays in force.
            earlier = bisect_right(
                readings, False, key=lambda r: bool(time and r[0] and r[0] > time)
            )
            _, t_c, p_hpa = readings[max(earlier - 1, 0)]
            self.book.current.update(t_c=t_c, p_hpa=p_hpa)
        if z_deg is not None:
            self.book.add(
                target=row.get("TgtID"),
                time=time,
                z=z_deg,
                direction_deg=direction_deg(row.get("Hz"), self._unit("ANGULAR")),
                distance_m=self._number(row, "SDist", "LINEAR"),
                ht_m=self._number(row, "RefHt", "LINEAR"),
                ppm=number(row.get("Ppm"), "Ppm"),
                prism_m=self.constants_m.get(row.get("CfgNo", "")),
            )


_ROW_METHODS = {
    "INSTRUMENTS": _Reader.instrument,
    "CONFIGS": _Reader.configuration,
    "ELEMENTS": _Reader.weather_reading,
    "SLOPE": _Reader.sight,
}
