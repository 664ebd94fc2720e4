"""Settings that were given, but had nothing to act on.

A revision passes every setting on, so a value counts as given only if it is not the default.
"""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.model.columns import HUMIDITIES
from nbar.model.epochs import ENDS
from nbar.model.settings import Settings, sights, sites, tables
from nbar.model.stations import Station

_DEFAULTS = Settings()
_REPORTED_BY_READERS = (*tables.TRACKED, *sights.TRACKED, *sites.TRACKED)
"""A reader calls `IntakeReport.use` wherever one of these acts."""


def warn_of_unused_settings(
    epochs: pl.DataFrame, stations: list[Station], report: IntakeReport
) -> None:
    stated = {n for n, value in vars(report.settings).items() if value != getattr(_DEFAULTS, n)}
    conditions = _conditions(report.settings, stations)
    idle = [
        name
        for name, where in conditions.items()
        if name in stated and not epochs.select(where.any()).item()
    ]
    if epochs["time"].count():
        report.use("timezone")  # Reports show their times in it.
    idle += [name for name in _REPORTED_BY_READERS if name not in report.used_settings]
    for name in idle:
        if name in stated:
            report.warn(notice("The setting {setting} had no effect on these files.", setting=name))
    stray = [key for key in report.settings.columns if f"columns:{key}" not in report.used_settings]
    if stray and "columns" not in idle:
        message = "The setting columns names {headers}, but no file has such a column."
        report.warn(notice(message, headers=short_list(stray)))


def _conditions(settings: Settings, stations: list[Station]) -> dict[str, pl.Expr]:
    """For settings of the method: the epochs in which each can change a result."""
    at_ends = [_conditions_at(end, settings) for end, _ in ENDS]
    fixed_heights = sum(station.fixed and station.height_m is not None for station in stations)
    return {name: at_ends[0][name] | at_ends[1][name] for name in at_ends[0]} | {
        "earth_radius_m": ~_has("earth_radius_m"),
        "pool_window_h": _has("time") & (settings.path_model == "ground"),
        "sigma_dh_m": _has("known_dh_m") | (fixed_heights > 1),
    }


def _conditions_at(end: int, settings: Settings) -> dict[str, pl.Expr]:
    weather = _has(f"t{end}_c") & _has(f"p{end}_hpa") & ~_has(f"N{end}")
    humidity = pl.any_horizontal(_has(column.at_end(end).name) for column in HUMIDITIES)
    from_sensors = weather & (settings.sigma_N is None)
    return {
        "air_model": weather,
        "co2_ppm": weather & (settings.air_model == "ciddor"),
        "humidity_over": weather & (pl.min_horizontal(f"t{end}_c", f"td{end}_c") <= 0),
        "wick": weather & (pl.col(f"tw{end}_c") <= 0),
        "default_rh_pct": weather & ~humidity,
        "sigma_N": weather | _has(f"N{end}"),
        "radiation_shield": (weather | _has(f"N{end}")) & (settings.path_model == "ground"),
        "sigma_t_c": from_sensors,
        "sigma_p_hpa": weather,  # It also sets the tolerance of pressure_height_mismatch.
        "sigma_rh_pct": from_sensors,
        "above_ground_m": ~_has(f"above_ground{end}_m") & (settings.path_model == "ground"),
        "sigma_deflection_arcsec": ~_has(f"deflection{end}_arcsec"),
    }


def _has(name: str) -> pl.Expr:
    return pl.col(name).is_not_null()
