"""The beam of one line over its ground."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from nbar.i18n.language import Language
from nbar.method.arrays import ARCSEC, Floats
from nbar.method.ground.profile import draw_profile
from nbar.model.campaign import CampaignResults
from nbar.model.epochs import floats
from nbar.output.reports.plots.drawing import BLUE, GREY, label_of, legend

COLUMNS = ("line", "above_ground1_m", "above_ground2_m")

_EARTH, _EARTH_FILL = "#7a5c2e", "#e6dac3"


def profile(axes: Axes, results: CampaignResults, number: int, language: Language) -> None:
    """Only the ground that the method took from the terrain is drawn, and none that it assumed."""
    line = results.lines.row(number - 1, named=True)
    by_gamma_m = 2 * line["half_gamma_arcsec"] * ARCSEC * results.settings["earth_radius_m"]
    shape = draw_profile(
        line["corrected_distance_m"] or by_gamma_m,
        line["height_difference_m"],
        *_above_ground_m(results, number, line["from"]),
        _terrain(results.terrain, line["from"], line["to"]),
    )
    along_km, ground_m, assumed = shape.along_m / 1000, shape.ground_m, shape.assumed
    drawn_m = np.concatenate([shape.beam_m, ground_m[~assumed], ground_m[[0, -1]]])
    floor_m = drawn_m.min() - 0.08 * np.ptp(drawn_m)

    axes.plot(along_km, shape.beam_m, color=BLUE, label=language("beam"))
    if assumed.any():
        strip_m = np.where(assumed, floor_m, np.nan)
        label = language("ground not known")
        axes.plot(along_km, strip_m, color=GREY, linewidth=6, label=label)
    if not assumed.all():
        mapped_m = np.where(assumed, np.nan, ground_m)
        axes.fill_between(along_km, floor_m, mapped_m, color=_EARTH_FILL, linewidth=0)
        axes.plot(along_km, mapped_m, color=_EARTH, linewidth=1, label=language("ground"))
    for end, station, side in ((0, line["from"], "left"), (-1, line["to"], "right")):
        axes.plot([along_km[end]] * 2, [ground_m[end], shape.beam_m[end]], color="black")
        axes.set_title(label_of(station, 24), loc=side, fontsize=9)  # type: ignore[arg-type]
    axes.margins(x=0.01)
    axes.set_ylim(bottom=floor_m)
    axes.set(xlabel=language("Along the line, km"), ylabel=language("Height, m"))
    legend(axes, 3)


def _above_ground_m(results: CampaignResults, number: int, start: str) -> tuple[float, float]:
    """The median height of the instrument at each end, whichever way each epoch runs."""
    default_m = results.settings["above_ground_m"]
    first, second = (pl.col(f"above_ground{end}_m").fill_null(default_m) for end in (1, 2))
    is_forward = pl.col("from") == start
    return (
        results.observed.select("from", "above_ground1_m", "above_ground2_m")
        .filter(results.epochs["line"] == number)
        .select(
            at_start=pl.when(is_forward).then(first).otherwise(second).median(),
            at_end=pl.when(is_forward).then(second).otherwise(first).median(),
        )
        .row(0)
    )


def _terrain(profiles: pl.DataFrame, start: str, end: str) -> tuple[Floats, Floats] | None:
    """`along_m` and `ground_m` from `start`, whichever way the profile was given."""
    for first, second, sign in ((start, end, 1), (end, start, -1)):
        points = profiles.filter(pl.col("from") == first, pl.col("to") == second)
        if points.height:
            points = points.with_columns(pl.col("along_m") * sign).sort("along_m")
            return floats(points, "along_m"), floats(points, "ground_m")
    return None
