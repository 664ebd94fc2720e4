"""Where each target and each station stands now, from the state of the computation alone."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
import polars as pl

from nbar.method.arrays import Floats
from nbar.method.one_way.displacements import OUTWARD, length_mm
from nbar.method.one_way.observed import DISTANCE
from nbar.method.one_way.references import Reference
from nbar.method.one_way.tracks import CLEAR_SIGMAS, Track
from nbar.model.series import TARGETS
from nbar.model.times import INSTANT
from nbar.tracking.result_rows import instant, part_columns
from nbar.tracking.tracker import TrackedStation, Tracker

_LOST_D = 2.0  # without a sight, while the station went on
_N_PER_K = 0.95


def targets_of(tracker: Tracker) -> pl.DataFrame:
    """With TARGETS."""
    rows = [
        {"station": name, "target": target} | _target(station, target, named)
        for name, station in tracker.stations.items()
        for named in [_references(tracker, station)]
        for target in station.state.tracks
    ]
    table = pl.DataFrame(rows, {**TARGETS, "time": pl.Int64}).fill_nan(None)
    table = table.with_columns(pl.col("time").cast(INSTANT), pl.col(pl.Float64).round(4))
    order = (pl.col("state") != "moving", -pl.col("velocity_mm_per_day"), "station", "target")
    return table.sort(order, nulls_last=True)


def stations_of(tracker: Tracker) -> list[dict[str, Any]]:
    """`heating_k` is the thermometer's excess at its daily peak; None if it cannot be known."""
    found = []
    for name, station in sorted(tracker.stations.items()):
        corrector, last_d = station.state.corrector, _last_d(station)
        assert corrector is not None
        named = _references(tracker, station)
        sound = [
            target
            for target, one in corrector.references.items()
            if target in named and one.counts and one.seen_d > last_d - _LOST_D
        ]
        heating_N = corrector.heating_N
        found.append(
            {
                "station": name,
                "last_time": _time(last_d),
                "sound_references": sorted(sound),
                "has_weather": corrector.has_weather,
                "heating_k": heating_N and round(heating_N / _N_PER_K, 1),
            }
        )
    return found


def _references(tracker: Tracker, station: TrackedStation) -> tuple[str, ...]:
    return tracker.plan.at(_time(_last_d(station))).settings.references


def _last_d(station: TrackedStation) -> float:
    return max((track.last_d for track in station.state.tracks.values()), default=0.0)


def _time(time_d: float) -> datetime:
    return datetime.fromtimestamp(instant(time_d) / 1e6, UTC)


def _target(station: TrackedStation, name: str, references: tuple[str, ...]) -> dict[str, Any]:
    track, corrector = station.state.tracks[name], station.state.corrector
    mm, u_mm = track.displacement()
    velocity, velocity_u = track.velocity()
    _, direction_deg, zenith_deg = track.recent[-1] / 3600
    zero_deg = station.orientation.zero_deg
    azimuth_deg = np.array([np.nan if zero_deg is None else (zero_deg + direction_deg) % 360])
    reference = corrector.references.get(name) if corrector and name in references else None
    is_lost = track.last_d < _last_d(station) - _LOST_D
    parts = part_columns(mm[None], azimuth_deg, "_mm") | part_columns(
        u_mm[None], azimuth_deg, "_mm_u"
    )
    numbers = {
        "distance_m": track.recent[-1, DISTANCE] / 1000,
        "direction_deg": direction_deg % 360,
        "zenith_deg": zenith_deg,
        "azimuth_deg": azimuth_deg[0],
        **{column: values[0] for column, values in parts.items()},
        "outward_mm": mm[OUTWARD],
        "outward_mm_u": u_mm[OUTWARD],
    }
    numbers["displacement_mm"], numbers["displacement_mm_u"] = length_mm(mm, u_mm)
    speed = length_mm(velocity, velocity_u)
    for n, part in enumerate(("along", "across", "up", "outward", "velocity")):
        numbers[f"{part}_mm_per_day"] = np.append(velocity, speed[0])[n]
        numbers[f"{part}_mm_per_day_u"] = np.append(velocity_u, speed[1])[n]
    return {
        "time": instant(track.last_d),
        "is_reference": name in references,
        "state": "lost" if is_lost else _state(track, reference),
        **{column: float(value) for column, value in numbers.items()},
    }


def _state(track: Track, reference: Reference | None) -> str:
    mm, u_mm = track.displacement()
    is_moving = track.clear_velocity().any()
    if reference is None:
        return "moving" if is_moving else "displaced" if _is_clear(mm, u_mm) else "still"
    if not reference.counts:
        return "moved"
    # A zenith angle grows downwards.
    crept_mm = mm[:3] - reference.jumps_mm * np.array([1, 1, -1])
    has_jumped = reference.jumps_mm.any()
    if _is_clear(crept_mm, u_mm[:3]) or (is_moving and not has_jumped):
        return "creeping"
    return "jumped" if has_jumped else "sound"


def _is_clear(values: Floats, sigmas: Floats) -> bool:
    return bool((np.abs(values) > CLEAR_SIGMAS * sigmas).any())
