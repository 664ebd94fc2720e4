"""A table from a reader that knows its file's format, so that no setting for text applies."""

from collections.abc import Mapping

import polars as pl

from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers.meanings import Field
from nbar.intake.report import IntakeReport
from nbar.model.columns import TABLES

_NOTATION = {"decimal": "point", "date_order": "dmy", "angle_unit": "deg"}


def typed_table(
    file: str, kind: str, values: pl.DataFrame, places: Mapping[str, str], report: IntakeReport
) -> TextTable:
    """`values` has ROW and columns under our names. Other columns stay in the table's cells.

    Numbers are in our units, and angles in degrees. A time with a zone is an instant; one
    without is in the setting `timezone`. A column may also be text, with a decimal point and
    the day before the month; a date without a year then takes the setting `year`.

    `places` says what the file calls a column, such as "word 22", for use in refusals.
    """
    fields = {
        column.name: Field(places.get(column.name, column.name), column, unit)
        for column in TABLES[kind]
        if column.name in values.columns
        for unit in [next(iter(column.units), None)]
    }
    cells = values.with_columns(pl.col(pl.Null).cast(pl.String))
    return TextTable(file, kind, fields, cells, report, grouped=False, notation=_NOTATION)
