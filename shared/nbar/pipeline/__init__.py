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
from nbar.method.arrays import ARCSEC, Floats, Integers, Mask, fill_nan
from nbar.method.campaign import METHOD_VERSION, solve
from nbar.method.disagreement import Spreads, widened
from nbar.method.inputs import End, Observations, Terrain, Weather
from nbar.model import fields
from nbar.model.campaign import CampaignResults, Origin, ParsedCampaign
from nbar.model.epochs import floats
from nbar.model.frames import with_every_column
from nbar.model.heights import HeightDatum
from nbar.model.lines import Lines
from nbar.model.method_texts.versions import description_of
from nbar.model.settings import Settings
from nbar.model.times import iso_times
from nbar.pipeline import lines_together
from nbar.pipeline.calibrating import calibrated

_FROM_INPUT = [field.name for field in fields.EPOCH_FIELDS if field.from_input]
_LINE_SCHEMA = fields.schema_of(fields.LINE_FIELDS)
_TERRAIN_WARNINGS = {
    "beam_under_terrain": translatable(
        "The beam passes under the terrain on {lines}. The terrain may show a forest, or be too "
        "coarse. The uncertainty there is larger."
    ),
    "terrain_mismatch": translatable(
        "The terrain does not fit the measured height difference of {lines}, and was not used "
        "there. Check the heights above the ground and the station coordinates."
    ),
}


def compute(campaign: ParsedCampaign, origin: Origin | None = None) -> CampaignResults:
    epochs, settings = campaign.epochs, campaign.settings.resolved()
    used = settings.as_dict()
    if settings.sigma_N is None and (epochs["N1"].count() or epochs["N2"].count()):
        used["sigma_N"] = SIGMA_GIVEN_N
    method = description_of(METHOD_VERSION, used)

    numbered = Lines.of(epochs)
    datum = HeightDatum.of(campaign.stations, settings)
    observed = calibrated(_observations(epochs, numbered, datum, settings), campaign, settings)
    solution = solve(observed, _terrain(campaign.terrain, numbered), settings)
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
            *_terrain_warnings(lines, summary["flags"]),
            *together.warnings,
        ],
        stations=campaign.stations,
        terrain=campaign.terrain,
        sights=campaign.sights,
        loops=together.loops,
        known_heights=together.known_heights,
        adjusted_heights=together.adjusted_heights,
        observed=epochs,
        input_angles=campaign.input_angles,
        equipment=campaign.equipment,
    )


def _terrain_warnings(lines: pl.DataFrame, raised: Container[str]) -> list[Notice]:
    """Faults of a profile that show only beside the beam. Intake warns of the others."""
    warnings = []
    for code, message in _TERRAIN_WARNINGS.items():
        if code not in raised:
            continue
        faulty = lines.filter(pl.col("flags").str.contains(code)).select("from", "to")
        if faulty.height:
            names = (f"{one} – {other}" for one, other in faulty.iter_rows())
            warnings.append(notice(message, lines=short_list(names)))
    return warnings


def _observations(
    epochs: pl.DataFrame, lines: Lines, datum: HeightDatum, settings: Settings
) -> Observations:
    def column(name: str) -> Floats:
        return floats(epochs, name)

    def radians(name: str) -> Floats:
        """From arc seconds. An empty column takes no memory."""
        return column(name) * ARCSEC if epochs[name].count() else column(name)

    def end(n: int, distance_m: Floats, applied_ppm: Floats) -> End:
        readings = (f"t{n}_c", f"p{n}_hpa", f"rh{n}_pct", f"tw{n}_c", f"td{n}_c", f"e{n}_hpa")
        return End(
            z_rad=np.radians(column(f"z{n}_deg")),
            distance_m=distance_m,
            applied_ppm=applied_ppm,
            instrument_height_m=column(f"hi{n}_m"),
            target_height_m=column(f"ht{n}_m"),
            deflection_rad=radians(f"deflection{n}_arcsec"),
            above_ground_m=column(f"above_ground{n}_m"),
            N=column(f"N{n}"),
            weather=Weather(*map(column, (*readings, f"p{n}_carried_m"))),
        )

    return Observations(
        end1=end(1, column("distance_m"), column("applied_ppm")),
        end2=end(2, column("distance2_m"), fill_nan(column("applied2_ppm"), column("applied_ppm"))),
        gamma_rad=radians("gamma_arcsec"),
        earth_radius_m=fill_nan(column("earth_radius_m"), settings.earth_radius_m),
        height1_m=column("height1_m") + datum.to_ellipsoid_m(epochs["from"]),
        geoid_height_m=datum.geoid_m(epochs["from"]),
        known_dh_m=column("known_dh_m"),
        time_s=np.floor(floats(epochs, "time") / 1e6),
        sight_gap_s=column("sight_gap_s"),
        line=lines.of_epoch,
        direction=lines.direction,
        included=epochs["excluded"].is_null().to_numpy(),
    )


def _spreads(epochs: pl.DataFrame, end: int) -> Spreads:
    return Spreads(
        distance_m=floats(epochs, f"distance_spread{end}_m"),
        z_rad=floats(epochs, f"z_spread{end}_arcsec") * ARCSEC,
        N=floats(epochs, f"N_spread{end}"),
    )


def _terrain(profiles: pl.DataFrame, numbered: Lines) -> Terrain:
    """Each line's profile in the line's own direction, whichever way it was given."""
    if profiles.is_empty():
        return {}
    lines = pl.DataFrame(numbered.names())
    turned = profiles.with_columns(
        -pl.col("along_m"), pl.col("to").alias("from"), to=pl.col("from")
    )
    forward, back = (points.join(lines, on=("from", "to")) for points in (profiles, turned))
    points = pl.concat([forward, back.join(forward, on="line", how="anti")]).sort("line", "along_m")
    numbers, starts = np.unique(points["line"].to_numpy() - 1, return_index=True)
    along_m, ground_m = (np.split(floats(points, n), starts)[1:] for n in ("along_m", "ground_m"))
    return dict(zip(numbers.tolist(), zip(along_m, ground_m, strict=True), strict=True))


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
    return pl.Series("flags", cells, pl.String).gather(position)
