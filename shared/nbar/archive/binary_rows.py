"""A data frame in the binary format of PostgreSQL's COPY, which the server reads faster than CSV.

The format is in PostgreSQL's manual, under COPY. A row is the number of its cells, and then each
cell's size and bytes. A null has the size -1. All numbers are big-endian.
"""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)  # without flags or an extension
_TRAILER = b"\xff\xff"
_YEAR_2000_US = 946_684_800_000_000  # PostgreSQL counts its times from then, and Polars from 1970.

_EIGHT = np.array(8, ">i4")  # the size of every number
_Cells = tuple[NDArray[Any], NDArray[Any]]  # the sizes and the values of a column


def encoded(columns: Sequence[pl.Series]) -> bytes:
    """The columns are Int64, Float64, String, or Datetime in microseconds.

    Each cell first gets the room of its column's largest. What it leaves free is then cut out.
    """
    cells = [_cells(column) for column in columns]
    parts = [np.array(len(cells), ">i2"), *(part for cell in cells for part in cell)]
    rows = np.empty(len(columns[0]), [(str(n), part.dtype) for n, part in enumerate(parts)])
    for n, part in enumerate(parts):
        rows[str(n)] = part

    used, end = np.ones((len(rows), rows.itemsize), bool), parts[0].itemsize
    for sizes, values in cells:
        end += sizes.itemsize + values.itemsize
        if sizes is not _EIGHT and sizes.min() < values.itemsize:
            used[:, end - values.itemsize : end] = np.arange(values.itemsize) < sizes[:, None]
    return b"".join((_HEADER, rows.view(np.uint8)[used.ravel()].data, _TRAILER))


def one_row(*cells: bytes) -> bytes:
    """For a row with a large cell. A whole number is given as its eight bytes."""
    sized = (part for cell in cells for part in (struct.pack(">i", len(cell)), cell))
    return b"".join((_HEADER, struct.pack(">h", len(cells)), *sized, _TRAILER))


def _cells(column: pl.Series) -> _Cells:
    dtype, sizes = column.dtype, _EIGHT
    if isinstance(dtype, pl.String):
        return _texts(column)
    if isinstance(dtype, pl.Datetime):
        column = column.cast(pl.Int64) - _YEAR_2000_US
    if column.has_nulls():
        sizes = np.where(column.is_null().to_numpy(), -1, 8).astype(">i4")
        column = column.fill_null(0)
    return sizes, column.to_numpy().astype(">f8" if isinstance(dtype, pl.Float64) else ">i8")


def _texts(column: pl.Series) -> _Cells:
    texts = column.cast(pl.Binary).to_list()
    sizes = np.array([-1 if text is None else len(text) for text in texts], ">i4")
    return sizes, np.array([text or b"" for text in texts])
