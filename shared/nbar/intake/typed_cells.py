"""Cells that a user typed, to correct a stored epoch or to add one. They are read as a file is."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import polars as pl

from nbar.errors import InputError, nearest, refusal
from nbar.i18n.language import Phrase
from nbar.intake.cells.angles import fold_face
from nbar.intake.cells.text_table import TextTable
from nbar.intake.epoch_table import read_epochs
from nbar.intake.headers import meanings
from nbar.intake.report import IntakeReport
from nbar.intake.table.typed import typed_table
from nbar.intake.table.values import read_values
from nbar.model import units
from nbar.model.columns import EPOCH_COLUMNS, Kind
from nbar.model.epochs import ROW, SCHEMA
from nbar.model.settings import Settings
from nbar.model.times import iso_times

Typed = Mapping[int, Mapping[str, str | float | None]]
"""By the number of a row: its cells, each under any header that a file may have."""

STORED_NAMES = {
    column.name: stored
    for column in EPOCH_COLUMNS
    if (stored := f"{column.name}_deg" if column.kind is Kind.ANGLE else column.name) in SCHEMA
    and column.name != "excluded"
}
"""The columns that can be typed, each with its name in the table of epochs."""


def read_cells(typed: Typed, settings: Settings, row_name: str) -> dict[int, dict[str, Any]]:
    """The same cells under their stored names, in our units, with times as ISO text.

    Raises InputError, whose problems name their place as `row_name` and the row's number.
    """
    groups: dict[tuple[str, bool], dict[int, Any]] = defaultdict(dict)
    for row, cells in typed.items():
        for header, value in cells.items():
            groups[header, isinstance(value, int | float)][row] = value
    values: dict[int, dict[str, Any]] = {row: {} for row in typed}
    # The settings decimal and date_order describe the files, and not what is typed here.
    with _placed(replace(settings, decimal="point", date_order=None), row_name) as report:
        for (header, _), by_row in groups.items():
            name, column = _read_column(header, by_row, report)
            for row, value in zip(by_row, column, strict=True):
                if name in values[row]:
                    raise refusal("this value is given twice", row=row, column=header)
                values[row][name] = value
            if report.warnings:  # Assume nothing, because the user can type the cell again.
                cause = "a cell here is incomplete or holds an error; type its whole value"
                raise refusal(cause, column=header)
    return values


def check_epochs(epochs: pl.DataFrame, settings: Settings, row_name: str) -> None:
    """Refuse rows of `epochs` that would be refused in a file. `epoch` numbers the rows."""
    ours = {name: stored for name, stored in STORED_NAMES.items() if stored in epochs.columns}
    values = epochs.select(pl.col("epoch").alias(ROW), **ours)
    with _placed(settings, row_name) as report:
        read_epochs(typed_table("", "epochs", values, ours, report))


def as_epochs(values: Mapping[int, Mapping[str, Any]]) -> pl.DataFrame:
    """What `read_cells` gave, as a table with `epoch` and every column that can be typed."""
    schema = {name: SCHEMA[name] for name in ("epoch", *STORED_NAMES.values())}
    rows = [{"epoch": number, **cells} for number, cells in values.items()]
    as_text = pl.DataFrame(rows, schema | {"time": pl.String()})
    return as_text.with_columns(pl.col("time").str.to_datetime("%+", time_zone="UTC"))


def as_document(rows: Sequence[Mapping[str, str | float | None]], settings: Settings) -> bytes:
    """New epochs as a JSON file, whose numbers and times no setting can change."""
    values = read_cells(dict(enumerate(rows, 1)), settings, Phrase("new row"))
    check_epochs(as_epochs(values), settings, Phrase("new row"))
    in_gon = {f"z{end}_deg": f"z{end}_gon" for end in (1, 2) if f"z{end}_gon" in rows[0]}
    epochs = [
        {
            in_gon.get(name, name): round(value / units.GON.scale, 10) if name in in_gon else value
            for name, value in cells.items()
            if value is not None
        }
        for cells in values.values()
    ]
    return json.dumps({"epochs": epochs}, ensure_ascii=False, indent=1).encode()


def _place(row_name: str, number: int) -> str:
    return Phrase("{name} {number}", name=row_name, number=number)


def _read_column(header: str, cells: dict[int, Any], report: IntakeReport) -> tuple[str, pl.Series]:
    field = meanings.match_header(meanings.Heading(header), "epochs", meanings.ColumnMapping({}))
    if field is None or field.key not in STORED_NAMES:
        hint = nearest(header, STORED_NAMES.values())
        raise refusal(
            Phrase("this is no column that can be typed{hint}", hint=hint), column=header[:80]
        )
    if field.unit is None and field.column.kind is Kind.NUMBER and len(field.column.units) > 1:
        cause = Phrase("name the unit too, as in {name}", name=field.column.name)
        raise refusal(cause, column=header[:80])
    if field.column.kind is Kind.NUMBER and isinstance(next(iter(cells.values())), int | float):
        column = pl.Series([float(value) for value in cells.values()])
    else:
        texts = ["" if value is None else str(value).strip() for value in cells.values()]
        column = pl.Series(texts, dtype=pl.String).replace("", None)
    frame = pl.DataFrame({ROW: list(cells), field.key: column})
    table = TextTable(header, "epochs", {field.key: field}, frame, report, grouped=False)
    if column.dtype == pl.String and field.column.kind in (Kind.NUMBER, Kind.ANGLE):
        _with_decimal_points(table, field.key)
    values = read_values(table).select(field.key)
    found = iso_times(values).to_series()
    return STORED_NAMES[field.key], fold_face(found) if field.column.kind is Kind.ANGLE else found


def _with_decimal_points(table: TextTable, key: str) -> None:
    """A typed point always marks decimals. So does a comma, unless it could mark thousands."""
    cause = "the comma could mark decimals or thousands; type a decimal point"
    table.refuse(table.text(key).str.contains(r"^\D?[1-9]\d{0,2},\d{3}$"), key, cause)
    table.cells = table.cells.with_columns(pl.col(key).str.replace(r"^([^.,]*),(\d*\D*)$", "$1.$2"))


@contextmanager
def _placed(settings: Settings, row_name: str) -> Iterator[IntakeReport]:
    report = IntakeReport(settings)
    with report.collecting():
        yield report
    try:
        report.raise_problems()
    except InputError as error:
        placed = [
            replace(problem, file=problem.row and _place(row_name, problem.row), row=None, cells={})  # type: ignore[arg-type]
            for problem in error.problems
        ]
        raise InputError(placed, error.count) from None
