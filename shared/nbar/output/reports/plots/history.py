"""One line over all its campaigns."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter

from nbar.i18n.language import Language
from nbar.model.fields import CHANGE_OF
from nbar.output.reports.plots.drawing import BLUE, GREY, drawn
from nbar.output.reports.sections.columns import COVERAGE_FACTOR

Entry = dict[str, Any]


def history_svg(history: list[Entry], language: Language) -> bytes:
    return drawn(lambda panels: draw(panels, history, language), language, 2, (6.4, 5.2))


def draw(panels: list[Axes], history: list[Entry], language: Language) -> None:
    """The change of each visit's distance and height difference since the first, with ±2u.

    A hollow point had other equipment, another calibration or another method than the first.
    """
    points = [visit for entry in history for visit in entry["visits"]]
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
        change = CHANGE_OF[field]
        for differs, fill in ((False, BLUE), (True, "white")):
            if some := [point for point in known if bool(point["differs_in"]) == differs]:
                axes.errorbar(
                    [point["first_time"] for point in some],
                    [(point[change] or 0) * 1000 for point in some],
                    [(point[f"{change}_u"] or 0) * 1000 * COVERAGE_FACTOR for point in some],
                    fmt="o",
                    capsize=2,
                    elinewidth=0.8,
                    color=BLUE,
                    markerfacecolor=fill,
                )
        zero = f"{language.number(first_m, decimals)} {language('m')}"
        axes.set_title(f"{title}; 0 = {zero}", loc="left", fontsize=10)
        axes.set_ylabel(language("Change, mm"))
    panels[-1].xaxis.set_major_locator(AutoDateLocator(minticks=2, maxticks=5))
    panels[-1].xaxis.set_major_formatter(DateFormatter(_date_pattern(points, language)))


def _date_pattern(points: list[Entry], language: Language) -> str:
    is_brief = points and (points[-1]["first_time"] - points[0]["first_time"]).days < 3
    return f"{language.date_format}\n%H:%M UTC" if is_brief else language.date_format
