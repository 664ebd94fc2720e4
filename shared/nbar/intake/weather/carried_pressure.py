"""A pressure that was read at one end of a line, carried to the other through Δh."""

import numpy as np
import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.method.arrays import Floats, fill_nan, known
from nbar.method.humidity import ZERO_C_K, measured_vapour_hpa, saturation_in_air_hpa
from nbar.method.inputs import Weather
from nbar.model.epochs import ENDS, floats, rise_m
from nbar.model.settings import Settings

# Of the ICAO standard atmosphere: R/g of dry air, and the fall of temperature with height.
_DRY_AIR_M_PER_K, _LAPSE_K_PER_M = 287.05287 / 9.80665, 0.0065
_HIGHEST_M = 10_000  # Only faulty angles give more.
_VAPOUR_LIGHTER_BY = 1 - 0.622  # 0.622 is the molar mass of water over that of dry air


def carry_pressure(epochs: pl.DataFrame, report: IntakeReport) -> pl.DataFrame:
    """Give an end that has a temperature, but neither pressure nor N, the other end's pressure.

    The hypsometric equation is p = p₀·exp(−Δh / (R/g·T̄ᵥ)), with T̄ᵥ the mean of the virtual
    temperatures at the two ends.
    """
    settings = report.settings
    for end, side in ENDS:
        other = 3 - end
        read_hpa = floats(epochs, f"p{other}_hpa")
        lacking = np.isnan(floats(epochs, f"p{end}_hpa")) & np.isnan(floats(epochs, f"N{end}"))
        wanted = lacking & known(floats(epochs, f"t{end}_c") + read_hpa)
        if not wanted.any():
            continue
        up_m = rise_m(epochs, settings.earth_radius_m) * (end - other)
        wanted &= np.abs(up_m) < _HIGHEST_M
        if not wanted.any():
            continue
        up_m = np.where(wanted, up_m, np.nan)
        here_k, there_k = (_virtual_k(epochs, n, read_hpa, settings) for n in (end, other))
        mean_k = (here_k + fill_nan(there_k, here_k + _LAPSE_K_PER_M * up_m)) / 2
        carried_hpa = read_hpa * np.exp(-up_m / (_DRY_AIR_M_PER_K * mean_k))
        epochs = epochs.with_columns(
            pl.col(f"p{end}_hpa").fill_null(pl.Series(carried_hpa, nan_to_null=True)),
            pl.col(f"p{end}_carried_m").fill_null(pl.Series(np.abs(up_m), nan_to_null=True)),
        )
        message = (
            "Epochs {epochs} have no pressure at {stations}. It was carried from the other end "
            "through up to {height} m of height, which adds to the uncertainty."
        )
        carried = epochs.filter(wanted)
        stations = short_list(carried[side].unique(maintain_order=True))
        listed, height = short_list(carried["epoch"]), f"{np.nanmax(np.abs(up_m)):.0f}"
        report.warn(notice(message, epochs=listed, stations=stations, height=height))
    return epochs


def _virtual_k(epochs: pl.DataFrame, end: int, p_hpa: Floats, settings: Settings) -> Floats:
    """The temperature at which dry air would be as dense as the air at this end."""
    t_c = floats(epochs, f"t{end}_c")
    others = (f"rh{end}_pct", f"tw{end}_c", f"td{end}_c", f"e{end}_hpa", f"p{end}_carried_m")
    weather = Weather(t_c, p_hpa, *(floats(epochs, name) for name in others))
    saturated_hpa = saturation_in_air_hpa(t_c, p_hpa)
    e_hpa = measured_vapour_hpa(weather, saturated_hpa, settings)
    e_hpa = fill_nan(e_hpa, settings.default_rh_pct / 100 * saturated_hpa)
    return (t_c + ZERO_C_K) / (1 - _VAPOUR_LIGHTER_BY * e_hpa / p_hpa)
