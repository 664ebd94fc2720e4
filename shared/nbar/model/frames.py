"""Steps on tables that are needed in every layer.

An expression costs Polars 0.05 to 0.5 ms, however few the rows. That adds up to most of the time
of a field campaign, so these steps do without one where the rows are few.
"""

from collections.abc import Iterable, Iterator, Mapping, Sized
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

_FEW_ROWS = 100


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


def rows_at(frame: pl.DataFrame, positions: pl.Series) -> pl.DataFrame:
    """As `frame[positions]`, which would give memory to the empty columns too."""
    schema = frame.schema
    return with_every_column(pl.DataFrame(filled_columns(frame, schema))[positions], schema)


def sorted_by(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Nulls come last."""
    return rows_at(frame, frame.select(pl.arg_sort_by(names, nulls_last=True)).to_series())


def is_null(column: pl.Series) -> NDArray[np.bool_]:
    if column.count() in (0, len(column)):
        return np.full(len(column), column.has_nulls())
    return column.is_null().to_numpy()


def distinct(column: pl.Series) -> set[Any]:
    return set((column if is_short(column) else column.unique()).to_list())


def distinct_rows(columns: list[pl.Series]) -> list[tuple[Any, ...]]:
    """In the order in which they first occur."""
    if is_short(columns[0]):
        return list(dict.fromkeys(_rows(columns)))
    return pl.DataFrame(columns).unique(maintain_order=True).rows()


def numbered_rows(columns: list[pl.Series]) -> tuple[list[tuple[Any, ...]], NDArray[np.int64]]:
    """The distinct rows in the order in which they first occur, and which of them each row is."""
    if not is_short(columns[0]):
        frame = pl.DataFrame(columns)
        rows = frame.unique(maintain_order=True)
        found = frame.join(
            rows.with_row_index(), frame.columns, nulls_equal=True, maintain_order="left"
        )
        return rows.rows(), found["index"].cast(pl.Int64).to_numpy()
    numbers: dict[tuple[Any, ...], int] = {}
    which = [numbers.setdefault(row, len(numbers)) for row in _rows(columns)]
    return list(numbers), np.array(which, np.int64)


def picked(values: pl.Series, positions: NDArray[np.int64]) -> pl.Series:
    if not is_short(positions):
        return values.gather(positions)
    cells = values.to_list()
    return pl.Series(values.name, [cells[at] for at in positions.tolist()], values.dtype)


def is_short(rows: Sized) -> bool:
    """Whether Python is done with so many rows before Polars has begun."""
    return len(rows) <= _FEW_ROWS


def joined(texts: pl.Series, separator: str) -> bytes:
    """The cells, of which none may be null, as one text in UTF-8."""
    if not is_short(texts):
        return bytes(texts.str.join(separator).cast(pl.Binary).item())
    return separator.join(texts.to_list()).encode()


def stacked(columns: list[pl.Series]) -> pl.Series:
    return pl.concat(columns, rechunk=is_short(columns[0]))


def replaced(frame: pl.DataFrame, columns: Iterable[pl.Series]) -> pl.DataFrame:
    """With these in place of the columns that have their names."""
    changed = frame.clone()
    for column in columns:
        changed.replace_column(frame.get_column_index(column.name), column)
    return changed


def _rows(columns: list[pl.Series]) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.to_list() for column in columns), strict=True)


def _nulls(schema: Mapping[str, pl.DataType], height: int) -> pl.Series:
    return empty(schema).to_series().clear(height)


@lru_cache(maxsize=64)
def _empty(columns: tuple[tuple[str, pl.DataType], ...]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)
