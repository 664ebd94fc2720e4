"""What all plots share. Their text is drawn as outlines, so users' names never become markup."""

import io
import threading
import warnings
from collections.abc import Callable
from datetime import timedelta

import polars as pl
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from nbar.errors import clip
from nbar.i18n.language import Language

MOST_POINTS = 600
BLUE, ORANGE, GREEN, GREY, RED = "#0b5cad", "#c2570c", "#0f7b5f", "#9aa5b1", "#b3261e"
COLOURS = (BLUE, ORANGE, GREEN, "#8a3ffc", RED, "#00838f", "#7a6a00", "#5f6368")
HALO = [withStroke(linewidth=3, foreground="white")]  # keeps a text readable over lines

_STYLE = {
    "text.parse_math": False,
    "svg.hashsalt": "nbar",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "lines.markersize": 4,
}
_MATPLOTLIB = threading.Lock()  # Its settings are global.


def drawn(
    draw: Callable[[list[Axes]], None],
    language: Language,
    panels: int,
    size_in: tuple[float, float],
) -> bytes:
    output = io.BytesIO()
    with _MATPLOTLIB, rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = FigureCanvasSVG(Figure(figsize=size_in, dpi=72)).figure
        all_axes = list(figure.subplots(panels, sharex=True, squeeze=False).flat)
        for axis in (axis for axes in all_axes for axis in (axes.xaxis, axes.yaxis)):
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, language)))
        draw(all_axes)
        ConstrainedLayoutEngine().execute(figure)  # With a layout of its own, it is drawn twice.
        figure.savefig(output, format="svg", metadata={"Date": None, "Creator": None})
    return output.getvalue()


def thinned(rows: pl.DataFrame, column: str, most: int = MOST_POINTS) -> pl.DataFrame:
    """At most so many rows: the lowest and the highest of each stretch, so no extreme is lost."""
    rows = rows.drop_nulls(column)
    if rows.height <= most:
        return rows
    position, value = pl.col("position"), pl.col(column)
    extremes = (
        rows.select(column)
        .with_row_index("position")
        .group_by(stretch=position * (most // 2) // rows.height)
        .agg(low=position.get(value.arg_min()), high=position.get(value.arg_max()))
    )
    return rows[pl.concat([extremes["low"], extremes["high"]]).unique().sort()]


def time_axis(axes: Axes, times: pl.Series, zone: str, language: Language) -> None:
    """`times` are in order, and are those of a clock in `zone`."""
    span = times[-1] - times[0]
    if span > timedelta(days=3):
        pattern, label = language.date_format, f"{language('Date')}, {zone}"
    else:
        pattern = "%H:%M" if span > timedelta(minutes=5) else "%H:%M:%S"
        dates = dict.fromkeys(time.strftime(language.date_format) for time in (times[0], times[-1]))
        label = f"{' – '.join(dates)}, {zone}"
    most_ticks = 6 if pattern == language.date_format else 8
    axes.tick_params("x", labelsize=8.5)
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=2, maxticks=most_ticks))
    axes.xaxis.set_major_formatter(DateFormatter(pattern))
    axes.set_xlabel(label)


def _tick(value: float, language: Language) -> str:
    return f"{round(value, 9):z.11g}".replace(".", language.decimal_mark).replace("-", "−")


def legend(axes: Axes, columns: int) -> None:
    # Labels are set afterwards, because matplotlib hides those that begin with an underscore.
    handles, labels = axes.get_legend_handles_labels()
    axes.figure.legend(
        handles,
        [label.removeprefix(" ") for label in labels],
        loc="outside lower center",
        ncols=columns,
        fontsize=9,
        columnspacing=1.2,
        handletextpad=0.4,
    )


def label_of(name: str, longest: int) -> str:
    return " ".join(clip(name, longest).split())
