"""One line over all its campaigns."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter

from nbar.i18n.language import Language
from nbar.output.reports.plots.drawing import BLUE, GREY, drawn
from nbar.output.reports.sections.columns import COVERAGE_FACTOR

Entry = dict[str, Any]


def history_svg(history: list[Entry], language: Language) -> bytes:
    return drawn(lambda panels: draw(panels, history, language), language, 2, (6.4, 5.2))


def draw(panels: list[Axes], history: list[Entry], language: Language) -> None:
    """The change of the distance and of the height difference since the first result, with ±2u.

    An entry has a line's fields. If it has `days`, each with the same fields, these are drawn
    in its place.
    """
    points = [point for entry in history for point in entry.get("days") or [entry]]
    points = sorted((p for p in points if p["first_time"]), key=lambda p: p["first_time"])
    quantities = (
        ("corrected_distance_m", 4, language("Slope distance")),
        ("height_difference_m", 3, language("Height difference")),
    )
    for axes, (field, decimals, title) in zip(panels, quantities, strict=True):
        known = [point for point in points if point[field] is not None]
        if not known:
            axes.set_visible(False)
            continue
        first_m = known[0][field]
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.errorbar(
            [point["first_time"] for point in known],
            [(point[field] - first_m) * 1000 for point in known],
            [point[f"{field}_u"] * 1000 * COVERAGE_FACTOR for point in known],
            fmt="o",
            capsize=2,
            elinewidth=0.8,
            color=BLUE,
        )
        zero = f"{language.number(first_m, decimals)} {language('m')}"
        axes.set_title(f"{title}; 0 = {zero}", loc="left", fontsize=10)
        axes.set_ylabel(language("Change, mm"))
    panels[-1].xaxis.set_major_locator(AutoDateLocator(minticks=2, maxticks=5))
    panels[-1].xaxis.set_major_formatter(DateFormatter(_date_pattern(points, language)))


def _date_pattern(points: list[Entry], language: Language) -> str:
    is_brief = points and (points[-1]["first_time"] - points[0]["first_time"]).days < 3
    return f"{language.date_format}\n%H:%M UTC" if is_brief else language.date_format
