"""The lines as a graph of height differences, and heights carried along it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import pairwise
from math import fsum, sqrt
from typing import NamedTuple


class Leg(NamedTuple):
    """A line as seen from one of its ends."""

    line: int
    sign: int  # +1 from the line's first station, −1 from its second
    rise_m: float
    variance_m2: float


Graph = dict[str, dict[str, Leg]]
"""`graph[here][there]` is the leg from one station to another."""


@dataclass(frozen=True)
class Carried:
    """A station's height, and the way by which it was reached."""

    height_m: float
    variance_m2: float
    source: str
    previous: str | None


def graph_of(lines: Iterable[tuple[int, str, str, float, float]]) -> Graph:
    """Each line is its number, its two stations, and Δh with its standard uncertainty in m.

    The stations stand in the order of their names, so nothing depends on that of the lines.
    """
    graph: Graph = {}
    for line, start, end, rise_m, rise_u_m in lines:
        graph.setdefault(start, {})[end] = Leg(line, 1, rise_m, rise_u_m**2)
        graph.setdefault(end, {})[start] = Leg(line, -1, -rise_m, rise_u_m**2)
    return {here: dict(sorted(graph[here].items())) for here in sorted(graph)}


def legs_along(graph: Graph, stations: list[str]) -> list[Leg]:
    return [graph[here][there] for here, there in pairwise(stations)]


def total_rise(legs: list[Leg]) -> tuple[float, float]:
    """The sum of the height differences, and its uncertainty if they are independent; in m."""
    return fsum(leg.rise_m for leg in legs), sqrt(sum(leg.variance_m2 for leg in legs))


def carry_heights(graph: Graph, given_m: Mapping[str, tuple[float, float]]) -> dict[str, Carried]:
    """Each station's height by the way of least variance from a given one (Dijkstra's method).

    `given_m` has heights with their standard uncertainties. A station is left out if no line leads
    to it from any of them.
    """
    ways = [
        Carried(height_m, u_m**2, name, None)
        for name, (height_m, u_m) in given_m.items()
        if name in graph
    ]
    waiting = [(way.variance_m2, number, way.source) for number, way in enumerate(ways)]
    heapify(waiting)
    reached: dict[str, Carried] = {}
    while waiting:
        _, number, here = heappop(waiting)
        if here in reached:
            continue
        way = reached[here] = ways[number]
        for there, leg in graph[here].items():
            if there not in reached:
                variance_m2 = way.variance_m2 + leg.variance_m2
                heappush(waiting, (variance_m2, len(ways), there))
                ways.append(Carried(way.height_m + leg.rise_m, variance_m2, way.source, here))
    return reached


def routes_between(graph: Graph, stations: Iterable[str]) -> list[list[str]]:
    """Independent routes of little variance that join these stations, as far as lines do.

    Every other station belongs to the nearest of them. Lines that cross from the region of one
    into that of another give the routes, and the best that form no cycle are kept (Mehlhorn 1988).
    """
    nearest = carry_heights(graph, dict.fromkeys(sorted(stations), (0.0, 0.0)))
    crossings = sorted(
        (way.variance_m2 + leg.variance_m2 + nearest[there].variance_m2, here, there)
        for here, way in nearest.items()
        for there, leg in graph[here].items()
        if here < there and way.source != nearest[there].source
    )
    joined = {way.source: way.source for way in nearest.values()}

    def group_of(name: str) -> str:
        while joined[name] != name:
            joined[name] = joined[joined[name]]
            name = joined[name]
        return name

    def to_source(name: str) -> list[str]:
        route = [name]
        while (previous := nearest[route[-1]].previous) is not None:
            route.append(previous)
        return route

    routes = []
    for _, here, there in crossings:
        one, other = group_of(nearest[here].source), group_of(nearest[there].source)
        if one != other:
            joined[one] = other
            routes.append(to_source(here)[::-1] + to_source(there))
    return routes
