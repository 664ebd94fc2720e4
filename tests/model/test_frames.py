"""Several of these steps go one way for few rows, and another for many."""

import polars as pl
import pytest

from nbar.model import frames

SCHEMA = {"number": pl.Int64(), "name": pl.String(), "empty": pl.Float64()}
SIZES = pytest.mark.parametrize("repeats", [1, 400])


@SIZES
def test_texts_are_joined_as_the_digest_describes(repeats):
    texts = pl.Series(["Пі́ллар", "", "a\n"] * repeats)
    assert frames.joined(texts, "\0") == b"\0".join(["Пі́ллар\0\0a\n".encode()] * repeats)


@SIZES
def test_distinct_values_and_rows(repeats):
    starts, ends = (
        pl.Series("from", ["B", "A", "B"] * repeats),
        pl.Series("to", ["C", None, "C"] * repeats),
    )
    assert frames.distinct(ends) == {"C", None}
    assert frames.distinct_rows([starts, ends]) == [("B", "C"), ("A", None)]
    rows, which = frames.numbered_rows([starts, ends])
    assert (rows, which.tolist()) == ([("B", "C"), ("A", None)], [0, 1, 0] * repeats)


@pytest.mark.parametrize("cells", [["a", None], [None, None], ["a", "b"], []])
def test_nulls_are_found(cells):
    assert frames.is_null(pl.Series(cells, dtype=pl.String)).tolist() == [c is None for c in cells]


@pytest.mark.parametrize("rows", [[], [(None, "c", None), (2, None, None), (1, "a", None)]])
def test_sorting_keeps_the_empty_columns_and_puts_nulls_last(rows):
    found = frames.sorted_by(pl.DataFrame(rows, SCHEMA, orient="row"), "number")
    assert (found.rows(), dict(found.schema)) == (rows[::-1], SCHEMA)


def test_a_table_without_any_value_keeps_its_rows():
    found = frames.with_every_column(pl.DataFrame({"other": [1, 2]}), SCHEMA)
    assert (found.rows(), dict(found.schema)) == ([(None, None, None)] * 2, SCHEMA)
