"""The plan of a network, with the lines on which a check failed."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.model.stations import plan_m
from nbar.output.reports import verdict
from nbar.output.reports.plots.drawing import BLUE, GREY, HALO, MOST_POINTS, RED, label_of, legend

_MOST_NAMED = 40


def plan(axes: Axes, results: CampaignResults, language: Language) -> None:
    """Flagged lines are dashed as well as red, for a print in grey."""
    stations = results.stations
    km = {name: (e_m / 1000, n_m / 1000) for name, (e_m, n_m) in plan_m(stations).items()}
    flagged = verdict.flagged_lines(results)
    sound = results.lines.join(flagged, on="line", how="anti", maintain_order="left")
    drawn: set[str] = set()
    for lines, colour, width, style, label in (
        (sound, GREY, 1.2, "solid", None),
        (flagged, RED, 2.4, "dashed", language("flagged line")),
    ):
        pairs = [(a, b) for a, b in lines["from", "to"].rows() if a in km and b in km][:MOST_POINTS]
        if pairs:
            ends = [(km[start], km[end]) for start, end in pairs]
            axes.add_collection(
                LineCollection(ends, color=colour, linewidth=width, linestyle=style, label=label)
            )
        drawn.update(name for pair in pairs for name in pair)
    for is_fixed, marker, label in ((True, "^", language("fixed station")), (False, "o", None)):
        points = [km[s.name] for s in stations if s.name in drawn and bool(s.fixed) == is_fixed]
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=BLUE, markersize=7, label=label)
    for name in sorted(drawn) if len(drawn) <= _MOST_NAMED else ():
        east, north = km[name]
        text = label_of(name, 20)
        axes.annotate(text, (east, north), (6, 5), textcoords="offset points", path_effects=HALO)
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel=language("East, km"), ylabel=language("North, km"))
    if axes.get_legend_handles_labels()[0]:
        legend(axes, 2)
