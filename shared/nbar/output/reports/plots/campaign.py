"""Plots of a whole campaign."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.model.times import local_time
from nbar.output.reports.plots.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    label_of,
    legend,
    thinned,
)
from nbar.output.reports.sections.columns import COVERAGE_FACTOR

COLUMNS = (
    "epoch",
    "line",
    "time",
    "k",
    "N1",
    "N2",
    "closure_N",
    "refined_N_bar",
    "refined_N_bar_u",
)

_MOST_NAMED = 8
_MARKERS = "osD^vP<>"


def k_by_time_of_day(axes: Axes, results: CampaignResults, language: Language) -> None:
    clock = local_time(pl.col("time"), results.settings["timezone"]).dt
    rows = (
        _counted(results)
        .with_columns(hour=clock.hour() + clock.minute() / 60)
        .drop_nulls("hour")
        .sort("hour")
    )
    columns, longest = (2, 13) if results.lines.height <= 6 else (3, 8)
    rest = thinned(rows.filter(pl.col("line") > _MOST_NAMED), "k")
    if rest.height:
        axes.plot(rest["hour"], rest["k"], ".", color=GREY, label=language("Other lines"))
    for n, (line, start, end) in enumerate(
        results.lines.head(_MOST_NAMED).select("line", "from", "to").rows()
    ):
        own = thinned(rows.filter(pl.col("line") == line), "k")
        label = f" {label_of(start, longest)} – {label_of(end, longest)}"
        axes.plot(own["hour"], own["k"], _MARKERS[n], color=COLOURS[n], label=label)
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3), ylabel="k")
    axes.set_xlabel(f"{language('Hour of the day')}, {results.settings['timezone']}")
    legend(axes, columns)


def refractivity(axes: Axes, results: CampaignResults, language: Language) -> None:
    rows = _counted(results)
    for name, label, marker, colour in (
        ("N1", "N₁", "^", ORANGE),
        ("N2", "N₂", "v", GREEN),
    ):
        end = thinned(rows, name)
        axes.plot(end["epoch"], end[name], marker, color=colour, label=label, fillstyle="none")
    mean = thinned(rows, "refined_N_bar")
    x, y, u = (mean[name].to_numpy() for name in ("epoch", "refined_N_bar", "refined_N_bar_u"))
    axes.errorbar(
        x,
        y,
        COVERAGE_FACTOR * u,
        fmt="o",
        markersize=2.5,
        capsize=2,
        color=BLUE,
        label="N̄ ± (95 %)",
    )
    _by_epoch(axes, "N", language)


def closure(axes: Axes, results: CampaignResults, language: Language) -> None:
    """δN is the difference of two values that each have the error m_N."""
    band = COVERAGE_FACTOR * np.sqrt(2) * results.summary["m_N"]
    axes.axhspan(-band, band, color="#dbe9f7", zorder=0, label="± (95 %)")
    axes.axhline(0, color=GREY, linewidth=0.8)
    rows = thinned(_counted(results), "closure_N")
    axes.plot(rows["epoch"], rows["closure_N"], "o", color=BLUE, label="δN")
    axes.use_sticky_edges = False
    _by_epoch(axes, "δN", language)


def _by_epoch(axes: Axes, quantity: str, language: Language) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7))
    axes.set(xlabel=language("Epoch"), ylabel=quantity)
    legend(axes, 3)


def _counted(results: CampaignResults) -> pl.DataFrame:
    return results.epochs.select(*COLUMNS, "excluded").filter(pl.col("excluded").is_null())
