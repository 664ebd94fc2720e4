"""Which plots a campaign has, and their captions. `plots` draws them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.stations import plan_m
from nbar.output.reports import notation
from nbar.output.reports.blocks import Figure, Section
from nbar.output.reports.sections import lines

_MOST_DRAWN = 12
_TITLES = {
    "profile": translatable("Profiles"),
    "distances": translatable("Distances of the epochs"),
}


def plan(results: CampaignResults, language: Language) -> Section:
    """Empty unless both ends of a line have coordinates."""
    located = plan_m(results.stations).keys()
    has_line = any(set(ends) <= located for ends in results.lines["from", "to"].iter_rows())
    figures = (Figure("network", language("Plan of the network")),) if has_line else ()
    return Section("plan", "", figures=figures, has_large_figures=True)


def of_the_campaign(results: CampaignResults, language: Language) -> Section:
    summary = results.summary
    candidates = (
        (
            summary["first_time"] is not None,
            Figure("k", language("Coefficient of refraction k by time of day")),
        ),
        (
            results.lines["refined_N_bar"].count() > 0,
            Figure(
                "refractivity", language("Refractivity N₁ and N₂ at the ends, and the refined N̄")
            ),
        ),
        (
            summary["m_N"] is not None,
            Figure(
                "closure",
                language(
                    "Closure δN: N̄ from the first end minus N̄ from the second. About 95 % should "
                    "lie in the band."
                ),
            ),
        ),
    )
    return Section(
        "plots",
        language("Plots of the campaign"),
        figures=tuple(figure for has, figure in candidates if has),
    )


def of_the_lines(results: CampaignResults, language: Language) -> Iterator[Section]:
    """A section for each kind of plot. It explains the plot once, and draws the first lines."""
    first = lines.with_terrain(results).head(_MOST_DRAWN).with_columns(name=notation.line_name())
    by_caption = defaultdict(list)
    for line in first.to_dicts():
        for plot, caption in of_a_line(line, language):
            by_caption[plot.partition("-")[0], caption].append(Figure(plot, line["name"]))
    left_out = language(
        "Only the first {count} of {total} lines are drawn. In the web service, each line's own "
        "page has its plots.",
        count=_MOST_DRAWN,
        total=results.lines.height,
    )
    for (kind, caption), figures in by_caption.items():
        paragraphs = (caption, left_out) if results.lines.height > _MOST_DRAWN else (caption,)
        yield Section(kind, language(_TITLES[kind]), paragraphs, figures=tuple(figures))


def of_a_line(line: Mapping[str, Any], language: Language) -> tuple[Figure, ...]:
    """`line` is a row of the results' lines, with `has_terrain`."""
    figures = []
    used_the_ground = line["pooled_epochs"] is not None  # It is null for layered air.
    if line["has_terrain"] and used_the_ground and line["height_difference_m"] is not None:
        caption = language("The beam over the ground. Heights are above the first instrument.")
        figures.append(Figure(f"profile-{line['line']}", caption))
    if line["corrected_distance_m"] is not None and line["epochs"] - line["excluded_epochs"] > 1:
        caption = language(
            "Each epoch's distance before and after correction, minus the value in the legend."
        )
        figures.append(Figure(f"distances-{line['line']}", caption))
    return tuple(figures)


def exists(plot: str, results: CampaignResults, language: Language) -> bool:
    rows = lines.with_terrain(results).filter(pl.col("line").cast(str) == plot.partition("-")[2])
    figures = (
        *(figure for line in rows.to_dicts() for figure in of_a_line(line, language)),
        *of_the_campaign(results, language).figures,
        *plan(results, language).figures,
    )
    return any(figure.plot == plot for figure in figures)
