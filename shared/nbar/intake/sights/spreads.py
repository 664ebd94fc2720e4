"""Readings of one set that disagree by more than their errors explain.

A set's spread is the furthest that one of its readings lies from their mean. An epoch keeps only
the spreads that pass a limit, and `method.disagreement` adds them to its uncertainties.
"""

import math

import numpy as np
import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.method.arrays import ARCSEC, PPM, Floats, Groups, Mask
from nbar.method.checks import LIMIT
from nbar.model.epochs import ROW, SPREADS, floats
from nbar.model.settings import Settings

# These limits are assumptions: several times what ordinary readings scatter within a set.
_LEAST_DISTANCE_M = 0.002
_LEAST_ANGLE_ARCSEC, _POINTING_M = 10, 0.002
_N = 2.5
_UNCONFIRMED_INDEX_ERROR_ARCSEC, _LARGEST_INDEX_ERROR_ARCSEC = 45, 120
_N_PER_UNIT = {"N": 1.0, "t_c": 1.0, "p_hpa": 0.28}  # near sea level

_Ends = tuple[pl.DataFrame, pl.DataFrame]


def with_spreads(sets: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    """Add the columns `distance_spread_m`, `z_spread_arcsec` and `N_spread` to the sets."""
    groups = Groups(readings["set"].to_numpy(), np.ones(readings.height, bool))

    def spread(name: str, where: Mask | bool = True) -> Floats:
        return _spread(np.where(where, floats(readings, name), np.nan), groups)[sets["set"]]

    of_faces_deg = [spread("z", floats(readings, "face") == face) for face in (1, 2)]
    spreads = {
        "distance_spread_m": spread("distance_m"),
        "z_spread_arcsec": 3600 * np.fmax(*of_faces_deg),
        "N_spread": np.fmax.reduce([N * spread(name) for name, N in _N_PER_UNIT.items()]),
    }
    sets = sets.hstack(pl.DataFrame(spreads, nan_to_null=True))
    return sets.with_columns(pl.max_horizontal("z_spread_arcsec", _misfit_of_faces_arcsec()))


def beyond_limits(ends: _Ends, readings: pl.DataFrame, report: IntakeReport) -> _Ends:
    """The two ends of the epochs, with null for each ordinary spread. Warns of the others."""
    length_m = ends[0]["distance_m"].fill_null(ends[1]["distance_m"])
    limits = _limits(pl.lit(length_m), report.settings)
    end1, end2 = (
        end.with_columns(pl.when(pl.col(name) > limit).then(name) for name, limit in limits.items())
        for end in ends
    )
    for name, column in zip(limits, ("distance_m", "z", "N, t_c, p_hpa"), strict=True):
        sets = pl.concat(
            end.select("set", name, "excluded").filter(
                pl.col(name).is_not_null(), pl.col("excluded").is_null()
            )
            for end in (end1, end2)
        )
        if sets.height:
            _warn(readings.join(sets, "set", "semi").sort("file_number", ROW), column, report)
    return end1, end2


def without_spreads_of_edits(read: pl.DataFrame, edited: pl.DataFrame) -> pl.DataFrame:
    """A value that an editor has corrected is no longer the mean of readings that disagree."""
    return edited.with_columns(
        pl.when(*(read[column].eq_missing(edited[column]) for column in columns)).then(spread)
        for spread, columns in SPREADS.items()
        if edited[spread].count()
    )


def _spread(values: Floats, groups: Groups) -> Floats:
    mean = groups.mean(values)
    return np.fmax(groups.maximum(values) - mean, mean - groups.minimum(values))


def _misfit_of_faces_arcsec() -> pl.Expr:
    """How far a misread face may have moved the mean of two faces.

    The faces differ by twice the index error, which cancels in their mean. So a set is compared
    with the station's other sets of that day. A very large index error is not believed.
    """
    error = pl.col("index_error_arcsec")
    counted = pl.when(pl.col("excluded").is_null()).then(error)
    instrument = ("file_number", "station", "equipment", pl.col("time").dt.date())
    believed = pl.when(counted.abs() <= _LARGEST_INDEX_ERROR_ARCSEC).then(counted)
    low, high = (believed.quantile(0.5, side).over(instrument) for side in ("lower", "higher"))
    return (
        pl.when(error.abs() > _LARGEST_INDEX_ERROR_ARCSEC)
        .then(error.abs())
        .when(believed.count().over(instrument) > 1)
        .then(pl.max_horizontal(error - low, high - error))
        .when(error.abs() > _UNCONFIRMED_INDEX_ERROR_ARCSEC)
        .then(error.abs())
    )


def _limits(length_m: pl.Expr, settings: Settings) -> dict[str, pl.Expr]:
    """Two readings with the standard deviation σ each lie σ/√2 from their mean."""
    meter_m = (
        (settings.sigma_distance_mm / 1000) ** 2
        + (settings.sigma_distance_ppm * PPM * length_m) ** 2
    ).sqrt()
    angle_arcsec = max(_LEAST_ANGLE_ARCSEC, LIMIT * math.sqrt(2) * settings.sigma_z_arcsec)
    return {
        "distance_spread_m": (LIMIT * meter_m / math.sqrt(2)).clip(_LEAST_DISTANCE_M),
        "z_spread_arcsec": angle_arcsec + _POINTING_M / length_m / ARCSEC,
        "N_spread": pl.lit(_N),
    }


def _warn(readings: pl.DataFrame, column: str, report: IntakeReport) -> None:
    message = (
        "The readings on rows {rows} at {stations} disagree in {column}; one may be misread. Their "
        "mean was taken, and its uncertainty covers the difference."
    )
    stations = short_list(readings["station"].unique(maintain_order=True))
    report.warn(notice(message, rows=short_list(readings[ROW]), stations=stations, column=column))
