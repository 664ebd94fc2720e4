"""A campaign through the method. The library, the command and the worker all call this."""

from collections.abc import Container, Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from nbar.errors import short_list
from nbar.i18n.language import Notice, notice, translatable
from nbar.method.air import SIGMA_GIVEN_N
from nbar.method.arrays import ARCSEC, Integers, Mask
from nbar.method.campaign import METHOD_VERSION, solve
from nbar.method.disagreement import Spreads, widened
from nbar.model import fields
from nbar.model.campaign import CampaignResults, Origin, ParsedCampaign
from nbar.model.epochs import floats
from nbar.model.frames import with_every_column
from nbar.model.method_texts.versions import description_of
from nbar.model.times import iso_times
from nbar.pipeline import lines_together, visit_table
from nbar.pipeline.method_input import MethodInput

_FROM_INPUT = [field.name for field in fields.EPOCH_FIELDS if field.from_input]
_LINE_SCHEMA = fields.schema_of(fields.LINE_FIELDS)
_LINE_WARNINGS = {
    "beam_under_terrain": translatable(
        "The beam passes under the terrain on {lines}. The terrain may show a forest, or be too "
        "coarse. The uncertainty there is larger."
    ),
    "terrain_mismatch": translatable(
        "The terrain does not fit the measured height difference of {lines}, and was not used "
        "there. Check the heights above the ground and the station coordinates."
    ),
    "thermometer_heated": translatable(
        "At noon the sun heated the thermometers on {lines}. The distance of each line is "
        "corrected for that, but its epochs are not. Shade and ventilate the thermometers."
    ),
}


def compute(campaign: ParsedCampaign, origin: Origin | None = None) -> CampaignResults:
    given = MethodInput.of(campaign)
    epochs, settings = campaign.epochs, given.settings
    used = settings.as_dict()
    if settings.sigma_N is None and (epochs["N1"].count() or epochs["N2"].count()):
        used["sigma_N"] = SIGMA_GIVEN_N
    method = description_of(METHOD_VERSION, used)

    numbered, observed = given.lines, given.observed
    solution = solve(observed, given.terrain, settings)
    solution = widened(solution, (_spreads(epochs, 1), _spreads(epochs, 2)), observed, settings)
    flags = {code: solution.flags[code] for code in method.explain(solution.flags)}
    bits, counted = _flag_bits(flags.values()), observed.included
    computed = [*_series({"line": observed.line + 1} | solution.epochs), _flag_codes(bits, flags)]
    by_name = {name: epochs[name] for name in _FROM_INPUT} | {c.name: c for c in computed}
    results = pl.DataFrame([by_name[field.name] for field in fields.EPOCH_FIELDS])
    lines = pl.DataFrame(
        [
            *numbered.names(),
            *numbered.counts_and_times(epochs, counted),
            _flag_codes(numbered.flag_bits(bits, counted), flags),
            *_series(solution.lines),
        ]
    )
    together = lines_together.analyse(lines, epochs, campaign.stations, settings)
    lines = with_every_column(lines.hstack(together.columns), _LINE_SCHEMA)

    checked = np.any([mask for code, mask in flags.items() if method.is_check(code)], axis=0)
    span = epochs.select(first_time=pl.min("time"), last_time=pl.max("time"))
    summary: dict[str, Any] = {
        "epochs": epochs.height,
        "lines": lines.height,
        "excluded_epochs": int((~counted).sum()),
        "flagged_epochs": int((checked & counted).sum()),
        "closures": results["closure_N"].filter(counted).count(),
        **{series.name: series[0] for series in _series(solution.campaign)},
        **iso_times(span).row(0, named=True),
        "flags": {code: n for code, mask in flags.items() if (n := int(mask.sum()))},
    }
    return CampaignResults(
        epochs=results,
        lines=lines,
        summary=summary,
        settings=used,
        origin=origin or Origin(),
        warnings=[
            *campaign.warnings,
            *_line_warnings(lines, summary["flags"]),
            *together.warnings,
        ],
        stations=campaign.stations,
        terrain=campaign.terrain,
        visits=visit_table.of(solution.visits, epochs, given),
        sights=campaign.sights,
        loops=together.loops,
        known_heights=together.known_heights,
        adjusted_heights=together.adjusted_heights,
        observed=epochs,
        input_angles=campaign.input_angles,
        equipment=campaign.equipment,
    )


def _spreads(epochs: pl.DataFrame, end: int) -> Spreads:
    return Spreads(
        distance_m=floats(epochs, f"distance_spread{end}_m"),
        z_rad=floats(epochs, f"z_spread{end}_arcsec") * ARCSEC,
        N=floats(epochs, f"N_spread{end}"),
    )


def _line_warnings(lines: pl.DataFrame, raised: Container[str]) -> list[Notice]:
    """Faults that show only in the results. Intake warns of the others."""
    warnings = []
    for code, message in _LINE_WARNINGS.items():
        if code not in raised:
            continue
        names = [
            f"{line['from']} – {line['to']}"
            + (f" ({line['thermometer_heating_k']:.1f} K)" if code == "thermometer_heated" else "")
            for line in lines.filter(pl.col("flags").str.contains(code)).iter_rows(named=True)
        ]
        if names:
            warnings.append(notice(message, lines=short_list(names)))
    return warnings


def _series(arrays: Mapping[str, NDArray[Any]]) -> list[pl.Series]:
    return [
        pl.Series(name, array.tolist() if array.dtype == object else array, nan_to_null=True)
        for name, array in arrays.items()
    ]


def _flag_bits(masks: Iterable[Mask]) -> Integers:
    """One number for each epoch, with a bit for each flag."""
    return reduce(np.bitwise_or, (mask.astype(np.int64) << bit for bit, mask in enumerate(masks)))


def _flag_codes(bits: Integers, codes: Iterable[str]) -> pl.Series:
    distinct, position = np.unique(bits, return_inverse=True)
    cells = [
        " ".join(code for bit, code in enumerate(codes) if value >> bit & 1)
        for value in distinct.tolist()
    ]
    return pl.Series("flags", cells, pl.String)[position]
