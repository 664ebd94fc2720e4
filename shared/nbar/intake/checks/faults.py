"""Values of one epoch that are each in range but cannot be true together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from nbar import limits
from nbar.errors import Problem, clip
from nbar.i18n.language import Phrase
from nbar.intake.cells.text_table import TextTable
from nbar.intake.report import IntakeReport
from nbar.method.arrays import ARCSEC, Floats, Mask, fill_nan, mean_of_known
from nbar.method.checks import sea_level_hpa
from nbar.model.epochs import ROW, floats
from nbar.model.units import MMHG


class Fault(NamedTuple):
    where: Mask  # the epochs that have it
    column: str  # the one that the message names
    cause: str


# These limits are wide on purpose: they refuse a wrong unit or column, never a poor observation.
_RECIPROCAL_DEG, _MOST_MISFIT_DEG = 2.0, 15.0
_FORGOTTEN_HEIGHTS_M = 4.0
_IMPOSSIBLE_SEA_LEVEL_HPA = 860.0  # The lowest ever read is 870 hPa.
_POSSIBLE_SEA_LEVEL_HPA = 900.0
_EPOCHS_AT_ONCE = 20_000  # All 500,000 at once would add about 50 MiB to the peak of an upload.


def report_faults(
    epochs: pl.DataFrame, tables: Sequence[TextTable], files: Sequence[str], report: IntakeReport
) -> None:
    """Report each fault at its cell, or, for an epoch made of sights, at its first sight.

    The epochs begin with the rows of `tables`, in order. An epoch's `file_number` is the position
    of its file in `files`, from 1.
    """
    blamed: dict[str, Mask] = {}  # Only the first fault of a cell is reported.
    slices = epochs.iter_slices(_EPOCHS_AT_ONCE)
    found = [_faults(rows, report.settings.earth_radius_m) for rows in slices]
    for parts in zip(*found, strict=True):
        _, key, cause = parts[0]
        where = np.concatenate([part.where for part in parts]) & ~blamed.get(key, np.False_)
        blamed[key] = where | blamed.get(key, False)
        if not where.any():
            continue
        faulty, first = epochs.filter(where), 1
        for table in tables:
            numbers = pl.int_range(first, first + table.cells.height, eager=True)
            first += table.cells.height
            if key in table.fields:
                table.refuse(numbers.is_in(faulty["epoch"].implode()), key, cause)
                faulty = faulty.filter(~pl.col("epoch").is_in(numbers.implode()))
        rows = faulty.head(limits.PROBLEMS).select("file_number", ROW, "from", "to").iter_rows()
        problems = [
            Problem(cause, files[number - 1], row, key, clip(f"{start} – {end}"))
            for number, row, start, end in rows
        ]
        report.add_problems(problems, faulty.height)


def _faults(epochs: pl.DataFrame, radius_m: float) -> list[Fault]:
    distance_m, return_m = floats(epochs, "distance_m"), floats(epochs, "distance2_m")
    gamma_rad = floats(epochs, "gamma_arcsec") * ARCSEC
    measured_m = mean_of_known(distance_m, return_m)
    length_m = fill_nan(measured_m, gamma_rad * radius_m)
    z1_deg, z2_deg = floats(epochs, "z1_deg"), floats(epochs, "z2_deg")
    hi1_m, hi2_m, ht1_m, ht2_m = (
        fill_nan(floats(epochs, name), 0.0) for name in ("hi1_m", "hi2_m", "ht1_m", "ht2_m")
    )
    offsets_m = np.abs(hi1_m - ht2_m) + np.abs(hi2_m - ht1_m)

    level_m = length_m * np.sin(np.radians(90 + (z1_deg - z2_deg) / 2))
    misfit_deg = np.abs(z1_deg + z2_deg - 180 - np.degrees(level_m / radius_m))
    slack_deg = _RECIPROCAL_DEG + np.degrees((offsets_m + _FORGOTTEN_HEIGHTS_M) / length_m)
    apart = misfit_deg > np.minimum(slack_deg, _MOST_MISFIT_DEG + np.degrees(offsets_m / length_m))
    like_gon = np.abs(z1_deg + z2_deg - 200) < _RECIPROCAL_DEG
    not_reciprocal = Phrase(
        "the two zenith angles are not reciprocal: they must add up to about 180°"
    )
    rise_m = length_m * np.sin(np.radians(z2_deg - z1_deg) / 2)
    return [
        Fault(
            (epochs["from"] == epochs["to"]).to_numpy(), "to", "the same station is at both ends"
        ),
        Fault(
            apart & like_gon,
            "z2",
            Phrase(
                "{not_reciprocal}; these add up to 200, so are they in gon?",
                not_reciprocal=not_reciprocal,
            ),
        ),
        Fault(apart, "z2", not_reciprocal),
        Fault(np.abs(z1_deg - 90) > 89, "z1", "the sight is within 1° of the vertical"),
        Fault(
            offsets_m > length_m, "distance_m", "the line is shorter than its instruments are high"
        ),
        Fault(
            np.abs(distance_m - return_m) > offsets_m + _FORGOTTEN_HEIGHTS_M + 0.01 * length_m,
            "distance2_m",
            "the return distance is far from the distance",
        ),
        Fault(
            np.abs(gamma_rad * radius_m - level_m) > 0.02 * measured_m + offsets_m + 3,
            "gamma_arcsec",
            "the central angle does not fit the distance; is it γ/2?",
        ),
        Fault(
            np.abs(floats(epochs, "known_dh_m")) >= length_m,
            "known_dh_m",
            "the height difference is more than the line is long",
        ),
        *_pressure_faults(epochs, 1, floats(epochs, "height1_m")),
        *_pressure_faults(epochs, 2, floats(epochs, "height1_m") + rise_m),
    ]


def _pressure_faults(epochs: pl.DataFrame, end: int, height_m: Floats) -> list[Fault]:
    key = f"p{end}_hpa"
    reduced_hpa = sea_level_hpa(floats(epochs, key), height_m)
    low = (reduced_hpa < _IMPOSSIBLE_SEA_LEVEL_HPA) & np.isnan(floats(epochs, f"p{end}_carried_m"))
    like_mmhg = reduced_hpa * MMHG.scale > _POSSIBLE_SEA_LEVEL_HPA
    cause = Phrase("the pressure is impossibly low for the station's height")
    advice = Phrase(
        "if it is in mmHg, name the column p{end}_mmhg, or p_mmhg in a log or in sights", end=end
    )
    return [
        Fault(low & like_mmhg, key, Phrase("{cause}; {advice}", cause=cause, advice=advice)),
        Fault(low, key, cause),
    ]
