"""A section for each line: what limits it, what would help most, and its plots."""

from collections.abc import Iterator, Mapping
from typing import Any

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports import notation
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections import figures

MOST_DRAWN = 12
MOST_DESCRIBED = 200

LIMITS = {
    "air_along_beam": translatable(
        "This line is limited by the air along the beam, which the weather at its ends does not "
        "show."
    ),
    "sensors": translatable("This line is limited by the errors of the weather sensors."),
    "meter": translatable("This line is limited by the errors of the distance meter."),
    "heights": translatable(
        "This line is limited by the measured heights of instrument and target."
    ),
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


def sections(results: CampaignResults, language: Language) -> Iterator[Section]:
    """The first lines are drawn, the next only described, and the last only counted."""
    named = results.lines.head(MOST_DESCRIBED).with_columns(name=notation.line_name())
    lines = named.to_dicts()
    for line in lines[:MOST_DRAWN]:
        yield Section(
            f"line-{line['line']}",
            language("Line {name}", name=line["name"]),
            tuple(filter(None, [sentence(line, language)])),
            figures=figures.of_a_line(line, language),
        )
    items = [Item(line["name"], sentence(line, language)) for line in lines[MOST_DRAWN:]]
    items = [item for item in items if item.text]
    total, left_out = results.lines.height, []
    if any(figures.of_a_line(line, language) for line in lines) and total > MOST_DRAWN:
        left_out.append(
            language(
                "Only the first {count} of {total} lines are drawn. In the web service, each "
                "line's own page has its plots.",
                count=MOST_DRAWN,
                total=total,
            )
        )
    if items and total > MOST_DESCRIBED:
        left_out.append(
            language(
                "Only the first {count} of {total} lines are described. The JSON says what limits "
                "each of the others.",
                count=MOST_DESCRIBED,
                total=total,
            )
        )
    yield Section("other-lines", language("Other lines"), tuple(left_out), tuple(items))
