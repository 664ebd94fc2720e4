"""Rows and blocks of text as columns, without the space around each cell."""

from collections.abc import Iterator

import polars as pl

from nbar.intake.rows import SPACE, Block, Records, Row
from nbar.model.epochs import ROW

_BATCH_CELLS = 100_000

_Part = tuple[list[pl.Series], list[int]]


def trimmed_parts(
    records: Records, width: int, keys: dict[int, str], watched: list[int]
) -> Iterator[tuple[pl.DataFrame, list[int]]]:
    """Tables of ROW and of the columns at the positions `keys`, with null in each blank cell.

    Rows that are blank in all of these are left out. With each table come those of the positions
    `watched` at which it had any text.
    """
    for columns, filled in _parts(records, width, keys, watched):
        frame = pl.DataFrame(columns)
        if all(column.has_nulls() for column in columns[1:]):
            frame = frame.filter(pl.any_horizontal(pl.col(pl.String).is_not_null()))
        yield frame, filled


def _parts(
    records: Records, width: int, keys: dict[int, str], watched: list[int]
) -> Iterator[_Part]:
    batch: list[Row] = []
    for record in records:
        if batch and (isinstance(record, Block) or len(batch) * width > _BATCH_CELLS):
            yield _of_rows(batch, width, keys, watched)
            batch = []
        if isinstance(record, Block):
            yield _of_block(record, keys, watched)
        else:
            batch.append(record)
    if batch:
        yield _of_rows(batch, width, keys, watched)


def _of_rows(rows: list[Row], width: int, keys: dict[int, str], watched: list[int]) -> _Part:
    texts: list[str] = []  # row after row
    for _, cells in rows:
        texts += cells if len(cells) == width else cells + [""] * (width - len(cells))
    columns = [pl.Series(ROW, [row for row, _ in rows], pl.Int64)]
    for at, key in keys.items():
        trimmed = [text.strip(SPACE) or None for text in texts[at::width]]
        columns.append(pl.Series(key, trimmed, pl.String))
    return columns, [at for at in watched if any(texts[at::width])]


def _of_block(block: Block, keys: dict[int, str], watched: list[int]) -> _Part:
    cells, first = block.cells, block.first_row
    columns = [pl.int_range(first, first + cells.height, eager=True).alias(ROW)]
    columns += [cells.to_series(at).alias(key) for at, key in keys.items()]
    return columns, [at for at in watched if cells.to_series(at).count()]
