import polars as pl
import pytest

from nbar.model import frames

SCHEMA = {"number": pl.Int64(), "name": pl.String(), "empty": pl.Float64()}


@pytest.mark.parametrize("rows", [[], [(None, "c", None), (2, None, None), (1, "a", None)]])
def test_sorting_keeps_the_empty_columns_and_puts_nulls_last(rows):
    found = frames.sorted_by(pl.DataFrame(rows, SCHEMA, orient="row"), "number")
    assert (found.rows(), dict(found.schema)) == (rows[::-1], SCHEMA)


def test_a_table_without_any_value_keeps_its_rows():
    found = frames.with_every_column(pl.DataFrame({"other": [1, 2]}), SCHEMA)
    assert (found.rows(), dict(found.schema)) == ([(None, None, None)] * 2, SCHEMA)
