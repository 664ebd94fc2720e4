"""One row of an equipment table, and the choice of the rows that hold on a day."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

import polars as pl

from nbar.model.times import local_time

METER, REFLECTOR, SENSOR = KINDS = ("meter", "reflector", "sensor")
SEPARATORS = re.compile(r"[+;,]")
"""What stands between the serial numbers of the items at one end."""

CYCLIC_TERMS = ("cyclic_sin1_mm", "cyclic_cos1_mm", "cyclic_sin2_mm", "cyclic_cos2_mm")
SENSOR_VALUES = (
    ("t_correction_k", "t_u_k"),
    ("p_correction_hpa", "p_u_hpa"),
    ("rh_correction_pct", "rh_u_pct"),
)
_CONSTANT = ("additive_constant_mm", "additive_constant_u_mm")
_SCALE, _CYCLIC = ("scale_ppm", "scale_u_ppm"), (*CYCLIC_TERMS, "cyclic_u_mm")
QUANTITIES = {columns[0]: columns for columns in (_CONSTANT, _SCALE, _CYCLIC, *SENSOR_VALUES)}
"""What can be calibrated on its own. Each quantity has the name of the first of its columns."""
VALUES = {
    METER: (*_CONSTANT, *_SCALE, *_CYCLIC),
    REFLECTOR: _CONSTANT,
    SENSOR: tuple(name for pair in SENSOR_VALUES for name in pair),
}
"""The corrections and uncertainties that a certificate may state, by the kind of its item."""
OF_METERS_ALONE = ("preset", "wavelength_nm", "reference_N", "unit_length_m", "reading_u_mm")


@dataclass(frozen=True)
class Certificate:
    """The values are as printed. Revisions store them by name, so a new field needs a default.

    A row that states no correction and no uncertainty only describes its item.
    """

    kind: str
    serial: str
    model: str | None = None
    preset: str | None = None
    wavelength_nm: float | None = None
    reference_N: float | None = None
    certificate: str | None = None
    valid_from: str | None = None  # both as YYYY-MM-DD
    valid_until: str | None = None
    coverage_factor: float | None = None
    additive_constant_mm: float | None = None
    additive_constant_u_mm: float | None = None
    scale_ppm: float | None = None
    scale_u_ppm: float | None = None
    unit_length_m: float | None = None
    cyclic_sin1_mm: float | None = None
    cyclic_cos1_mm: float | None = None
    cyclic_sin2_mm: float | None = None
    cyclic_cos2_mm: float | None = None
    cyclic_u_mm: float | None = None
    reading_u_mm: float | None = None
    t_correction_k: float | None = None
    t_u_k: float | None = None
    p_correction_hpa: float | None = None
    p_u_hpa: float | None = None
    rh_correction_pct: float | None = None
    rh_u_pct: float | None = None
    register_entry: int | None = None
    radiation_shield: str | None = None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Certificate":
        return cls(**{field.name: row[field.name] for field in fields(cls) if field.name in row})

    @property
    def states_values(self) -> bool:
        return self.states(*VALUES[self.kind])

    @property
    def quantities(self) -> list[str]:
        return [name for name, columns in QUANTITIES.items() if self.states(*columns)]

    def states(self, *names: str) -> bool:
        return any(getattr(self, name) is not None for name in names)

    def standard_u(self, name: str) -> float | None:
        """The uncertainty in the column `name`, divided by the coverage factor."""
        printed: float | None = getattr(self, name)
        return None if printed is None else printed / (self.coverage_factor or 1)

    def covers(self, day: date) -> bool:
        return (self.valid_from or "") <= day.isoformat() <= (self.valid_until or "9")


Items = dict[str, list[Certificate]]
"""The rows of each item, by its serial number."""


def items_of(rows: Iterable[Certificate]) -> Items:
    items: Items = {}
    for row in rows:
        items.setdefault(row.serial, []).append(row)
    return items


def serials_in(text: str | None) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, SEPARATORS.split(text or "")))))


def covering(day: date | None, rows: Sequence[Certificate]) -> dict[str, list[Certificate]]:
    """For each quantity that an item's rows give: those that cover the day, the latest first.

    Without a day, every row counts as covering it.
    """
    found: dict[str, list[Certificate]] = {name: [] for row in rows for name in row.quantities}
    for row in sorted(rows, key=lambda row: row.valid_from or "", reverse=True):
        for name in row.quantities if day is None or row.covers(day) else ():
            found[name].append(row)
    return found


def valid_on(day: date | None, rows: Sequence[Certificate]) -> dict[str, Certificate]:
    """For each quantity, the latest row that covers the day; without a day, its only row."""
    return {
        name: found[0]
        for name, found in covering(day, rows).items()
        if len(found) == 1 or (found and day)
    }


def constants_of(rows: Sequence[Certificate]) -> tuple[float, float] | None:
    """A meter's carrier in nm and its reference refractivity, from any row, even an expired one."""
    for row in rows:
        if row.wavelength_nm and row.reference_N:
            return row.wavelength_nm, row.reference_N
    return None


def shield_of(rows: Sequence[Certificate]) -> str | None:
    """A sensor's radiation shield. It outlasts the sensor's certificates."""
    return next((row.radiation_shield for row in rows if row.radiation_shield), None)


def uses(epochs: pl.DataFrame, end: int, timezone: str) -> pl.DataFrame:
    """For each epoch: the `serials` at this end, and the local `day`."""
    local = local_time(pl.col("time"), timezone)
    return epochs.select(serials=f"equipment{end}", day=local.dt.date())
