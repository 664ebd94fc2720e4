"""What all plots share. Their text is drawn as outlines, so users' names never become markup."""

import io
import threading
import warnings
from collections.abc import Callable

import polars as pl
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter

from nbar.errors import clip
from nbar.i18n.language import Language

MOST_POINTS = 600
BLUE, ORANGE, GREEN, GREY, RED = "#0b5cad", "#c2570c", "#0f7b5f", "#9aa5b1", "#b3261e"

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


def thinned(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """At most 600 rows: the lowest and the highest of each stretch, so no extreme is lost."""
    rows = rows.drop_nulls(column)
    if rows.height <= MOST_POINTS:
        return rows
    position, value = pl.col("position"), pl.col(column)
    extremes = (
        rows.select(column)
        .with_row_index("position")
        .group_by(stretch=position * (MOST_POINTS // 2) // rows.height)
        .agg(low=position.get(value.arg_min()), high=position.get(value.arg_max()))
    )
    return rows[pl.concat([extremes["low"], extremes["high"]]).unique().sort()]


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
