"""How the time for the adjustment, the loops and the reductions grows with a synthetic network."""

import time
from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.spatial import Delaunay

from benchmarks.measuring import Figure, at_most
from nbar.model.epochs import SCHEMA
from nbar.model.frames import with_every_column
from nbar.model.settings import Settings
from nbar.model.stations import Station
from nbar.pipeline import lines_together

_Pairs = list[tuple[int, int]]


def growth() -> Iterator[Figure]:
    for name, shape in SHAPES.items():
        small_s, large_s = (_processor_s(shape(count), count) for count in (1000, 10_000))
        # Linear growth gives 10, and quadratic growth 100.
        yield at_most(40, f"{name}, 10,000 stations against 1,000", large_s, small_s)


def _triangles(count: int) -> _Pairs:
    corners = np.sort(Delaunay(np.random.default_rng(1).random((count, 2))).simplices).tolist()
    return sorted({pair for a, b, c in corners for pair in ((a, b), (a, c), (b, c))})


def _squares(count: int) -> _Pairs:
    side = round(count**0.5)
    across = [(n, n + 1) for n in range(count - 1) if (n + 1) % side]
    return across + [(n, n + side) for n in range(count - side)]


def _traverse(count: int) -> _Pairs:
    return [(n, (n + 1) % count) for n in range(count)]


def _two_pillars(count: int) -> _Pairs:
    return [(pillar, n) for pillar in (0, 1) for n in range(2, count)]


SHAPES = {
    "triangles": _triangles,
    "squares": _squares,
    "one closed traverse": _traverse,
    "prisms seen from two pillars": _two_pillars,
}


def _processor_s(pairs: _Pairs, count: int) -> float:
    """One station in a hundred is fixed, and one line in a hundred has a gross error."""
    noise = np.random.default_rng(2)
    rise_m = noise.normal(0, 0.01, len(pairs)) + 10 * (np.arange(len(pairs)) % 100 == 0)
    ends = pl.DataFrame(pairs, ["from", "to"], orient="row").cast(pl.String)
    lines = ends.with_row_index("line", 1).with_columns(
        height_difference_m=rise_m,
        height_difference_m_u=0.01,
        corrected_distance_m=1000.0,
        corrected_distance_m_u=0.001,
    )
    epochs = with_every_column(ends.with_columns(earth_radius_m=6.38e6, height1_m=100.0), SCHEMA)
    stations = [
        Station(str(n), 49 + noise.random(), 24 + noise.random(), 100, n % 100 == 0, epsg=32635)
        for n in range(count)
    ]
    times_s = []
    for _ in range(3):
        began_s = time.process_time()
        lines_together.analyse(lines, epochs, stations, Settings())
        times_s.append(time.process_time() - began_s)
    return min(times_s)
