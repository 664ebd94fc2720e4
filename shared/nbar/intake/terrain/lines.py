"""The lines that need a profile, and the test of whether a profile fits its line."""

import polars as pl

from nbar.errors import list_of_lines
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport

FROM_TO = ("from", "to")
PAIR = pl.struct(first=pl.min_horizontal(FROM_TO), second=pl.max_horizontal(FROM_TO))
"""A key that is the same for the line A – B and the line B – A."""

_SCALE_TOLERANCE = 0.005  # covers a map projection, and a length at sea level
_LAST_STEP_M = 30.0  # a profile with an even step may stop short of the far station


def lines_of(epochs: pl.DataFrame, earth_radius_m: float) -> pl.DataFrame:
    """Each line, in the direction of its first epoch, with its rough lengths."""
    z_bar_rad = ((180 + pl.col("z1_deg") - pl.col("z2_deg")) / 2).radians()
    by_gamma_m = (pl.col("gamma_arcsec") / 3600).radians() * earth_radius_m / z_bar_rad.sin()
    slope_m = pl.coalesce("distance_m", "distance2_m", by_gamma_m)
    above_ground_m = pl.max_horizontal(0.0, pl.selectors.starts_with("above_ground"))
    return (
        epochs.group_by(pair=PAIR, maintain_order=True)
        .agg(
            pl.first(*FROM_TO),
            slope_m=slope_m.median(),
            horizontal_m=(slope_m * z_bar_rad.sin()).median(),
            above_ground_m=above_ground_m.max(),
        )
        .drop("pair")
    )


def keep_fitting(profiles: pl.DataFrame, lines: pl.DataFrame, report: IntakeReport) -> pl.DataFrame:
    """The profiles that run from one station of their line to the other."""
    tolerance_m = _SCALE_TOLERANCE * pl.col("slope_m")
    tolerance_m += (0.05 * pl.col("slope_m")).clip(upper_bound=_LAST_STEP_M)
    fits = (pl.col("start_m") <= tolerance_m) & pl.col("end_m").is_between(
        pl.col("horizontal_m") - tolerance_m, pl.col("slope_m") + tolerance_m
    )
    misfits = (
        profiles.group_by(pair=PAIR, maintain_order=True)
        .agg(pl.first(*FROM_TO), start_m=pl.min("along_m"), end_m=pl.max("along_m"))
        .join(lines.select("slope_m", "horizontal_m", pair=PAIR), on="pair", maintain_order="left")
        .filter(~fits)
    )
    if misfits.height:
        first = misfits.row(0, named=True)
        message = (
            "The terrain profile does not fit the length of {lines}, and was not used. The first "
            "of these profiles runs from {start} to {end} m, but its line is {length} m long."
        )
        start, end, length = (f"{first[key]:.0f}" for key in ("start_m", "end_m", "horizontal_m"))
        report.warn(notice(message, lines=names(misfits), start=start, end=end, length=length))
    return without(profiles, misfits)


def without(table: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """The rows of `table` that belong to none of `lines`."""
    return table.join(lines, on=FROM_TO, how="anti", maintain_order="left")


def names(table: pl.DataFrame) -> str:
    """The first few lines that occur in `table`, for a warning."""
    return list_of_lines(table.select(FROM_TO).unique(maintain_order=True).iter_rows())
