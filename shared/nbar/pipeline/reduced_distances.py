"""Each line's horizontal, ellipsoid and grid distance, from what is known of its stations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, fill_nan, known, rss
from nbar.method.network import reductions
from nbar.method.network.levelling import Graph, carry_heights
from nbar.model.epochs import floats
from nbar.model.projection import scale_factors
from nbar.model.stations import Station
from nbar.pipeline.station_heights import StationHeights

# Assumed for the height of a station that is not fixed. It is 0.16 ppm of the reduced distance.
_SIGMA_APPROXIMATE_HEIGHT_M = 1.0

_Ends = list[tuple[str, str]]


def reduced_distances(
    lines: pl.DataFrame,
    epochs: pl.DataFrame,
    stations: Sequence[Station],
    graph: Graph,
    heights: StationHeights,
    default_radius_m: float,
) -> pl.DataFrame:
    ends: _Ends = lines["from", "to"].rows()
    height_m, height_u_m = _mean_heights(ends, graph, heights)
    datum = heights.datum
    height_m += (datum.to_ellipsoid_m(lines["from"]) + datum.to_ellipsoid_m(lines["to"])) / 2
    if datum.lacks_geoid:
        height_u_m = np.hypot(height_u_m, datum.usual_geoid_m)

    radii_m = _radii_m(epochs)
    radius_m = np.array([radii_m.get(frozenset(pair), np.nan) for pair in ends])
    radius_u_m = np.where(known(radius_m), 0.0, reductions.SIGMA_ASSUMED_RADIUS_M)
    radius_m = fill_nan(radius_m, default_radius_m)

    horizontal_m, horizontal_u_m = reductions.horizontal(
        floats(lines, "corrected_distance_m"),
        floats(lines, "corrected_distance_m_u"),
        floats(lines, "height_difference_m"),
        floats(lines, "height_difference_m_u"),
        radius_m + fill_nan(height_m, 0.0),  # A height of 1 km changes it by under 0.0001 ppm.
    )
    arc_m, arc_u_m = reductions.to_ellipsoid(
        horizontal_m, horizontal_u_m, height_m, height_u_m, radius_m, radius_u_m
    )
    located = {station.name: station for station in stations if station.located}
    scale, epsg = _grid_scales(ends, located)
    placed = {station.name for station in stations if station.located or station.local_m}
    lacking = {
        "no_distance": ~known(horizontal_m),
        "no_height": ~known(arc_m),
        "no_coordinates": np.array([not (a in placed and b in placed) for a, b in ends]),
        "no_grid": ~known(scale),
    }
    columns = {
        "horizontal_distance_m": horizontal_m,
        "horizontal_distance_m_u": horizontal_u_m,
        "ellipsoid_distance_m": arc_m,
        "ellipsoid_distance_m_u": arc_u_m,
        "grid_distance_m": scale * arc_m,
        "grid_distance_m_u": scale * arc_u_m,
        "grid_scale_factor": scale,
        "grid_epsg": epsg,
    }
    causes = np.select(list(lacking.values()), list(lacking), "").tolist()
    series = [pl.Series(name, values, nan_to_null=True) for name, values in columns.items()]
    return pl.DataFrame([*series, pl.Series("not_reduced", [c or None for c in causes], pl.String)])


def _radii_m(epochs: pl.DataFrame) -> dict[frozenset[str], float]:
    """The Earth's radius along each line whose coordinates give it."""
    given = epochs["from", "to", "earth_radius_m"].filter(epochs["excluded"].is_null()).drop_nulls()
    first = given.unique(("from", "to"), keep="first", maintain_order=True)
    return {frozenset((a, b)): radius_m for a, b, radius_m in first.iter_rows()}


def _mean_heights(ends: _Ends, graph: Graph, heights: StationHeights) -> tuple[Floats, Floats]:
    """The mean height of each line, and an uncertainty that grows where its ends disagree."""
    given_m = {n: (h_m, _SIGMA_APPROXIMATE_HEIGHT_M) for n, h_m in heights.approximate_m.items()}
    given_m |= {name: (h_m, 0.0) for name, h_m in heights.fixed_m.items()}
    carried = {
        name: (way.height_m, way.variance_m2) for name, way in carry_heights(graph, given_m).items()
    }
    (first_m, first_m2), (second_m, second_m2) = np.array(
        [[carried.get(name, (np.nan, np.nan)) for name in pair] for pair in ends]
    ).transpose(1, 2, 0)
    # The two heights mostly come from one source, so their errors do not average out.
    shared_m = np.sqrt(np.maximum(first_m2, second_m2))
    return (first_m + second_m) / 2, rss(shared_m, (second_m - first_m - heights.rise_m) / 2)


def _grid_scales(ends: _Ends, located: Mapping[str, Station]) -> tuple[Floats, Floats]:
    """The scale factor and the EPSG code of each line whose two stations are on one grid."""
    codes = {name: station.epsg for name, station in located.items()}
    rows_on = defaultdict(list)
    for row, (start, end) in enumerate(ends):
        if (code := codes.get(start)) and code == codes.get(end):
            rows_on[code].append(row)
    scale, epsg = np.full((2, len(ends)), np.nan)
    for code, rows in rows_on.items():
        starts, targets = ([located[ends[row][side]] for row in rows] for side in (0, 1))
        scale[rows], epsg[rows] = scale_factors(code, starts, targets), code
    return scale, np.where(known(scale), epsg, np.nan)
