"""Every result field, declared once. Storage, JSON, CSV, OpenAPI and the comparison follow it.

The order is that of the CSV columns, so a new field goes at the end of its list.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import polars as pl

from nbar.model.times import INSTANT


@dataclass(frozen=True)
class ResultField:
    name: str
    meaning: str
    dtype: pl.DataType = field(default_factory=pl.Float64)
    nullable: bool = True
    compared: bool = True  # whether the comparison of two revisions lists its changes
    from_input: bool = False  # whether it repeats a column of the epochs, and is stored there


def schema_of(fields: Iterable[ResultField]) -> dict[str, pl.DataType]:
    return {field.name: field.dtype for field in fields}


def _detail(name: str, meaning: str) -> ResultField:
    """A step on the way to a result. The comparison shows the result, and not the step."""
    return ResultField(name, meaning, compared=False)


def _key(name: str, meaning: str, dtype: pl.DataType, *, nullable: bool = False) -> ResultField:
    """A field that tells rows apart."""
    return ResultField(name, meaning, dtype, nullable, compared=False)


def _ground(name: str, meaning: str, dtype: pl.DataType) -> ResultField:
    """A field of the ground model alone."""
    return ResultField(name, f"{meaning}. It is null for path_model=layered", dtype, compared=False)


def _from_input(*fields: ResultField) -> list[ResultField]:
    return [replace(field, from_input=True) for field in fields]


_UNCERTAINTY_SOURCES = {
    "air": "the refractivity",
    "angles": "pointing errors",
    "asymmetry": "unequal refraction at the ends",
    "deflection": "deflections of the vertical that were not given",
    "distance": "the length of the line",
    "heights": "instrument and target heights",
    "known_dh": "the known height difference",
    "lasting": "errors that come back in each visit with the same equipment",
    "meter": "the distance meter",
    "path": "the air along the beam, which the ends do not show",
    "timing": "the time between the two sights",
}


def _parts(name: str, *sources: str) -> list[ResultField]:
    """Parts of the standard uncertainty of the field `name`."""
    return [
        _detail(f"{name}_u_{source}", f"The part of {name}_u from {_UNCERTAINTY_SOURCES[source]}")
        for source in sources
    ]


def _with_uncertainty(name: str, meaning: str) -> list[ResultField]:
    return [ResultField(name, meaning), ResultField(f"{name}_u", f"Standard uncertainty of {name}")]


_LINE = _key("line", "Number of the line, from 1", pl.Int64())
_ENDS = (_key("from", "Station at end 1", pl.String()), _key("to", "Station at end 2", pl.String()))
_HALF_GAMMA = _detail("half_gamma_arcsec", "γ/2, half the central angle")
_Z1_BAR = _detail("z1_bar_deg", "z̄₁, the mean zenith angle from end 1")
_K = ResultField("k", "Coefficient of refraction, δ/γ")
_N_BAR = ResultField("N_bar", "N̄ by the 1995 method")
_REFINED_N_BAR = _with_uncertainty("refined_N_bar", "The refined N̄")
_PAPER_DISTANCE = _detail("paper_distance_m", "The chord without K₂")
_CHORD = _with_uncertainty("corrected_distance_m", "S: the chord between the marks")
_HEIGHT = _with_uncertainty("height_difference_m", "Δh: mark 2 above mark 1, from the angles")
_DEFLECTION = _detail("deflection1_arcsec", "Deflection of the vertical that was applied at end 1")
_FLAGS = ResultField("flags", "Codes of the flags that were raised", pl.String(), nullable=False)
_TIME_SPAN = (
    _key("first_time", "Time of the first epoch", INSTANT, nullable=True),
    _key("last_time", "Time of the last epoch", INSTANT, nullable=True),
)

EPOCH_FIELDS = (
    *_from_input(
        _key("epoch", "Number of the epoch, from 1", pl.Int64()),
        *_ENDS,
        _key("time", "Time of the epoch", INSTANT, nullable=True),
    ),
    _LINE,
    ResultField("z1_deg", "Zenith angle at end 1, reduced to the marks, deflection applied"),
    ResultField("z2_deg", "Zenith angle at end 2, reduced to the marks, deflection applied"),
    _HALF_GAMMA,
    _detail("half_delta_arcsec", "δ/2, half the refraction angle"),
    _Z1_BAR,
    _detail("z2_bar_deg", "z̄₂, the mean zenith angle from end 2"),
    _K,
    _detail("cot_z_bar", "cot z̄₁"),
    _detail("delta_n", "Δn, from n at end 1 to the mean"),
    ResultField("N1", "Refractivity at end 1, given or from the weather"),
    ResultField("N2", "Refractivity at end 2, given or from the weather"),
    _detail("N1_bar", "N̄₁, the 1995 mean from end 1"),
    _detail("N2_bar", "N̄₂, the 1995 mean from end 2"),
    ResultField("closure_N", "δN = N̄₁ − N̄₂"),
    _N_BAR,
    *_REFINED_N_BAR,
    *_parts("refined_N_bar", "air", "angles", "asymmetry", "known_dh", "deflection"),
    ResultField("displayed_distance_m", "D: the displayed distance, or the mean of both ways"),
    _detail("correction_applied_ppm_m", "K₀: undoes the ppm that the instrument had applied"),
    _detail("correction_velocity_m", "K₁: from the reference refractivity to the 1995 N̄"),
    _detail("correction_refinement_m", "K₂: from the 1995 N̄ to the refined one"),
    _detail("correction_curvature_m", "K₃: from the beam's arc to its chord"),
    _detail("correction_marks_m", "K₄: from instrument and target to the marks"),
    _PAPER_DISTANCE,
    *_CHORD,
    *_parts("corrected_distance_m", "air", "meter", "heights"),
    *_HEIGHT,
    *_parts("height_difference_m", "angles", "asymmetry", "deflection", "heights", "distance"),
    _FLAGS,
    *_from_input(
        _DEFLECTION,
        ResultField("excluded", "Why the epoch is left out of the statistics", pl.String()),
        ResultField("note", "The note that came with the epoch", pl.String(), compared=False),
        _key("file_number", "Number of the file that the epoch was read from", pl.Int64()),
        _key("source_row", "Row of that file", pl.Int64()),
    ),
    *_parts("refined_N_bar", "path", "timing"),
    *_parts("height_difference_m", "timing"),
    _detail("correction_additive_m", "Calibration: the constants of the meter and the reflector"),
    _detail("correction_scale_m", "Calibration: the meter's scale"),
    _detail("correction_cyclic_m", "Calibration: the meter's cyclic terms"),
)

ACCURACY_FIELDS = (
    ResultField("m_N", "Error of one determination of N̄"),
    _detail("m_N_mean", "m_N/√2, the error of the mean of two ends"),
    _detail("m_N_low", "Lower end of the 95 % interval for m_N"),
    _detail("m_N_high", "Upper end of the 95 % interval for m_N"),
)
"""Both a line and the summary of a campaign have these."""

LINE_FIELDS = (
    _LINE,
    *_ENDS,
    ResultField("epochs", "Number of the line's epochs", pl.Int64(), nullable=False),
    ResultField("excluded_epochs", "How many of them are excluded", pl.Int64(), nullable=False),
    *_TIME_SPAN,
    _Z1_BAR,
    _HALF_GAMMA,
    _K,
    _N_BAR,
    *_REFINED_N_BAR,
    _PAPER_DISTANCE,
    *_CHORD,
    *_HEIGHT,
    _DEFLECTION,
    *ACCURACY_FIELDS,
    _FLAGS,
    _ground("pooled_epochs", "Number of the epochs that S and Δh rest on", pl.Int64()),
    _ground("windows", "Number of the visits that these epochs belong to", pl.Int64()),
    _ground(
        "limited_by",
        "The largest part of the uncertainty of S: air_along_beam, sensors, meter or heights",
        pl.String(),
    ),
    _ground(
        "best_help",
        "What would reduce it most: terrain, evening_epochs, levelled_height, calibration, "
        "second_end_weather or none",
        pl.String(),
    ),
    *_with_uncertainty("horizontal_distance_m", "The level chord at the line's mean height"),
    *_with_uncertainty("ellipsoid_distance_m", "The length of the geodesic on the ellipsoid"),
    *_with_uncertainty("grid_distance_m", "The straight distance on the map grid"),
    _detail("grid_scale_factor", "grid_distance_m over ellipsoid_distance_m"),
    ResultField("grid_epsg", "EPSG code of the map grid", pl.Int64()),
    ResultField("not_reduced", "Code for why a reduced distance is missing", pl.String()),
    _detail("height_misclosure_m", "Δh minus what the other lines and the fixed stations give"),
    _detail("height_w", "Baarda's w: height_misclosure_m over its standard uncertainty"),
    _ground(
        "thermometer_heating_k",
        "What the sun added to the thermometers at noon, which S is corrected for; null if they "
        "are ventilated",
        pl.Float64(),
    ),
    _ground("thermometer_heating_k_u", "Standard uncertainty of that heating", pl.Float64()),
)

CHANGE_OF = {"corrected_distance_m": "distance_change_m", "height_difference_m": "height_change_m"}
"""The field of a visit that holds the change of S, and of Δh."""

VISIT_FIELDS = (
    _key("visit", "Number of the visit in the campaign, from 1", pl.Int64()),
    _LINE,
    *_ENDS,
    *_TIME_SPAN,
    ResultField("epochs", "Number of its epochs that are not excluded", pl.Int64(), nullable=False),
    *_CHORD,
    *_parts("corrected_distance_m", "lasting"),
    *_with_uncertainty("distance_change_m", "S minus that of the line's first visit"),
    *_HEIGHT,
    *_parts("height_difference_m", "lasting"),
    *_with_uncertainty("height_change_m", "Δh minus that of the line's first visit"),
    _FLAGS,
    ResultField("equipment", "Serial numbers of the items that were named", pl.String()),
    ResultField("calibration", "The corrections that were applied to them", pl.String()),
)
"""The epochs of a line without a long pause between them."""
