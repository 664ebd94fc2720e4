"""A campaign as the arrays that the method takes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from nbar.method.arrays import ARCSEC, Floats, fill_nan
from nbar.method.inputs import End, Observations, Terrain, Weather
from nbar.model.campaign import ParsedCampaign
from nbar.model.epochs import floats
from nbar.model.heights import HeightDatum
from nbar.model.lines import Lines
from nbar.model.settings import Settings
from nbar.pipeline.calibrating import calibrated
from nbar.pipeline.setups import Setups


@dataclass(frozen=True)
class MethodInput:
    observed: Observations
    terrain: Terrain
    settings: Settings
    lines: Lines
    setups: Setups

    @classmethod
    def of(cls, campaign: ParsedCampaign) -> "MethodInput":
        settings, lines = campaign.settings.resolved(), Lines.of(campaign.epochs)
        setups, datum = Setups.of(campaign, settings), HeightDatum.of(campaign.stations, settings)
        observed = _observations(campaign.epochs, lines, setups, datum, settings)
        terrain = _terrain(campaign.terrain, lines)
        return cls(calibrated(observed, campaign, settings), terrain, settings, lines, setups)


def _observations(
    epochs: pl.DataFrame, lines: Lines, setups: Setups, datum: HeightDatum, settings: Settings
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
        setup=setups.of_epoch,
        included=epochs["excluded"].is_null().to_numpy(),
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
