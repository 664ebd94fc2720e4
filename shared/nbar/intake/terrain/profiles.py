"""One profile of the ground for each line that the terrain files cover."""

from collections.abc import Sequence

import polars as pl

from nbar import limits
from nbar.errors import refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.report import IntakeReport
from nbar.intake.terrain.given import given_profiles
from nbar.intake.terrain.lines import FROM_TO, lines_of, names, without
from nbar.intake.terrain.sampling import sampled_profiles
from nbar.model.sources import Source
from nbar.model.stations import Station
from nbar.model.terrain import no_terrain


def read_terrain(
    tables: Sequence[TextTable],
    models: Sequence[Source],
    epochs: pl.DataFrame,
    stations: Sequence[Station],
    report: IntakeReport,
) -> pl.DataFrame:
    """The points of all profiles, with PROFILE_SCHEMA. Raises InputError.

    Each profile starts at 0 and runs the way that its line's first epoch does. A line that has
    no profile in the tables takes one from the elevation models.
    """
    lines = lines_of(epochs, report.settings.earth_radius_m)
    profiles = no_terrain()
    if tables:
        profiles = _with_ground(given_profiles(tables, lines, report))
    if models:
        rest = without(lines, profiles)
        sampled = sampled_profiles(models, rest, stations, report)
        profiles = pl.concat([profiles, _with_ground(sampled)])
    if profiles.height > limits.TERRAIN_POINTS:
        raise refusal(
            Phrase(
                "the terrain profiles may have at most {most:,} points", most=limits.TERRAIN_POINTS
            )
        )

    if (voids := profiles.filter(pl.col("ground_m").is_null())).height:
        message = (
            "The height of the ground is missing under a part of {lines}; the uncertainty allows "
            "for that."
        )
        report.warn(notice(message, lines=names(voids)))
    if (straight := profiles.filter(pl.len().over(FROM_TO) == 2)).height:
        message = (
            "The terrain profile of {lines} has only its two ends, so the ground between them was "
            "taken as an even slope. If it is not, the uncertainty is too small; add points."
        )
        report.warn(notice(message, lines=names(straight)))
    if (bare := without(lines, profiles)).height:
        message = "There is no terrain profile for {lines}; the result there is without terrain."
        report.warn(notice(message, lines=names(bare)))
    return profiles


def _with_ground(profiles: pl.DataFrame) -> pl.DataFrame:
    """The profiles that have at least two heights of the ground."""
    return profiles.filter(pl.col("ground_m").count().over(FROM_TO) >= 2)
