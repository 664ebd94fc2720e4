"""Which plots a campaign has, and their captions. `plots` draws them."""

from collections.abc import Mapping
from typing import Any

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Figure, Section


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
        (
            any(station.located for station in results.stations),
            Figure("network", language("The network; triangles are fixed stations")),
        ),
    )
    return Section(
        "plots",
        language("Plots of the campaign"),
        figures=tuple(figure for has, figure in candidates if has),
    )


def of_a_line(line: Mapping[str, Any], language: Language) -> tuple[Figure, ...]:
    """`line` is a row of the results' lines."""
    figures = []
    used_the_ground = line["pooled_epochs"] is not None  # It is null for layered air.
    if used_the_ground and line["height_difference_m"] is not None:
        caption = language("The beam over the ground. Heights are above the first instrument.")
        figures.append(Figure(f"profile-{line['line']}", caption))
    if line["corrected_distance_m"] is not None and line["epochs"] - line["excluded_epochs"] > 1:
        caption = language(
            "Each epoch's distance before and after correction, minus the value in the legend."
        )
        figures.append(Figure(f"distances-{line['line']}", caption))
    return tuple(figures)


def exists(plot: str, results: CampaignResults, language: Language) -> bool:
    number = plot.partition("-")[2]
    lines = results.lines.filter(results.lines["line"].cast(str) == number).iter_rows(named=True)
    figures = [figure for line in lines for figure in of_a_line(line, language)]
    return any(f.plot == plot for f in (*figures, *of_the_campaign(results, language).figures))
