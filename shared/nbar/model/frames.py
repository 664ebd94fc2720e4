"""Steps on tables that are needed in every layer.

An expression costs Polars some 10 µs for each column, however few the rows. These steps use none.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import polars as pl

_FEW_ROWS = 500


def empty(schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    return _empty(tuple(schema.items())).clone()


def with_every_column(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """The columns of `schema`, with its order and types. One that `frame` lacks is null."""
    given = filled_columns(frame, schema) or [_nulls(schema, frame.height)]
    return pl.concat([empty(schema), pl.DataFrame(given)], how="diagonal")


def filled_columns(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> list[pl.Series]:
    """Those columns of `schema` that have any value in `frame`, with its order and types."""
    found = dict(zip(frame.columns, frame.get_columns(), strict=True))
    wanted = [(found[name], dtype) for name, dtype in schema.items() if name in found]
    return [c.cast(dtype) for c, dtype in wanted if c.count()]


def distinct(column: pl.Series) -> set[Any]:
    return set((column.unique() if len(column) > _FEW_ROWS else column).to_list())


def _nulls(schema: Mapping[str, pl.DataType], height: int) -> pl.Series:
    return empty(schema).to_series().clear(height)


@lru_cache(maxsize=64)
def _empty(columns: tuple[tuple[str, pl.DataType], ...]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)
