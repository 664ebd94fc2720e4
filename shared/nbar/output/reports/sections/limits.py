"""What limits each line, and what would help most."""

from collections.abc import Mapping
from typing import Any

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports import notation
from nbar.output.reports.blocks import Item, Section

_MOST_NAMED = 12

LIMITS = {
    "air_along_beam": translatable(
        "Limited by the air along the beam, which the weather at its ends does not show."
    ),
    "sensors": translatable("Limited by the errors of the weather sensors."),
    "meter": translatable("Limited by the errors of the distance meter."),
    "heights": translatable("Limited by the measured heights of instrument and target."),
}
HELP = {
    "terrain": translatable("A terrain profile or an elevation model would help most."),
    "evening_epochs": translatable(
        "Epochs in more hours of the day, with the evening, would help most."
    ),
    "levelled_height": translatable("A levelled height difference would help most."),
    "calibration": translatable("Calibrating that equipment would help most."),
    "second_end_weather": translatable("Weather from the other end as well would help most."),
    "none": translatable("No single further observation would help much."),
}


def sentence(line: Mapping[str, Any], language: Language) -> str:
    """Empty for a line whose method did not say. `line` is a row of the results' lines."""
    parts = (LIMITS.get(line["limited_by"]), HELP.get(line["best_help"]))
    return " ".join(language(part) for part in parts if part)


def section(results: CampaignResults, language: Language) -> Section:
    """Advice is given once for all the lines that share it."""
    items = []
    for group in results.lines.partition_by("limited_by", "best_help"):
        names = short_list(group.select(notation.line_name()).to_series(), _MOST_NAMED)
        if group.height == results.lines.height > 1:
            names = language("All lines")
        elif group.height > _MOST_NAMED:
            names += f" ({language('lines: {count}', count=group.height)})"
        if advice := sentence(group.row(0, named=True), language):
            items.append(Item(names, advice))
    return Section("limits", language("What limits the accuracy"), items=tuple(items))
