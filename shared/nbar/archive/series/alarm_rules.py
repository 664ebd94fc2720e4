"""At which sights of a target an alarm for its movement is raised, and at which it is cleared.

One wild sight must raise nothing, so raising takes two in a row. An alarm must not come and go at
its limit, so it is cleared only well below it.
"""

from datetime import timedelta

import polars as pl

from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY

VALUES = {DISPLACEMENT: "displacement_mm", VELOCITY: "velocity_mm_per_day"}
_PARTS = {DISPLACEMENT: ("along_mm", "across_mm", "up_mm"), VELOCITY: ("velocity_mm_per_day",)}
COLUMNS = tuple(
    f"{name}{end}"
    for name in ("displacement_mm", *_PARTS[DISPLACEMENT], *_PARTS[VELOCITY])
    for end in ("", "_u")
)
LOOK_BACK, LOOK_BACK_SIGHTS = timedelta(days=1), 6
"""The verdict on a sight needs the sights of so long before it, and so many more."""

_SIGMAS = 2.0
_CLEAR_SHARE = 0.8  # of the limit
_CLEAR_SIGHTS = 3
_FAR_APART = timedelta(hours=8)


def verdicts(rows: pl.DataFrame, setting: str) -> pl.DataFrame:
    """`rows` are one target's, in order, with COLUMNS and `limit`, which is null if there is none.

    Gives `time`, `value`, `limit`, `raises` and `clears` for those that have a value.
    """
    value, u, limit = pl.col(VALUES[setting]), pl.col(f"{VALUES[setting]}_u"), pl.col("limit")
    # The angles of a far target scatter by millimetres. A part within its noise counts as 0.
    parts = [(pl.col(name), pl.col(f"{name}_u")) for name in _PARTS[setting]]
    seen = pl.sum_horizontal(pl.when(x.abs() > _SIGMAS * x_u).then(x**2) for x, x_u in parts).sqrt()

    is_over = (seen > limit).fill_null(False)
    raises = _in_a_row(is_over, 2)
    if setting == VELOCITY:
        # With few sights, a velocity is measured from one of them, so a wild one shows twice.
        raises &= (pl.col("time").diff() < _FAR_APART) | _in_a_row(is_over, 3)
    is_well_below = (value < _CLEAR_SHARE * limit) & (value + _SIGMAS * u < limit)
    is_near = (seen >= _CLEAR_SHARE * limit).fill_null(False)
    was_quiet_for_a_day = _in_a_row(~is_near, _CLEAR_SIGHTS) & (
        is_near.cast(pl.Int64).rolling_sum_by("time", LOOK_BACK) == 0
    )
    clears = _in_a_row(is_well_below, _CLEAR_SIGHTS) | was_quiet_for_a_day | limit.is_null()
    return rows.filter(value.is_not_null()).select(
        "time", value.alias("value"), limit, raises=raises, clears=clears
    )


def _in_a_row(holds: pl.Expr, sights: int) -> pl.Expr:
    """True at the last of so many."""
    return pl.all_horizontal(holds.shift(n).fill_null(False) for n in range(sights))
