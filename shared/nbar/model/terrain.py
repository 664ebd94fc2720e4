"""The ground under the lines."""

import polars as pl

PROFILE_SCHEMA = pl.Schema(
    {"from": pl.String(), "to": pl.String(), "along_m": pl.Float64(), "ground_m": pl.Float64()}
)
"""One row for each point of a line's profile. `ground_m` is null where the ground is not known."""


def no_terrain() -> pl.DataFrame:
    return pl.DataFrame(schema=PROFILE_SCHEMA)
