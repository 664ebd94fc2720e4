"""Read a table of equipment: one row for each certificate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from nbar import limits
from nbar.errors import nearest
from nbar.i18n.language import Phrase
from nbar.intake.cells.gaps import without_missing
from nbar.intake.cells.text_table import TextTable
from nbar.intake.cells.times import read_dates
from nbar.intake.equipment.models import warn_of_other_meters
from nbar.intake.files.document import is_document, read_document
from nbar.intake.report import IntakeReport
from nbar.intake.table.containers import table_in_file, tables_in_document
from nbar.intake.table.values import read_values, require
from nbar.method.inputs import NOON_HEATING_K
from nbar.model.certificates import (
    CYCLIC_TERMS,
    KINDS,
    METER,
    OF_METERS_ALONE,
    REFLECTOR,
    SENSOR,
    SENSOR_VALUES,
    SEPARATORS,
    VALUES,
    Certificate,
    Items,
    items_of,
)
from nbar.model.presets import INSTRUMENTS, presets_of
from nbar.model.sources import Source

_KIND_WORDS = {
    METER: "meter|edm|total station|tachymeter|віддалемір|світловіддалемір|тахеометр",
    REFLECTOR: "reflector|prism|reflektor|prisma|відбивач|призма",
    SENSOR: "sensor|thermometer|barometer|hygrometer|датчик|термометр|барометр|гігрометр",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split("|")}
_TEXTS = ("serial", "model", "preset", "certificate")
_PAIRS = (
    ("additive_constant_mm", "additive_constant_u_mm"),
    ("scale_ppm", "scale_u_ppm"),
    *SENSOR_VALUES,
)
_OF_ONE_KIND = {METER: OF_METERS_ALONE, SENSOR: ("radiation_shield",)}
_MIDNIGHT = r"[T ]00:00(?::00(?:\.0*)?)?$"  # as a spreadsheet stores a date


def table_of(source: Source, report: IntakeReport) -> TextTable:
    if is_document(source):
        return tables_in_document(read_document(source), source, report)[0]
    return table_in_file(source, report)


class _Fault(NamedTuple):
    column: str
    cause: str


def read_certificates(table: TextTable, earlier: Sequence[Certificate] = ()) -> list[Certificate]:
    """Problems go to the table's report. The rows must not contradict the `earlier` ones."""
    values = read_values(table)
    for key in ("kind", "serial"):
        require(table, values[key], key)
    kinds = values["kind"].str.to_lowercase().replace_strict(_KINDS, default=None)
    table.refuse(
        kinds.is_null(),
        "kind",
        Phrase("the kind must be {kinds} or {last}", kinds=", ".join(KINDS[:-1]), last=KINDS[-1]),
    )
    values = values.with_columns(kinds, *_normalised(table, values))

    rows, items = [], items_of(earlier)
    numbers = pl.int_range(values.height, eager=True)
    for number, cells in enumerate(values.iter_rows(named=True)):
        if cells["kind"] and cells["serial"]:
            row = _with_preset(Certificate.of(cells), table.report)
            for key, cause in (*_faults(row), *_conflicts(row, items)):
                table.refuse(numbers == number, key, cause)
            items.setdefault(row.serial, []).append(row)
            rows.append(row)
    return rows


def with_constants(row: Certificate) -> Certificate:
    """Copy the preset's constants into the row, so that a stored revision keeps them."""
    if preset := INSTRUMENTS.get(row.preset or ""):
        return replace(row, wavelength_nm=preset.wavelength_nm, reference_N=preset.reference_N)
    return row


def _with_preset(row: Certificate, report: IntakeReport) -> Certificate:
    """The column `preset` may hold the name of a model, which then also serves as `model`."""
    if not row.preset or not (presets := presets_of(row.preset)):
        return row
    warn_of_other_meters(row.preset, report)
    model = None if row.preset.lower() in INSTRUMENTS else row.preset
    return replace(row, preset=presets[0], model=row.model or model)


def _normalised(table: TextTable, values: pl.DataFrame) -> Iterator[pl.Series]:
    for key in {"valid_from", "valid_until"} & set(values.columns):
        text = without_missing(values[key]).str.replace(_MIDNIGHT, "")
        yield read_dates(table, key, text).cast(pl.String).alias(key)
    if "preset" in values.columns:
        yield without_missing(values["preset"]).alias("preset")
    if "radiation_shield" in values.columns:
        shield = values["radiation_shield"].str.to_lowercase()  # Here "none" is no empty cell.
        yield shield.zip_with(shield == "none", without_missing(shield))
    if "register_entry" in values.columns:
        yield values["register_entry"].cast(pl.Int64, strict=False)


def _faults(row: Certificate) -> Iterator[_Fault]:
    """Each fault that a row shows on its own."""
    for key in _TEXTS:
        if len(getattr(row, key) or "") > limits.NAME_CHARACTERS:
            yield _Fault(
                key, Phrase("may have at most {most} characters", most=limits.NAME_CHARACTERS)
            )
    if SEPARATORS.search(row.serial):
        yield _Fault(
            "serial", "a serial number may hold no plus, comma or semicolon: those join several"
        )
    own = VALUES[row.kind] + _OF_ONE_KIND.get(row.kind, ())
    for key in dict.fromkeys(
        (*OF_METERS_ALONE, *VALUES[METER], *VALUES[SENSOR], "radiation_shield")
    ):
        if key not in own and row.states(key):
            yield _Fault(
                key, Phrase("a {kind} has no such value; is the kind right?", kind=row.kind)
            )
    if row.valid_from and row.valid_until and row.valid_until < row.valid_from:
        yield _Fault("valid_until", "this day is before valid_from")
    if row.radiation_shield not in (None, *NOON_HEATING_K):
        yield _Fault("radiation_shield", "the shield must be ventilated, passive or none")
    yield from _faults_of_corrections(row)
    yield from _faults_of_constants(row)


def _faults_of_corrections(row: Certificate) -> Iterator[_Fault]:
    if row.states("certificate", "valid_from", "valid_until") and not row.states_values:
        yield _Fault("certificate", "a certificate needs a correction; write 0 for none")
    for correction, u in _PAIRS:
        if row.states(u) and not row.states(correction):
            yield _Fault(correction, "an uncertainty needs its correction; write 0 for none")
    if row.states(*CYCLIC_TERMS) and row.unit_length_m is None:
        yield _Fault("unit_length_m", "cyclic terms need the unit length of the meter")


def _faults_of_constants(row: Certificate) -> Iterator[_Fault]:
    if row.preset and row.preset not in INSTRUMENTS:
        yield _Fault(
            "preset", Phrase("there is no such preset{hint}", hint=nearest(row.preset, INSTRUMENTS))
        )
    elif row.preset:
        for key in ("wavelength_nm", "reference_N"):
            own = getattr(INSTRUMENTS[row.preset], key)
            if getattr(row, key) not in (None, own):
                yield _Fault(
                    key, Phrase("contradicts the preset's {own:g}; give one or the other", own=own)
                )
    elif (row.wavelength_nm is None) != (row.reference_N is None):
        yield _Fault("reference_N", "wavelength_nm and reference_N go together")


def _conflicts(row: Certificate, items: Items) -> Iterator[_Fault]:
    others = items.get(row.serial, [])
    if others and others[0].kind != row.kind:
        yield _Fault(
            "serial",
            Phrase("a {kind} has this serial number; give each item its own", kind=others[0].kind),
        )
    elif any(
        other.valid_from == row.valid_from and {*other.quantities} & {*row.quantities}
        for other in others
    ):
        yield _Fault("valid_from", "this item has another certificate from the same day")
    if len({one.radiation_shield for one in (row, *others)} - {None}) > 1:
        yield _Fault("radiation_shield", "another row gives this sensor another shield")
    constants = {
        (one.wavelength_nm, one.reference_N) for one in map(with_constants, [row, *others])
    }
    if len(constants - {(None, None)}) > 1:
        yield _Fault("preset", "another row gives this meter another preset or other constants")
