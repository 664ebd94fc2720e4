"""A campaign's lines as a network: reduced distances, adjusted heights, and their checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Any

import polars as pl

from nbar.errors import list_of_lines
from nbar.i18n.language import Notice, notice
from nbar.method.checks import LIMIT
from nbar.method.network import adjustment, misclosures
from nbar.method.network.adjustment import LineTest
from nbar.method.network.levelling import graph_of
from nbar.model.heights import HeightDatum
from nbar.model.settings import Settings
from nbar.model.stations import Station
from nbar.pipeline.reduced_distances import reduced_distances
from nbar.pipeline.station_heights import StationHeights


@dataclass(frozen=True)
class NetworkResults:
    columns: pl.DataFrame  # further result fields, with one row for each line
    loops: list[dict[str, Any]]
    known_heights: list[dict[str, Any]]
    adjusted_heights: list[dict[str, Any]]
    warnings: list[Notice]


def analyse(
    lines: pl.DataFrame, epochs: pl.DataFrame, stations: Sequence[Station], settings: Settings
) -> NetworkResults:
    """`lines` are results. `epochs` are the input, which gives heights and the Earth's radius."""
    given = StationHeights.of(lines, epochs, stations, HeightDatum.of(stations, settings))
    rises = lines["line", "from", "to", "height_difference_m_u"]
    rises.insert_column(3, pl.Series(given.rise_m, nan_to_null=True))
    levelled = [row for row in rises.rows() if None not in row]
    graph = graph_of(levelled)
    ends = {line: (start, end) for line, start, end, *_ in levelled}

    names = list(dict.fromkeys(name for pair in ends.values() for name in pair))
    with_height_first = sorted(names, key=lambda name: name not in given.approximate_m)
    references = adjustment.references(graph, given.fixed_m, with_height_first)
    held_m = given.fixed_m | {n: given.approximate_m.get(n, 0.0) for n in references.values()}
    heights = adjustment.adjust(graph, held_m).heights
    # The test allows for the errors of the fixed heights, of which a difference has two.
    tests = adjustment.adjust(graph, held_m, settings.sigma_dh_m / sqrt(2)).tests

    reduced = reduced_distances(lines, epochs, stations, graph, given, settings.earth_radius_m)
    return NetworkResults(
        columns=reduced.hstack(_test_columns(lines["line"], tests)),
        loops=[
            _as_dict(loop) | {"likeliest_lines": _likeliest(loop, tests, ends)}
            for loop in misclosures.of_loops(graph)
        ],
        known_heights=[
            _as_dict(route)
            | {"known_height_difference_m": held_m[route.stations[-1]] - held_m[route.stations[0]]}
            for route in misclosures.of_known_heights(graph, given.fixed_m, settings.sigma_dh_m)
        ],
        adjusted_heights=[
            {
                "name": name,
                "height_m": heights[name].value_m,
                "height_m_u": heights[name].u_m,
                "fixed": name in given.fixed_m,
                "relative_to": references.get(name),
            }
            for name in names
        ],
        warnings=_warnings(tests, ends),
    )


def _test_columns(numbers: pl.Series, tests: Mapping[int, LineTest]) -> pl.DataFrame:
    schema = {"height_misclosure_m": pl.Float64, "height_w": pl.Float64}
    return pl.DataFrame([tuple(tests.get(n, (None, None))) for n in numbers], schema, orient="row")


def _as_dict(misclosure: misclosures.Misclosure) -> dict[str, Any]:
    return {
        "stations": misclosure.stations,
        "lines": [leg.line for leg in misclosure.legs],
        "misclosure_m": misclosure.value_m,
        "misclosure_m_u": misclosure.u_m,
        "limit_m": misclosure.limit_m,
        "flagged": misclosure.flagged,
    }


def _likeliest(
    loop: misclosures.Misclosure, tests: Mapping[int, LineTest], ends: Mapping[int, tuple[str, str]]
) -> list[dict[str, Any]]:
    w = {leg.line: tests[leg.line].w for leg in loop.legs if loop.flagged and leg.line in tests}
    return [
        {"line": line, "from": ends[line][0], "to": ends[line][1]}
        for line in adjustment.likeliest(w)
    ]


def _warnings(tests: Mapping[int, LineTest], ends: Mapping[int, tuple[str, str]]) -> list[Notice]:
    suspects = adjustment.likeliest({line: test.w for line, test in tests.items()})
    if not suspects or abs(tests[suspects[0]].w) <= LIMIT:
        return []
    message = (
        "The height differences do not fit together. The likeliest cause is an error of {size} m "
        "in {lines}, or in a fixed height there. The adjusted heights include this error, and "
        "their uncertainties do not cover it."
    )
    size = f"{abs(tests[suspects[0]].misclosure_m):.3f}"
    return [notice(message, size=size, lines=list_of_lines(ends[line] for line in suspects))]
