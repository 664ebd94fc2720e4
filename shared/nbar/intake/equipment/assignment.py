"""Which items stood at each end, and the copy of their certificates that a campaign keeps."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

import polars as pl

from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.equipment.review import review_uses
from nbar.intake.equipment.table import read_certificates, table_of, with_constants
from nbar.intake.report import IntakeReport
from nbar.model.certificates import (
    Certificate,
    Items,
    constants_of,
    items_of,
    serials_in,
)
from nbar.model.epochs import ENDS, station_names
from nbar.model.sources import Source

Register = Callable[[set[str]], Source | None]
"""Gives an equipment table with the items that have these serial numbers, if it knows any."""

READING_U_MM = 0.3
"""A certificate's uncertainty leaves out the scatter of readings. This one is an assumption."""

_DISTANCES = {1: "distance_m", 2: "distance2_m"}


def add_equipment(
    epochs: pl.DataFrame,
    tables: Sequence[TextTable],
    register: Register | None,
    report: IntakeReport,
) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """The epochs with `equipment1` and `equipment2`, and every row of the items that they name.

    Each row also says in how many `epochs` it was applied. Raises InputError.
    """
    epochs = _with_equipment_of_stations(epochs, report)
    texts = {text for c in epochs["equipment1", "equipment2"] if c.count() for text in c.unique()}
    named = {serial for text in texts for serial in serials_in(text)}
    source = register(named) if named and register and not tables else None
    if source:
        tables = [table_of(source, report)]
    if not (named or tables):
        return epochs, []

    rows: list[Certificate] = []
    for table in tables:
        rows += read_certificates(table, rows)
    report.raise_problems()
    if not named:
        message = (
            "The equipment table was not used, because no observation names its items. Add the "
            "columns equipment1 and equipment2, or set equipment_at."
        )
        report.warn(notice(message))
        return epochs, []

    rows = [completed(row) for row in rows if row.serial in named]
    items = items_of(rows)
    applied = review_uses(epochs, items, report)
    first_meter, taken = _settle_constants(epochs, items, report)
    return epochs, [
        {
            **asdict(row),
            "epochs": applied[row],
            "from_register": source is not None,
            "settings_taken": taken if row.serial == first_meter else [],
        }
        for row in rows
    ]


def completed(row: Certificate) -> Certificate:
    """With the constants of its preset, and the scatter of readings."""
    if row.kind == "meter" and row.states("additive_constant_u_mm") and row.reading_u_mm is None:
        row = replace(row, reading_u_mm=READING_U_MM)
    return with_constants(row)


def _with_equipment_of_stations(epochs: pl.DataFrame, report: IntakeReport) -> pl.DataFrame:
    """An epoch's own cell wins over the setting."""
    stated = report.settings.equipment_at
    if not stated:
        return epochs
    stations = station_names(epochs)
    strays = [
        name
        for name in stated
        if name not in stations and f"equipment_at:{name}" not in report.used_settings
    ]
    if strays:
        message = (
            "The setting equipment_at names {names}, which is no station and no file of sights."
        )
        report.warn(notice(message, names=short_list(strays)))
    return epochs.with_columns(
        pl.col(f"equipment{end}").fill_null(pl.col(side).replace_strict(stated, default=None))
        for end, side in ENDS
    )


def _settle_constants(
    epochs: pl.DataFrame, items: Items, report: IntakeReport
) -> tuple[str | None, list[str]]:
    """Where the settings name no meter, the first meter of the epochs gives N its carrier.

    Returns that meter's serial number, and the settings that were taken from it.
    """
    meters = {serial: found for serial, rows in items.items() if (found := constants_of(rows))}
    if not meters:
        return None, []
    in_order, unnamed = [], pl.lit(False)
    for end, distance in _DISTANCES.items():
        column = pl.col(f"equipment{end}")
        texts = epochs[f"equipment{end}"].unique(maintain_order=True)
        own = {text: [s for s in serials_in(text) if s in meters] for text in texts}
        in_order += [serial for serials in own.values() for serial in serials]
        with_meter = column.is_in([text for text, serials in own.items() if serials])
        unnamed |= pl.col(distance).is_not_null() & ~with_meter.fill_null(False)
    lacking = epochs.filter(unnamed)["epoch"]
    report.meters_named = lacking.is_empty()

    settings = report.settings.resolved()
    offered = zip(("wavelength_nm", "reference_N"), meters[in_order[0]], strict=True)
    taken: dict[str, Any] = {k: value for k, value in offered if getattr(settings, k) is None}
    if taken and not report.meters_named:
        cause = Phrase(
            "epochs {lacking} have a distance from a meter without a preset; name that meter and "
            "give it one, or set instrument",
            lacking=short_list(lacking),
        )
        raise refusal(cause, file="settings", column="instrument")
    report.settings = replace(report.settings, **taken)

    carrier_nm = report.settings.resolved().wavelength_nm
    given_N = epochs["N1"].count() or epochs["N2"].count()
    if given_N and any(wavelength_nm != carrier_nm for wavelength_nm, _ in meters.values()):
        message = (
            "The given N were taken to be for {wavelength} nm, and were converted for the meters "
            "with another carrier. The setting wavelength_nm changes this."
        )
        report.warn(notice(message, wavelength=f"{carrier_nm:g}"))
    return in_order[0], list(taken)
