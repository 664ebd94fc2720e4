"""The distance of each epoch of one line, before and after correction."""

import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.model.times import local_time
from nbar.output.reports.plots.drawing import BLUE, GREY, ORANGE, legend, thinned, time_axis

COLUMNS = ("line", "displayed_distance_m", "corrected_distance_m")

_FEW_POINTS = 50


def distances(axes: Axes, results: CampaignResults, line: int, language: Language) -> None:
    """Displayed distances about their mean, and corrected ones about the line's result."""
    zone = results.settings["timezone"]
    rows = (
        results.epochs.select("epoch", "time", "excluded", *COLUMNS)
        .filter(pl.col("line") == line, pl.col("excluded").is_null())
        .drop_nulls("corrected_distance_m")
    )
    has_times = not rows["time"].has_nulls() and rows["time"].n_unique() > 1
    rows = rows.with_columns(x=local_time(pl.col("time"), zone) if has_times else "epoch").sort("x")
    axes.axhline(0, color=GREY, linewidth=0.8)
    displayed_m = rows.select(pl.mean("displayed_distance_m")).item()
    corrected_m = results.lines["corrected_distance_m"][line - 1]
    kinds = (
        ("displayed_distance_m", language("displayed"), displayed_m, ORANGE, "s"),
        ("corrected_distance_m", language("corrected"), corrected_m, BLUE, "o"),
    )
    for name, kind, zero_m, colour, marker in kinds:
        points = thinned(rows, name)
        axes.plot(
            points["x"].to_numpy(),
            ((points[name] - zero_m) * 1000).to_numpy(),
            marker=marker,
            markersize=4 if points.height <= _FEW_POINTS else 1.5,
            linewidth=0.6,
            color=colour,
            label=f"{kind}: {language.number(zero_m, 4)} {language('m')}",
        )
    axes.set_ylabel(language("Difference, mm"))
    if has_times:
        time_axis(axes, rows["x"], zone, language)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7))
        axes.set_xlabel(language("Epoch"))
    legend(axes, 2)
