"""Steps on tables that are needed in every layer.

An expression costs Polars some 10 µs for each column, however few the rows. These steps use none.
"""

from collections.abc import Mapping
from functools import lru_cache

import polars as pl


def empty(schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    return _empty(tuple(schema.items())).clone()


def with_every_column(frame: pl.DataFrame, schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """The columns of `schema`, with its order and types. One that `frame` lacks is null."""
    given = [column.cast(schema[column.name]) for column in frame if column.name in schema]
    return pl.concat([empty(schema), pl.DataFrame(given)], how="diagonal")


@lru_cache(maxsize=64)
def _empty(columns: tuple[tuple[str, pl.DataType], ...]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)
