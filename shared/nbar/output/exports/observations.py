"""A campaign's results as observations between marks."""

from dataclasses import dataclass
from functools import reduce

import polars as pl

from nbar.errors import list_of_lines
from nbar.i18n.language import Phrase
from nbar.method.arrays import ARCSEC
from nbar.model.campaign import CampaignResults

_c = pl.col


@dataclass(frozen=True)
class Observation:
    """One line or epoch. Its zenith angle is free of refraction, from the normal at `start`."""

    label: str
    start: str
    end: str
    chord_m: float | None
    sigma_chord_m: float
    zenith_rad: float
    sigma_zenith_rad: float
    height_difference_m: float
    sigma_height_m: float


def observations_of(
    results: CampaignResults, campaign: str, *, per: str, model: str
) -> list[Observation]:
    """One for each line or each epoch that is not excluded. `campaign` begins each label."""
    if per == "line":
        rows = results.lines.filter(_c("excluded_epochs") < _c("epochs"))
    else:
        rows = results.epochs.filter(_c("excluded").is_null())
    chord_m, half_gamma_rad = _c("corrected_distance_m"), _c("half_gamma_arcsec") * ARCSEC
    z_bar_rad = _c("z1_bar_deg").radians()
    if results.settings.get("path_model", "layered") != "layered":
        # Δh then holds a correction for unequal refraction, and z̄ does not. The angle must give
        # the Δh whose uncertainty it carries.
        cosine = _c("height_difference_m") * half_gamma_rad.cos() / chord_m
        z_bar_rad = cosine.arccos().fill_null(z_bar_rad)
    sigma_chord_m = _c("corrected_distance_m_u")
    if model == "paper":  # What the 1995 method leaves out is then an error.
        chord_m = _c("paper_distance_m")
        sigma_chord_m = (sigma_chord_m**2 + (chord_m - _c("corrected_distance_m")) ** 2).sqrt()
    level_m = pl.coalesce(
        chord_m * z_bar_rad.sin(), 2 * half_gamma_rad * results.settings["earth_radius_m"]
    )
    return [
        Observation(*row)
        for row in rows.select(
            label=pl.format(f"{campaign}.{per}{{}}", per),
            start="from",
            end="to",
            chord_m=chord_m,
            sigma_chord_m=sigma_chord_m.fill_null(0).clip(1e-5),
            zenith_rad=z_bar_rad + half_gamma_rad,
            sigma_zenith_rad=(_c("height_difference_m_u") / level_m).clip(0.001 * ARCSEC),
            height_difference_m="height_difference_m",
            sigma_height_m=_c("height_difference_m_u").clip(1e-5),
        ).iter_rows()
    ]


def _both(one: Phrase, other: Phrase) -> Phrase:
    return Phrase("{one} and {other}", one=one, other=other)


def why_no_chords(results: CampaignResults) -> str:
    """Which lines have no corrected distance, and what to supply; empty if all have one."""
    lines = results.lines.filter(
        _c("corrected_distance_m").is_null() & (_c("excluded_epochs") < _c("epochs"))
    )
    if lines.is_empty():
        return ""
    supplies = {
        "no_distance": Phrase("distances (distance_m)"),
        "no_instrument": Phrase("the setting instrument or reference_N"),
        "no_refractivity": Phrase("N or weather for at least one end"),
    }
    needed = [text for code, text in supplies.items() if lines["flags"].str.contains(code).any()]
    return Phrase(
        "this export needs corrected distances, and there are none for {lines}; supply {needed}, "
        "or export gama-heights",
        lines=list_of_lines(lines.select("from", "to").iter_rows()),
        needed=reduce(_both, needed) if needed else "",
    )
