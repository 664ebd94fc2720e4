"""Profiles read off elevation models, along the geodesic between the stations of each line."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from nbar import limits
from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.report import IntakeReport
from nbar.intake.terrain.geotiff import opened
from nbar.intake.terrain.lines import FROM_TO, keep_fitting, names, without
from nbar.intake.terrain.tile import Allowance, Tile
from nbar.method.arrays import Floats
from nbar.model.sources import Source
from nbar.model.stations import Station

if TYPE_CHECKING:
    from pyproj import CRS

_MOST_POINTS_ON_A_LINE = 2000
_WGS_84 = 4326
_GEOID_AND_CLIFF_M = 150.0  # the geoid is up to 106 m from the ellipsoid


def sampled_profiles(
    models: Sequence[Source],
    lines: pl.DataFrame,
    stations: Sequence[Station],
    report: IntakeReport,
) -> pl.DataFrame:
    """Where the models overlap, the first that has a height gives it."""
    by_name = {station.name: station for station in stations if station.located}
    if not by_name:
        cause = "an elevation model needs a table of stations with their coordinates"
        if any(station.local_m for station in stations):
            cause = "stations in a local grid cannot be found in an elevation model; send profiles"
        raise refusal(cause, file=models[0].name)
    stations_epsg = next((station.epsg for station in by_name.values() if station.epsg), None)
    lines = lines.filter(pl.all_horizontal(pl.col(FROM_TO).is_in(list(by_name))))
    with ExitStack() as stack:
        tiles = [stack.enter_context(opened(model)) for model in models]
        points = _points_along(lines, by_name, min(tile.cell_m for tile in tiles))
        points = _read_heights(keep_fitting(points, lines, report), tiles, stations_epsg, report)
        report.files += [tile.description for tile in tiles]

    if (outside := points.filter(~pl.col("covered"))).height:
        message = "The elevation model does not cover all of {lines}; send the tiles that it lacks."
        report.warn(notice(message, lines=names(outside)))
    if (pieced := points.filter(pl.col("grid").drop_nulls().n_unique().over(FROM_TO) > 1)).height:
        message = (
            "The ground under {lines} comes from elevation models of different kinds. Check that "
            "their heights have the same datum."
        )
        report.warn(notice(message, lines=names(pieced)))
    if (astray := _far_from_the_stations(points, lines)).height:
        message = (
            "The elevation model is far above or below the stations of {lines}, and was not used "
            "there. Check the coordinates, the heights and their unit."
        )
        report.warn(notice(message, lines=names(astray)))
    return without(points, astray).select(*FROM_TO, pl.col("along_m", "ground_m").round(2))


def _points_along(lines: pl.DataFrame, stations: dict[str, Station], step_m: float) -> pl.DataFrame:
    """`mark_m` is the station's height at the two ends of a line, and null between them."""
    from pyproj import Geod

    def at(end: str, name: str) -> Floats:
        return np.array([getattr(stations[station], name) for station in lines[end]], float)

    any_station = next(iter(stations.values()))
    geod = Geod(a=any_station.semi_major_m, f=any_station.flattening)
    start, end = ((at(key, "longitude_deg"), at(key, "latitude_deg")) for key in FROM_TO)
    azimuth_deg, _, length_m = geod.inv(*start, *end)
    counts = np.clip(np.ceil(length_m / step_m) + 1, 2, _MOST_POINTS_ON_A_LINE).astype(int)
    if counts.sum() > limits.TERRAIN_POINTS:
        raise refusal(
            Phrase(
                "the lines need {count:,} points of this elevation model, and at most {most:,} are "
                "read; send a model with larger cells, or fewer lines",
                count=counts.sum(),
                most=limits.TERRAIN_POINTS,
            )
        )

    line = np.repeat(np.arange(lines.height), counts)
    first, last = counts.cumsum() - counts, counts.cumsum() - 1
    along_m = (np.arange(line.size) - first[line]) * (length_m / (counts - 1))[line]
    longitude_deg, latitude_deg, _ = geod.fwd(
        start[0][line], start[1][line], azimuth_deg[line], along_m
    )
    mark_m = np.full(line.size, np.nan)
    mark_m[first], mark_m[last] = at("from", "height_m"), at("to", "height_m")
    return lines.select(FROM_TO)[line].with_columns(
        along_m=along_m,
        longitude_deg=longitude_deg,
        latitude_deg=latitude_deg,
        mark_m=pl.Series(mark_m, nan_to_null=True),
    )


def _read_heights(
    points: pl.DataFrame, tiles: list[Tile], stations_epsg: int | None, report: IntakeReport
) -> pl.DataFrame:
    """Add three columns to the points.

    `ground_m` is the height, `covered` is true inside any tile, and `grid` numbers the kind of
    tile that gave the height.
    """
    ground_m, grid = np.full((2, points.height), np.nan)
    covered = np.zeros(points.height, bool)
    allowance, grids, unused = Allowance(), [tile.grid for tile in tiles], []
    for number, tile in enumerate(tiles):
        if number == 0 or tile.crs != tiles[number - 1].crs:
            x, y = _in_system_of(tile, points, stations_epsg, report)
        inside = tile.covers(x, y)
        wanted = inside & np.isnan(ground_m)
        ground_m[wanted] = tile.heights_m(x[wanted], y[wanted], allowance)
        served = wanted & ~np.isnan(ground_m)
        grid[served] = grids.index(tile.grid)
        covered |= inside
        if not served.any():
            unused.append(tile.name)
    if unused:
        message = "No height was taken from these elevation models: {files}."
        report.warn(notice(message, files=short_list(unused)))
    return points.with_columns(
        pl.Series("ground_m", ground_m, nan_to_null=True),
        pl.Series("grid", grid, nan_to_null=True),
        covered=covered,
    )


def _in_system_of(
    tile: Tile, points: pl.DataFrame, stations_epsg: int | None, report: IntakeReport
) -> tuple[Floats, Floats]:
    """The points as x and y of the tile's system.

    The datum is shifted too: an old national datum lies some 100 m from WGS 84.
    """
    from pyproj import Proj, Transformer
    from pyproj.exceptions import ProjError

    source = _stations_system(stations_epsg)
    x, y = points["longitude_deg"].to_numpy(), points["latitude_deg"].to_numpy()
    if source.is_projected:
        x, y = Proj(source)(x, y)
    for allow_ballpark in (False, True):
        try:
            way = Transformer.from_crs(
                source, tile.crs, always_xy=True, allow_ballpark=allow_ballpark
            )
        except ProjError:
            continue
        if allow_ballpark:
            message = (
                "{file}: no shift is known between its datum and that of the stations, so the "
                "two were taken as the same."
            )
            report.warn(notice(message, file=tile.name))
        x, y = way.transform(x, y)
        return np.where(np.isfinite(x), x, np.nan), np.where(np.isfinite(y), y, np.nan)
    raise refusal("the stations cannot be placed in its coordinate system", file=tile.name)


def _stations_system(epsg: int | None) -> "CRS":
    from pyproj import CRS

    crs = CRS.from_epsg(epsg or _WGS_84)
    return CRS.from_epsg(_WGS_84) if crs.is_geocentric else crs.to_2d()


def _far_from_the_stations(points: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    rise_m = pl.col("mark_m") - pl.col("ground_m")
    highest_m = _GEOID_AND_CLIFF_M + pl.col("above_ground_m")
    ends = points.drop_nulls("mark_m").join(lines, on=FROM_TO, maintain_order="left")
    return ends.filter(~rise_m.is_between(-_GEOID_AND_CLIFF_M, highest_m))
