from datetime import UTC, datetime

import polars as pl
import pytest

from nbar.model.times import iso_times


@pytest.mark.parametrize(
    ("microsecond", "decimals"), [(0, ""), (500_000, ".500"), (1000, ".001"), (120, ".000120")]
)
def test_a_time_is_written_with_the_decimals_that_it_needs(microsecond, decimals):
    time, text = datetime(1994, 4, 3, 12, 0, 0, microsecond, UTC), f"1994-04-03T12:00:00{decimals}Z"
    assert iso_times(pl.DataFrame({"t": [time]}))["t"].to_list() == [text]
