"""Plots as SVG. `sections.figures` says which of them a campaign has."""

from matplotlib.axes import Axes

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports.plots import campaign, distances, plan, profile
from nbar.output.reports.plots.drawing import drawn
from nbar.output.reports.plots.history import history_svg

__all__ = ["columns", "draw", "history_svg", "svg"]

_OF_THE_CAMPAIGN = {
    "k": campaign.k_by_time_of_day,
    "refractivity": campaign.refractivity,
    "closure": campaign.closure,
    "network": plan.plan,
}
_OF_A_LINE = {"profile": profile.profile, "distances": distances.distances}
_SIZES_IN = {"network": (5.2, 4.4), "profile": (5.2, 2.3), "distances": (5.2, 2.3)}
_USUAL_SIZE_IN = (5.2, 3.3)


def columns(name: str) -> tuple[str, ...]:
    """The columns of the epochs that the plot needs."""
    return campaign.COLUMNS if name in _OF_THE_CAMPAIGN else profile.COLUMNS + distances.COLUMNS


def draw(axes: Axes, name: str, results: CampaignResults, language: Language) -> None:
    """The name of a line's plot ends in the line's number, as in `profile-3`."""
    kind, _, number = name.partition("-")
    if number:
        _OF_A_LINE[kind](axes, results, int(number), language)
    else:
        _OF_THE_CAMPAIGN[kind](axes, results, language)


def svg(name: str, results: CampaignResults, language: Language) -> bytes:
    size_in = _SIZES_IN.get(name.partition("-")[0], _USUAL_SIZE_IN)
    return drawn(lambda axes: draw(axes[0], name, results, language), language, 1, size_in)
