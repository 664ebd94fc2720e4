"""A campaign's lines as a network: reduced distances, loops, and the check of known heights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from nbar.method.network import misclosures
from nbar.method.network.levelling import graph_of
from nbar.model.settings import Settings
from nbar.model.stations import Station
from nbar.pipeline.reduced_distances import reduced_distances


@dataclass(frozen=True)
class NetworkResults:
    columns: pl.DataFrame  # further result fields, with one row for each line
    loops: list[dict[str, Any]]
    known_heights: list[dict[str, Any]]


def analyse(
    lines: pl.DataFrame, epochs: pl.DataFrame, stations: Sequence[Station], settings: Settings
) -> NetworkResults:
    """`lines` are results. `epochs` are the input, which gives heights and the Earth's radius."""
    rows = lines["line", "from", "to", "height_difference_m", "height_difference_m_u"].rows()
    levelled = [row for row in rows if None not in row]
    graph = graph_of(levelled)
    fixed_m = {s.name: s.height_m for s in stations if s.fixed and s.height_m is not None}

    loops = misclosures.of_loops(graph)
    named = {line: {"line": line, "from": start, "to": end} for line, start, end, *_ in levelled}
    return NetworkResults(
        columns=reduced_distances(lines, epochs, stations, graph, fixed_m, settings.earth_radius_m),
        loops=[
            _as_dict(loop) | {"likeliest_lines": [named[line] for line in likeliest]}
            for loop, likeliest in zip(loops, misclosures.likeliest_lines(loops), strict=True)
        ],
        known_heights=[
            _as_dict(route)
            | {
                "known_height_difference_m": fixed_m[route.stations[-1]]
                - fixed_m[route.stations[0]]
            }
            for route in misclosures.of_known_heights(graph, fixed_m, settings.sigma_dh_m)
        ],
    )


def _as_dict(misclosure: misclosures.Misclosure) -> dict[str, Any]:
    return {
        "stations": misclosure.stations,
        "lines": [leg.line for leg in misclosure.legs],
        "misclosure_m": misclosure.value_m,
        "misclosure_m_u": misclosure.u_m,
        "limit_m": misclosure.limit_m,
        "flagged": misclosure.flagged,
    }
