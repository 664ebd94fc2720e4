"""What the stations add to each epoch: heights, and the Earth's radius along its line."""

import numpy as np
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
    unplaced = [name for name in names if name in stations and not stations[name].located]
    if unplaced and any(station.located for station in stations.values()):
        message = (
            "The stations {stations} have no coordinates; their lines use the setting "
            "earth_radius_m."
        )
        report.warn(notice(message, stations=short_list(unplaced)))


def _with_radii(
    epochs: pl.DataFrame, stations: dict[str, Station], report: IntakeReport
) -> pl.DataFrame:
    positions = {name: station.position for name, station in stations.items() if station.located}
    measured = pl.coalesce("distance_m", "distance2_m").median()
    lines = epochs.group_by("from", "to", maintain_order=True).agg(measured)
    rows, misfits = [], []
    for start, end, measured_m in lines.iter_rows():
        if start in positions and end in positions:
            one, other = positions[start], positions[end]
            rows.append((start, end, normal_section_radius_m(one, other)))
            chord_m = float(np.linalg.norm(other.geocentric_m - one.geocentric_m))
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
