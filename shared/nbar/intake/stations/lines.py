"""What the stations add to each epoch: heights, and the Earth's radius along its line."""

import math

import polars as pl

from nbar.errors import list_of_lines, short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.method.ellipsoid import normal_section_radius_m
from nbar.model.epochs import ENDS, station_names
from nbar.model.stations import Station

# Even coordinates from a handheld receiver or a map fit a measured length within 10 m + 0.1 %.
_MISFIT_M, _MISFIT_PER_M = 10.0, 1e-3


def add_stations(
    epochs: pl.DataFrame, stations: list[Station], report: IntakeReport
) -> pl.DataFrame:
    """The table fills only the heights that an epoch does not give itself."""
    by_name = {station.name: station for station in stations}
    _warn_of_lacking(epochs, by_name, report)
    epochs = _with_radii(epochs, by_name, report)

    def listed(side: str, field: str) -> pl.Expr:
        values = {station.name: getattr(station, field) for station in stations}
        return pl.col(side).replace_strict(values, default=None, return_dtype=pl.Float64)

    height1_m = listed("from", "height_m")
    if report.settings.path_model == "layered":
        # Method 1 took no height from coordinates that only one end of a line has.
        lone = listed("from", "latitude_deg").is_not_null() & ~pl.col("to").is_in(list(by_name))
        height1_m = pl.when(~lone).then(height1_m)
    return epochs.with_columns(
        pl.col("height1_m").fill_null(height1_m),
        *(
            pl.col(f"above_ground{end}_m").fill_null(listed(side, "above_ground_m"))
            for end, side in ENDS
        ),
    )


def _warn_of_lacking(
    epochs: pl.DataFrame, stations: dict[str, Station], report: IntakeReport
) -> None:
    names = sorted(station_names(epochs))
    if absent := [name for name in names if name not in stations]:
        message = "The stations table lacks {stations}; their lines use the setting earth_radius_m."
        report.warn(notice(message, stations=short_list(absent)))
    placed = {station.name for station in stations.values() if station.located or station.local_m}
    if placed and (unplaced := [name for name in names if name in stations and name not in placed]):
        message = (
            "The stations {stations} have no coordinates; their lines use the setting "
            "earth_radius_m."
        )
        report.warn(notice(message, stations=short_list(unplaced)))


def _with_radii(
    epochs: pl.DataFrame, stations: dict[str, Station], report: IntakeReport
) -> pl.DataFrame:
    measured = pl.coalesce("distance_m", "distance2_m").median()
    lines = epochs.group_by("from", "to", maintain_order=True).agg(measured)
    rows, misfits = [], []
    for start, end, measured_m in lines.iter_rows():
        if start not in stations or end not in stations:
            continue
        one, other = stations[start], stations[end]
        if one.located and other.located:
            rows.append((start, end, normal_section_radius_m(one.position, other.position)))
        chord_m = _chord_m(one, other)
        if measured_m and abs(chord_m - measured_m) > _MISFIT_M + _MISFIT_PER_M * measured_m:
            misfits.append((start, end))
    if misfits:
        message = (
            "The station coordinates do not fit the measured length of {lines}; check them and "
            "their order."
        )
        report.warn(notice(message, lines=list_of_lines(misfits)))
    schema = {"from": pl.String, "to": pl.String, "radius": pl.Float64}
    radii = pl.DataFrame(rows, schema, orient="row")
    return (
        epochs.join(radii, on=("from", "to"), how="left", maintain_order="left")
        .with_columns(earth_radius_m="radius")
        .drop("radius")
    )


def _chord_m(one: Station, other: Station) -> float:
    """The distance between two stations by their coordinates; NaN if they have none in common."""
    if one.located and other.located:
        return math.dist(one.position.geocentric_m, other.position.geocentric_m)
    if one.local_m and other.local_m:
        return math.dist((*one.local_m, one.height_m or 0), (*other.local_m, other.height_m or 0))
    return math.nan
