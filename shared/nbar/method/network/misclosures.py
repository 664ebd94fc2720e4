"""Misclosures of height differences: around loops, and between stations of known height."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot

from nbar.method.checks import LIMIT
from nbar.method.network.levelling import Graph, Leg, legs_along, routes_between, total_rise
from nbar.method.network.loops import independent_loops


@dataclass(frozen=True)
class Misclosure:
    stations: list[str]
    legs: list[Leg]
    value_m: float
    u_m: float

    @property
    def limit_m(self) -> float:
        return LIMIT * self.u_m

    @property
    def flagged(self) -> bool:
        return abs(self.value_m) > self.limit_m


def of_loops(graph: Graph) -> list[Misclosure]:
    """The sum of Δh around each loop.

    A loop begins at its first station in the order of names, and goes on to the earlier of that
    station's two neighbours.
    """
    found = []
    for stations in independent_loops(graph):
        first = stations.index(min(stations))
        start, *rest = stations[first:] + stations[:first]
        ordered = [start, *min(rest, rest[::-1])]
        legs = legs_along(graph, [*ordered, start])
        found.append(Misclosure(ordered, legs, *total_rise(legs)))
    return sorted(found, key=lambda loop: loop.stations)


def of_known_heights(
    graph: Graph, heights_m: Mapping[str, float], sigma_dh_m: float
) -> list[Misclosure]:
    """The measured minus the known Δh between stations of known height, in their order."""
    found = []
    rank = {name: number for number, name in enumerate(heights_m)}
    for route in routes_between(graph, heights_m):
        stations = route if rank[route[0]] < rank[route[-1]] else route[::-1]
        legs = legs_along(graph, stations)
        rise_m, rise_u_m = total_rise(legs)
        known_m = heights_m[stations[-1]] - heights_m[stations[0]]
        found.append(Misclosure(stations, legs, rise_m - known_m, hypot(rise_u_m, sigma_dh_m)))
    return sorted(found, key=lambda route: (rank[route.stations[0]], rank[route.stations[-1]]))
