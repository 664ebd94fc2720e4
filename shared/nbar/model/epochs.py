"""The one table of epochs that every input becomes."""

from datetime import datetime

import numpy as np
import polars as pl

from nbar.method.arrays import ARCSEC, Floats, fill_nan, mean_of_known
from nbar.model.columns import EPOCH_COLUMNS, Kind
from nbar.model.times import INSTANT

ROW = "source_row"
ENDS = ((1, "from"), (2, "to"))
"""The number of each end, and the column that names its station."""

SPREADS = {
    "distance_spread1_m": ("distance_m",),
    "distance_spread2_m": ("distance2_m",),
    **{f"z_spread{end}_arcsec": (f"z{end}_deg",) for end in (1, 2)},
    **{f"N_spread{end}": (f"N{end}", f"t{end}_c", f"p{end}_hpa") for end in (1, 2)},
}
"""How far an end's readings lie from their mean, if they disagree; and the columns of that mean."""

SCHEMA = pl.Schema(
    {
        "epoch": pl.Int64(),
        "file_number": pl.Int64(),
        ROW: pl.Int64(),
        "from": pl.String(),
        "to": pl.String(),
        "time": INSTANT,
        "z1_deg": pl.Float64(),
        "z2_deg": pl.Float64(),
        **{column.name: pl.Float64() for column in EPOCH_COLUMNS if column.kind is Kind.NUMBER},
        "earth_radius_m": pl.Float64(),  # along the line, from the station coordinates
        "sight_gap_s": pl.Float64(),  # end 2's time minus end 1's, for one-way sights
        # The height through which an end's pressure was carried from the other end's barometer.
        "p1_carried_m": pl.Float64(),
        "p2_carried_m": pl.Float64(),
        "equipment1": pl.String(),
        "equipment2": pl.String(),
        "excluded": pl.String(),
        "note": pl.String(),
        **dict.fromkeys(SPREADS, pl.Float64()),
    }
)
"""`epoch` counts from 1; `file_number` and `source_row` lead back to the upload.

The angles here are as observed, in face I. The result fields of the same names are reduced to
the marks.
"""

_NAN = np.float64(np.nan).tobytes()


def floats(values: pl.DataFrame, name: str) -> Floats:
    """A column as an array, NaN where it is null. A misspelt name raises."""
    column = values.get_column(name)
    if not column.count():
        return np.ndarray(len(column), buffer=_NAN, strides=(0,))  # It takes no memory.
    return column.cast(pl.Float64).to_numpy()


def time_span(epochs: pl.DataFrame) -> tuple[datetime | None, datetime | None]:
    """The first time and the last, if there are any."""
    first, last = epochs["time"].min(), epochs["time"].max()
    if isinstance(first, datetime) and isinstance(last, datetime):
        return first, last
    return None, None


def station_names(epochs: pl.DataFrame) -> set[str]:
    return {name for side in ("from", "to") for name in epochs[side].unique()}


def rise_m(epochs: pl.DataFrame, radius_m: float) -> Floats:
    """The height of instrument 2 above instrument 1: S·sin((z₂ − z₁)/2), and the set-up's part.

    Equal refraction at the ends cancels, which is enough for a barometer.
    """
    slope_rad = np.radians(floats(epochs, "z2_deg") - floats(epochs, "z1_deg")) / 2
    length_m = mean_of_known(floats(epochs, "distance_m"), floats(epochs, "distance2_m"))
    level_m = floats(epochs, "gamma_arcsec") * ARCSEC * radius_m
    hi1_m, hi2_m, ht1_m, ht2_m = (
        fill_nan(floats(epochs, name), 0.0) for name in ("hi1_m", "hi2_m", "ht1_m", "ht2_m")
    )
    set_up_m = ((hi2_m - ht2_m) - (hi1_m - ht1_m)) / 2
    return fill_nan(length_m * np.sin(slope_rad), level_m * np.tan(slope_rad)) + set_up_m
