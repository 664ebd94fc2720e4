"""Targets over time. A long period keeps each stretch's extremes, so no step is smoothed away."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from nbar.i18n.language import Language, translatable
from nbar.output.reports.plots.drawing import (
    BLUE,
    COLOURS,
    HALO,
    ORANGE,
    RED,
    drawn,
    label_of,
    legend,
    thinned,
    time_axis,
)
from nbar.output.reports.sections.columns import COVERAGE_FACTOR

Span = tuple[datetime, datetime]
Limits = Sequence[tuple[datetime, float | None]]
"""Each holds from its time until the next one."""

_PARTS = {
    "along_mm": translatable("Along, mm"),
    "across_mm": translatable("Across, mm"),
    "up_mm": translatable("Up, mm"),
}
LIMITED = {
    "displacement_mm": translatable("Displacement, mm"),
    "velocity_mm_per_day": translatable("Velocity, mm/day"),
}
_MOST_POINTS, _FEW_POINTS = 400, 50
_GAP_STEPS, _GAP_SHARE = 3, 0.02  # A gap is longer than so many usual steps, and this share of all.
_BAND = "#c9ddf2"
_TIME = pl.col("time")


def parts_caption(language: Language) -> str:
    return language(
        "The displacement in its three parts, with a band that holds 95 %. Below them, the change "
        "of the distance before and after correction."
    )


def parts_svg(rows: pl.DataFrame, span: Span, language: Language) -> bytes:
    """One target, as `parts_caption` describes it."""
    return _svg(lambda panels: draw_parts(panels, rows, language), span, language, 4, 4.5)


def limited_svg(
    rows: pl.DataFrame, limits: Mapping[str, Limits], span: Span, language: Language
) -> bytes:
    """One target's LIMITED columns, each with its limits."""
    return _svg(
        lambda panels: draw_limited(panels, rows, limits, span, language), span, language, 2, 4.5
    )


def together_svg(rows: dict[str, pl.DataFrame], span: Span, language: Language) -> bytes:
    """The displacement along the line of sight, of a few targets by their names."""
    return _svg(lambda panels: draw_together(panels[0], rows, language), span, language, 1, 3.3)


def draw_parts(panels: list[Axes], rows: pl.DataFrame, language: Language) -> None:
    for axes, (column, label) in zip(panels, _PARTS.items(), strict=False):
        _with_band(axes, rows, column)
        axes.set_ylabel(language(label), fontsize=8.5)
    rows = rows.drop_nulls("corrected_distance_m")  # A wrong prism has a displayed one.
    for column, label, colour in (
        ("displayed_distance_m", language("displayed"), ORANGE),
        ("corrected_distance_m", language("corrected"), BLUE),
    ):
        first_day_m = pl.col(column).filter(_TIME.min() + timedelta(days=1) > _TIME).median()
        changes = rows.select("time", mm=1000 * (pl.col(column) - first_day_m))
        _line(panels[-1], _points(changes, "mm"), "mm", color=colour, label=label)
    panels[-1].set_ylabel(language("Distance, mm"), fontsize=8.5)
    legend(panels[-1], 2)


def draw_limited(
    panels: list[Axes],
    rows: pl.DataFrame,
    limits: Mapping[str, Limits],
    span: Span,
    language: Language,
) -> None:
    for axes, (column, label) in zip(panels, LIMITED.items(), strict=True):
        _with_band(axes, rows, column)
        ends = [*(start for start, _ in limits[column][1:]), span[1]]
        for (start, limit), end in zip(limits[column], ends, strict=False):
            start, end = max(start, span[0]), min(end, span[1])
            if limit and start <= end:
                axes.plot(np.array([start, end]), [limit, limit], color=RED, linestyle="dashed")
                said = f"{language('limit')} {limit:g}".replace(".", language.decimal_mark)
                axes.annotate(
                    said,
                    (start, limit),
                    (3, 3),
                    textcoords="offset points",
                    color=RED,
                    path_effects=HALO,
                )
        axes.margins(y=0.12)
        axes.set_ylim(bottom=0)
        axes.set_ylabel(language(label))


def draw_together(axes: Axes, rows: dict[str, pl.DataFrame], language: Language) -> None:
    for (name, own), colour in zip(rows.items(), COLOURS, strict=False):
        label = f" {label_of(name, 11)}"
        _line(axes, _points(own, "along_mm"), "along_mm", color=colour, label=label)
    axes.set_ylabel(language("Along, mm"))
    legend(axes, 4)


def _svg(
    draw: Callable[[list[Axes]], None],
    span: Span,
    language: Language,
    panels: int,
    height_in: float,
) -> bytes:
    def with_times(all_axes: list[Axes]) -> None:
        start, end = span
        margin = max((end - start) / 100, timedelta(minutes=1))
        all_axes[-1].xaxis_date()
        all_axes[-1].set_xlim(start - margin, end + margin)  # type: ignore[arg-type]
        draw(all_axes)
        time_axis(all_axes[-1], pl.Series(span), "UTC", language)
        all_axes[-1].figure.align_ylabels()

    return drawn(with_times, language, panels, (5.2, height_in))


def _with_band(axes: Axes, rows: pl.DataFrame, column: str) -> None:
    points = _points(rows.select("time", column, f"{column}_u"), column)
    times, values, u = (one.to_numpy() for one in points)
    margin = COVERAGE_FACTOR * u
    if points.height <= _FEW_POINTS:
        axes.vlines(times, values - margin, values + margin, color=_BAND)
    axes.fill_between(times, values - margin, values + margin, color=_BAND, linewidth=0)
    _line(axes, points, column, color=BLUE)


def _points(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The rows to draw. An empty row stands in each gap, so that no line crosses it."""
    rows = rows.drop_nulls(column)
    step = _TIME.diff()
    least = pl.max_horizontal(_GAP_STEPS * step.median(), _GAP_SHARE * (_TIME.max() - _TIME.min()))
    gaps = rows.select((_TIME - step / 2).filter(step > least).cast(rows.schema["time"]))
    return pl.concat([thinned(rows, column, _MOST_POINTS), gaps], how="diagonal").sort("time")


def _line(axes: Axes, points: pl.DataFrame, column: str, **style: Any) -> None:
    """A point that has no neighbour would not show without a mark."""
    values = points[column].to_numpy()
    is_empty = np.pad(np.isnan(values), 1, constant_values=True)
    is_marked = (is_empty[:-2] & is_empty[2:]) | (points.height <= _FEW_POINTS)
    marks = {"marker": "o", "markersize": 2.5, "markevery": is_marked.tolist()}
    axes.plot(points["time"].to_numpy(), values, linewidth=0.9, **marks, **style)
