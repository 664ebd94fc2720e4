"""Whether a pressure is that at the instrument, or a sea-level pressure from a weather report."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.method.arrays import Floats, fill_nan
from nbar.method.checks import sea_level_hpa
from nbar.model.epochs import ENDS, floats, rise_m
from nbar.model.heights import HeightDatum
from nbar.model.stations import Station

_HIGH_HPA = 1027.0  # 14 hPa above the standard 1013.25, which only a strong high reaches
_LOW_HPA = 960.0  # A lower reading is hardly a sea-level pressure.
_LOWEST_STATION_M = 100.0  # Below it, the weather hides the difference, which is under 12 hPa.
_PPM_PER_HPA = 0.27


def review_pressure(epochs: pl.DataFrame, stations: list[Station], report: IntakeReport) -> None:
    """A sea-level pressure that is reduced to sea level once more comes out too high."""
    if not any(epochs[f"p{end}_hpa"].count() for end, _ in ENDS):
        return  # This spares a field campaign without pressures 6 % of its time.
    heights_m = _heights_m(epochs, stations, report)
    ends = pl.concat(
        epochs.select(
            station=side,
            p_hpa=f"p{end}_hpa",
            height_m=pl.Series(heights_m[end], nan_to_null=True),
            reduced_hpa=pl.Series(
                sea_level_hpa(floats(epochs, f"p{end}_hpa"), heights_m[end]), nan_to_null=True
            ),
        ).filter(_is_read(epochs, end))
        for end, side in ENDS
    )

    unchecked = ends.filter(pl.col("height_m").is_null())["station"].unique().sort()
    if unchecked.len():
        message = (
            "No height is given for {stations}, so nbar cannot check that the pressure is that at "
            "the instrument, and not a sea-level pressure. A table of station heights allows it."
        )
        report.warn(notice(message, stations=short_list(unchecked)))

    doubtful = ends.filter(
        pl.col("reduced_hpa") > _HIGH_HPA,
        pl.col("p_hpa") > _LOW_HPA,
        pl.col("height_m") >= _LOWEST_STATION_M,
    )
    if doubtful.height:
        worst = doubtful.sort("reduced_hpa", "station").row(-1, named=True)
        message = (
            "The pressure at {stations} may be a sea-level pressure, which would make distances "
            "{ppm} ppm too short. {pressure} hPa at a height of {height} m is right only if the "
            "weather report gave about {reduced} hPa."
        )
        report.warn(
            notice(
                message,
                stations=short_list(doubtful["station"].unique().sort()),
                ppm=f"{_PPM_PER_HPA * (worst['reduced_hpa'] - worst['p_hpa']):.0f}",
                pressure=f"{worst['p_hpa']:.0f}",
                height=f"{worst['height_m']:.0f}",
                reduced=f"{worst['reduced_hpa']:.0f}",
            )
        )


def _is_read(epochs: pl.DataFrame, end: int) -> pl.Series:
    """Where this end has a barometer reading of its own that enters a result."""
    own = pl.col(f"p{end}_hpa").is_not_null() & pl.col(f"p{end}_carried_m").is_null()
    gives_N = pl.col(f"t{end}_c").is_not_null() & pl.col(f"N{end}").is_null()
    return epochs.select(
        own & (gives_N | pl.col(f"p{3 - end}_carried_m").is_not_null())
    ).to_series()


def _heights_m(
    epochs: pl.DataFrame, stations: list[Station], report: IntakeReport
) -> dict[int, Floats]:
    """Each end's height above sea level: from any epoch or table, or else from the other end's."""
    given = epochs.drop_nulls("height1_m").unique("from", keep="first", maintain_order=True)
    by_name = {
        station.name: station.height_m for station in stations if station.height_m is not None
    }
    by_name |= dict(given.select("from", "height1_m").iter_rows())
    datum = HeightDatum.of(stations, report.settings)
    first_m, second_m = (
        epochs[side]
        .replace_strict(by_name, default=None, return_dtype=pl.Float64)
        .cast(pl.Float64)
        .to_numpy()
        + datum.to_sea_level_m(epochs[side])
        for _, side in ENDS
    )
    up_m = rise_m(epochs, report.settings.earth_radius_m)
    return {1: fill_nan(first_m, second_m - up_m), 2: fill_nan(second_m, first_m + up_m)}
