"""At which sights of a target an alarm for its movement is raised, and at which it is cleared.

Wild sights must raise nothing, and often come in twos, so raising takes three in a row. An alarm
must not come and go at its limit, so it is cleared only well below it.
"""

from datetime import timedelta

import polars as pl

from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY

_VALUES = {DISPLACEMENT: "displacement_mm", VELOCITY: "velocity_mm_per_day"}
_NUMBERS = (*_VALUES.values(), "along_mm", "across_mm", "up_mm")
COLUMNS = (*_NUMBERS, *(f"{name}_u" for name in _NUMBERS), "flags")
LOOK_BACK, LOOK_BACK_SIGHTS = timedelta(days=1), 6
"""The verdict on a sight needs the sights of so long before it, and so many more."""

_SIGMAS = 2.0
_VELOCITY_SIGMAS = 3.0  # It is the length of a noisy vector, and its parts are not stored.
_CLEAR_SHARE = 0.8  # of the limit
_SIGHTS = 3


def verdicts(rows: pl.DataFrame, setting: str) -> pl.DataFrame:
    """`rows` have COLUMNS, and a `limit` that may be null. Each target's are in order of time.

    Gives those that have a value, each with its `value`, and whether it `raises` or `clears`.
    """
    value, u, limit = pl.col(_VALUES[setting]), pl.col(f"{_VALUES[setting]}_u"), pl.col("limit")
    seen = _beyond_doubt(setting)
    raises = _in_a_row(seen > limit, _SIGHTS)
    is_well_below = (value < _CLEAR_SHARE * limit) & (value + _SIGMAS * u < limit)
    is_near = (seen >= _CLEAR_SHARE * limit).fill_null(False)
    was_quiet_for_a_day = _in_a_row(~is_near, _SIGHTS) & (
        is_near.cast(pl.Int64).rolling_sum_by("time", LOOK_BACK) == 0
    )
    clears = _in_a_row(is_well_below, _SIGHTS) | was_quiet_for_a_day | limit.is_null()
    whose = ("station", "target")
    return rows.filter(value.is_not_null()).with_columns(
        value=value, raises=raises.over(whose), clears=clears.over(whose)
    )


def _beyond_doubt(setting: str) -> pl.Expr:
    """The movement without what may be noise. The angles of a far target scatter by millimetres.

    Where a station that reads two faces has found a prism in only one, its angles are often
    wrong: by 20 mm at La Valette. Such a sight counts by its distance alone.
    """
    has_one_face = pl.col("flags").str.contains("one_face")
    has_angles = ~has_one_face | _in_a_row(has_one_face, LOOK_BACK_SIGHTS)

    def clear(name: str, sigmas: float) -> pl.Expr:
        return pl.col(name) * (pl.col(name).abs() > sigmas * pl.col(f"{name}_u"))

    if setting == VELOCITY:
        return clear(_VALUES[VELOCITY], _VELOCITY_SIGMAS) * has_angles
    along, across, up = (clear(f"{part}_mm", _SIGMAS) for part in ("along", "across", "up"))
    return pl.sum_horizontal(along**2, across**2 * has_angles, up**2 * has_angles).sqrt()


def _in_a_row(holds: pl.Expr, sights: int) -> pl.Expr:
    """True at the last of so many."""
    return pl.all_horizontal(holds.shift(n).fill_null(False) for n in range(sights))
