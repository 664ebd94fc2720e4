"""The plan of one station's targets, with an arrow for each level displacement."""

import math
from itertools import product

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Ellipse
from matplotlib.transforms import Bbox

from nbar.i18n.language import Language, translatable
from nbar.method.arrays import Floats
from nbar.model.epochs import floats
from nbar.output.reports.plots.drawing import (
    BLUE,
    GREEN,
    GREY,
    HALO,
    RED,
    drawn,
    label_of,
    legend,
)

_WIDE_IN, _TALL_IN = (5.2, 4.4), (5.2, 6.0)
_AMBER = "#d99a00"
_LONGEST_ARROW = 0.2  # of the plan's extent
_ELLIPSE_SIGMAS = math.sqrt(-2 * math.log(0.05))  # 95 % in two dimensions
_LABEL_PT = 8
_MOST_LABELS = 100

_STATE, _IS_REFERENCE = pl.col("state"), pl.col("is_reference")
# The shapes differ as well as the colours, for a print in grey.
_KINDS = (
    (_STATE == "still", translatable("no movement seen"), GREY, "o"),
    (_STATE == "displaced", translatable("displaced"), _AMBER, "s"),
    (_STATE == "lost", translatable("not seen lately"), "black", "x"),
    (_IS_REFERENCE & (_STATE != "lost"), translatable("reference"), GREEN, "^"),
    (_STATE == "moving", translatable("moving"), RED, "D"),
)


def located(targets: pl.DataFrame) -> pl.DataFrame:
    """The targets that a plan can show. Some files have no horizontal directions."""
    return targets.drop_nulls(("distance_m", "direction_deg", "zenith_deg"))


def caption(targets: pl.DataFrame, language: Language) -> str:
    said = language("Level displacements since the baseline, with their 95 % ellipses.")
    if not _has_north(targets):
        return f"{said} {language('North is not known: the direction 0 points up.')}"
    return said


def plan_svg(targets: pl.DataFrame, language: Language) -> bytes:
    """`targets` are the located ones of one station, the fastest first."""
    width_m, height_m = np.ptp(np.vstack([_placed(targets)["x_m", "y_m"], (0, 0)]), axis=0)
    size_in = _TALL_IN if height_m > 1.5 * width_m else _WIDE_IN
    return drawn(lambda panels: draw(panels[0], targets, language), language, 1, size_in)


def _has_north(targets: pl.DataFrame) -> bool:
    return not targets["azimuth_deg"].has_nulls()


def _placed(targets: pl.DataFrame) -> pl.DataFrame:
    """With each one's place and displacement to the right of the plan (x), and to its top (y)."""
    bearing = pl.col("azimuth_deg" if _has_north(targets) else "direction_deg").radians()
    level_m = pl.col("distance_m") * pl.col("zenith_deg").radians().sin()
    outward, across = pl.col("outward_mm"), pl.col("across_mm")
    return targets.with_columns(
        bearing=bearing,
        x_m=level_m * bearing.sin(),
        y_m=level_m * bearing.cos(),
        x_mm=outward * bearing.sin() + across * bearing.cos(),
        y_mm=outward * bearing.cos() - across * bearing.sin(),
    )


def draw(axes: Axes, targets: pl.DataFrame, language: Language) -> None:
    targets = _placed(targets)
    for is_of_kind, label, colour, marker in _KINDS:
        if (own := targets.filter(is_of_kind)).height:
            axes.plot(own["x_m"], own["y_m"], marker, color=colour, label=language(label))
    axes.plot(0, 0, "*", color=BLUE, markersize=11, label=language("station"))
    _arrows(axes, targets.filter(~_STATE.is_in(("still", "sound"))).drop_nulls("x_mm"), language)
    axes.margins(0.08)
    axes.set_aspect("equal", adjustable="datalim")
    if _has_north(targets):
        axes.set(xlabel=language("East, m"), ylabel=language("North, m"))
    else:
        axes.set(xlabel=language("m"), ylabel=language("m"))
    legend(axes, 3)
    _label(axes, targets.sort(_STATE != "moving", ~_IS_REFERENCE, maintain_order=True))


def _arrows(axes: Axes, moved: pl.DataFrame, language: Language) -> None:
    """All arrows have one scale, at which the longest, with its ellipse, still fits."""
    if moved.is_empty():
        return
    x_mm, y_mm = floats(moved, "x_mm"), floats(moved, "y_mm")
    outward_mm, across_mm = (
        _ELLIPSE_SIGMAS * floats(moved, f"{part}_mm_u") for part in ("outward", "across")
    )
    reach_mm = float(np.nanmax([np.hypot(x_mm, y_mm), outward_mm, across_mm]))
    m_per_mm = _LONGEST_ARROW * max(*axes.dataLim.size, 1.0) / max(reach_mm, 1.0)
    starts_m = moved.select("x_m", "y_m").to_numpy()
    tips_m = starts_m + m_per_mm * np.column_stack([x_mm, y_mm])
    arrows = axes.quiver(
        *starts_m.T, x_mm, y_mm, angles="xy", scale_units="xy", scale=1 / m_per_mm, width=0.004,
        minlength=0, zorder=4,
    )  # fmt: skip
    for tip_m, width_mm, height_mm, bearing in zip(
        tips_m, across_mm, outward_mm, moved["bearing"], strict=True
    ):
        size_m = 2 * m_per_mm * width_mm, 2 * m_per_mm * height_mm
        angle_deg = -math.degrees(bearing)
        axes.add_patch(Ellipse(tip_m, *size_m, angle=angle_deg, fill=False, color=GREY, lw=0.6))
    axes.update_datalim(tips_m)
    key_mm = _round_below(max(reach_mm, 1.0))
    label = f"{key_mm} {language('mm')}"
    axes.set_title(" ")  # It keeps room for the key.
    axes.quiverkey(arrows, 0.8, 1.03, key_mm, label, labelpos="E", fontproperties={"size": 9})


def _round_below(value: float) -> int:
    """The largest of 1, 2, 5, 10, 20 and so on that is not above it."""
    power = int(10 ** math.floor(math.log10(value)))
    return max(step * power for step in (1, 2, 5) if step * power <= value)


def _label(axes: Axes, targets: pl.DataFrame) -> None:
    """Name the targets in this order, and leave out a name that would cover a name or a mark."""
    ConstrainedLayoutEngine().execute(axes.figure)  # type: ignore[arg-type]
    axes.apply_aspect()
    places_pt: Floats = axes.transData.transform(targets.select("x_m", "y_m").to_numpy())
    taken = [Bbox.from_bounds(x - 2, y - 2, 4, 4) for x, y in places_pt]
    named = targets.select("target", "x_m", "y_m").head(_MOST_LABELS).rows()
    for (name, x_m, y_m), (x_pt, y_pt) in zip(named, places_pt, strict=False):
        text = label_of(name, 14)
        width_pt = 0.64 * _LABEL_PT * len(text)
        for dx_pt, dy_pt in product((4, -4 - width_pt), (-3, 2, -9)):
            box = Bbox.from_bounds(x_pt + dx_pt, y_pt + dy_pt, width_pt, _LABEL_PT)
            if box.x1 < axes.figure.bbox.x1 and not box.count_overlaps(taken):
                taken.append(box)
                axes.annotate(
                    text, (x_m, y_m), (dx_pt, dy_pt + 1), textcoords="offset points",
                    fontsize=_LABEL_PT, path_effects=HALO, in_layout=False,
                )  # fmt: skip
                break
