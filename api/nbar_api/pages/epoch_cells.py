"""Stored epochs as a surveyor would write them: in the units of the files, and in local time."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

from nbar.intake.mapping.tables import OF_OBSERVATIONS, TableTop, entry_for
from nbar.intake.typed_cells import STORED_NAMES
from nbar.model import units
from nbar.model.columns import EPOCH_COLUMNS, InputColumn, Kind
from nbar.model.sources import WEATHER
from nbar.model.times import fixed_offset_s

ZENITHS = ("z1", "z2")

_DECIMALS = {"distance": 5, "t": 2, "tw": 2, "td": 2, "p": 2, "e": 2, "rh": 1, "N": 3}
"""In our units, by the start of a column's name. Any other number has 4."""
_ANGLE_DECIMALS = {units.GON: 5, units.DEGREE: 7}
_DECIMAL_NUMBER = re.compile(r"\d+[.,]\d+°?|")


@dataclass(frozen=True)
class EpochColumn:
    column: InputColumn
    unit: units.Unit | None  # None for text, and for an angle in degrees, minutes and seconds

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def stored_name(self) -> str:
        return STORED_NAMES[self.name]

    @property
    def header(self) -> str:
        """The name under which a typed cell is sent. It states the unit."""
        if self.unit is None or len(self.column.units) < 2:
            return self.name
        return entry_for("epochs", self.name, self.unit.name) or self.name

    def text(self, value: Any, zone: str) -> str:
        """A time comes as ISO text, and is written as the clocks in `zone` showed it."""
        if value is None:
            return ""
        if self.column.kind is Kind.TIME:
            offset_s = fixed_offset_s(zone)
            clock = ZoneInfo(zone) if offset_s is None else timezone(timedelta(seconds=offset_s))
            local = datetime.fromisoformat(value).astimezone(clock).replace(tzinfo=None)
            return local.isoformat(" ", "seconds").removesuffix(":00")
        if self.column.kind is Kind.ANGLE:
            return self._angle(value)
        if self.unit is None:
            return str(value)
        decimals = _DECIMALS.get(re.split("[12_]", self.name)[0], 4)
        decimals += round(math.log10(self.unit.scale))
        return f"{round((value - self.unit.shift) / self.unit.scale, decimals):z.12g}"

    def _angle(self, degrees: float) -> str:
        if self.unit:
            return f"{degrees / self.unit.scale:.{_ANGLE_DECIMALS[self.unit]}f}"
        minutes, hundredths = divmod(round(degrees * 360_000), 6000)
        return f"{minutes // 60} {minutes % 60:02d} {hundredths / 100:05.2f}"


def columns_in(unit_names: Mapping[str, str]) -> list[EpochColumn]:
    """Every column that can be typed. One that `unit_names` lacks has our unit."""
    columns = []
    for column in (column for column in EPOCH_COLUMNS if column.name in STORED_NAMES):
        is_angle = column.kind is Kind.ANGLE
        offered = {unit.name: unit for unit in (_ANGLE_DECIMALS if is_angle else column.units)}
        ours = None if is_angle else next(iter(column.units), None)
        columns.append(EpochColumn(column, offered.get(unit_names.get(column.name, ""), ours)))
    return columns


def units_of(tables: Iterable[TableTop], input_angles: str | None) -> dict[str, str]:
    """By the name of a column of epochs: its unit in the first of `tables` that has it."""
    found: dict[str, str] = {}
    for table in (table for table in tables if table.kind in (*OF_OBSERVATIONS, WEATHER)):
        for column in table.columns:
            if not (column.meaning and column.meaning.units and column.unit):
                continue
            # A header may say degrees over cells that have minutes and seconds too.
            is_decimal = all(map(_DECIMAL_NUMBER.fullmatch, column.cells))
            if column.meaning.kind is Kind.ANGLE and not is_decimal:
                continue
            ends = () if table.kind == "epochs" else (1, 2)
            for one in (column.meaning, *map(column.meaning.at_end, ends)):
                found.setdefault(one.name, column.unit)
    if input_angles == "gon":
        found |= dict.fromkeys(ZENITHS, units.GON.name)
    return {name: unit for name, unit in found.items() if name in STORED_NAMES}
