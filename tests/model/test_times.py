from datetime import UTC, datetime

import polars as pl
import pytest

from nbar.model.times import iso_time, iso_times


@pytest.mark.parametrize(
    ("microsecond", "decimals"), [(0, ""), (500_000, ".500"), (1000, ".001"), (120, ".000120")]
)
def test_one_time_and_a_column_of_times_are_written_alike(microsecond, decimals):
    time, text = datetime(1994, 4, 3, 12, 0, 0, microsecond, UTC), f"1994-04-03T12:00:00{decimals}Z"
    assert iso_time(time) == text
    for rows in (1, 1000):
        assert iso_times(pl.DataFrame({"t": [time] * rows}))["t"].to_list() == [text] * rows
