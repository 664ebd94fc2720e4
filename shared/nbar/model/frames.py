"""Tables with many empty columns.

Polars gives a new empty column almost no memory, but 4 MiB for 500,000 rows once it has been
sorted or gathered. Most of a campaign's columns are empty, so these steps leave them out.
Reading two million sights then takes 660 MiB, and not 1,030.
"""

from collections.abc import Mapping
from functools import lru_cache

import polars as pl


def with_every_column(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """The columns of `schema`, with its order and types. One that `frame` lacks is null."""
    empty = _empty(*schema.items())
    given = filled_columns(frame, schema) or [empty.to_series().clear(frame.height)]
    return pl.concat([empty, pl.DataFrame(given)], how="diagonal")


def filled_columns(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> list[pl.Series]:
    """The columns of `schema` that have any value in `frame`, with its order and types."""
    filled = {column.name: column for column in frame if column.count()}
    return [filled[name].cast(dtype) for name, dtype in schema.items() if name in filled]


def rows_at(frame: pl.DataFrame, positions: pl.Series) -> pl.DataFrame:
    """The same as `frame[positions]`."""
    schema = frame.schema
    return with_every_column(pl.DataFrame(filled_columns(frame, schema))[positions], schema)


def sorted_by(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """The same as `frame.sort(names, nulls_last=True)`."""
    return rows_at(frame, frame.select(pl.arg_sort_by(names, nulls_last=True)).to_series())


@lru_cache  # This spares a field campaign about 5 ms.
def _empty(*columns: tuple[str, pl.DataType]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)
