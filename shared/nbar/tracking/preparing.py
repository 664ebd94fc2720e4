"""A station's sights with their weather, certificates and settings, as the method takes them."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import polars as pl

from nbar.errors import refusal, short_list
from nbar.i18n.language import Notice, notice
from nbar.intake.report import IntakeReport
from nbar.intake.weather.log import Log
from nbar.intake.weather.timeline import seconds, timed_readings, timelines
from nbar.method.air import air_at
from nbar.method.arrays import ARCSEC, PPM, Floats, Mask, fill_nan, known, rss
from nbar.method.inputs import End, Weather
from nbar.method.one_way.observed import HOUR, StationSights
from nbar.method.one_way.unknowns import TYPICAL_N
from nbar.model.certificates import constants_of, items_of, serials_in, valid_on
from nbar.model.epochs import floats
from nbar.model.frames import filled_columns
from nbar.model.series import AIR_NAMES, LOGGED, Period, Plan
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.times import local_time
from nbar.pipeline.calibrating import calibrated_end, certified_values
from nbar.tracking.rounds import OFFSETS

_METER = ("wavelength_nm", "reference_N")
_TO_PLACE = np.array([1000.0, 3600.0, 3600.0])  # from metres and degrees
STUCK_D = (3 * HOUR, 26 * HOUR)
"""Weather is stuck if it has not changed since some sight that is between these ages."""


@dataclass(frozen=True)
class Prepared:
    table: pl.DataFrame  # `time`, `target`, `displayed_m`, `steady_u_mm` of each sight
    sights: StationSights


def prepare(
    sights: pl.DataFrame, station: str, logged: pl.DataFrame, plan: Plan, warnings: list[Notice]
) -> Prepared:
    """`sights` come from `rounds.sights_of`. Raises InputError."""
    optional = (*AIR_NAMES, *_METER, "hi_m", "ht_m")
    starts = pl.Series([period.start for period in plan.periods[1:]], dtype=sights["time"].dtype)
    sights = sights.with_columns(
        *(pl.lit(np.nan).alias(name) for name in optional if name not in sights),
        equipment=sights.get_column("equipment", default=pl.lit(None, pl.String)),
        period=starts.search_sorted(sights["time"], side="right"),
    )
    parts = [
        _in_period(part, station, logged, plan.periods[part["period"][0]], warnings)
        for part in sights.partition_by("period", *_METER)
    ]
    table = pl.concat(parts).sort("time", "target")
    time_d = table["time"].dt.epoch("us").to_numpy() / 86_400e6
    target = table["target"].to_numpy().astype(str)
    prism = np.zeros(len(target), np.int64)
    for one in plan.replacements:
        prism += (target == one.target) & (table["time"] >= one.time).to_numpy()
    weather_N, weather_alone = floats(table, "N"), table["weather_alone"].to_numpy()
    stuck = _is_stuck(time_d, weather_N) & ~weather_alone
    if stuck.any():
        message = (
            "The weather at {station} did not change for hours, so it may be typed in or stuck. "
            "It was not used then."
        )
        warnings.append(notice(message, station=station))
    arrays = StationSights(
        time_d=time_d,
        target=target,
        place=table.select("path_mm", "direction_arcsec", "zenith_arcsec").to_numpy(order="c"),
        face=table["face"].to_numpy().astype(np.int64),
        face_offset=table.select(OFFSETS).to_numpy(order="c") * _TO_PLACE,
        weather_N=np.where(stuck, np.nan, weather_N),
        reference_N=floats(table, "reference_N"),
        is_reference=table["is_reference"].to_numpy(),
        weather_alone=weather_alone,
        prism=prism,
        baseline_from_d=floats(table, "baseline_from_d"),
    )
    return Prepared(table.select("time", "target", "displayed_m", "steady_u_mm"), arrays)


def _in_period(
    sights: pl.DataFrame, station: str, logged: pl.DataFrame, period: Period, warnings: list[Notice]
) -> pl.DataFrame:
    """These sights share their settings, and the meter that their files name."""
    settings = _with_meter(period, sights)
    air = {name: floats(sights, name) for name in AIR_NAMES}
    air |= _from_logs(air, seconds(sights), station, logged, settings, warnings)
    nothing = np.full(sights.height, np.nan)
    end = End(
        z_rad=np.radians(floats(sights, "zenith_deg")),
        distance_m=floats(sights, "distance_m"),
        applied_ppm=nothing,
        instrument_height_m=floats(sights, "hi_m"),
        target_height_m=nothing,
        deflection_rad=nothing,
        above_ground_m=nothing,
        N=air.pop("N"),
        weather=Weather(**air, p_carried_m=nothing),
    )
    own, far = (
        certified_values(uses, items_of(period.certificates), settings)
        for uses in _uses(sights, station, period, warnings)
    )
    end = calibrated_end(end, own, far)
    meter, weather = end.meter, air_at(end, settings)
    assert meter is not None
    if settings.reference_N is None or settings.wavelength_nm is None:
        needs_meter = known(air["t_c"] + air["p_hpa"]) & np.isnan(end.N)
        if needs_meter.any() or (settings.reference_N is None and known(end.N).any()):
            cause = "choose the distance meter. Its constants are needed to correct for the air"
            raise refusal(cause, file="settings", column="instrument")

    stated_N = TYPICAL_N if settings.reference_N is None else settings.reference_N
    reference_N = fill_nan(meter.reference_N, stated_N)
    shown_m = end.distance_m + meter.additive_m + meter.scale_m + meter.cyclic_m
    lowered_m = fill_nan(end.instrument_height_m, 0.0) - fill_nan(floats(sights, "ht_m"), 0.0)
    level_m, up_m = shown_m * np.sin(end.z_rad), shown_m * np.cos(end.z_rad) + lowered_m
    marks_m = np.hypot(level_m, up_m)
    scale_u_ppm = rss(meter.sigma_scale_ppm, fill_nan(weather.sigma_N, 0.0))
    baseline_from = settings.baseline_from and datetime.fromisoformat(settings.baseline_from)
    return sights.select(
        "time", "target", "face", *OFFSETS,
        displayed_m=marks_m - (shown_m - end.distance_m),
        path_mm=1000 * marks_m * (1 + reference_N * PPM),
        direction_arcsec=3600 * floats(sights, "direction_deg"),
        zenith_arcsec=np.arctan2(level_m, up_m) / ARCSEC,
        N=weather.N * meter.N_ratio,
        reference_N=reference_N,
        steady_u_mm=1000 * rss(meter.sigma_constant_m, scale_u_ppm * PPM * marks_m),
        is_reference=pl.col("target").is_in(list(settings.references)),
        weather_alone=not settings.references,
        baseline_from_d=baseline_from.timestamp() / 86_400 if baseline_from else 0.0,
    )  # fmt: skip


def _with_meter(period: Period, sights: pl.DataFrame) -> SeriesSettings:
    """The settings win over the file, and the file over the first meter of the equipment."""
    settings = period.settings.resolved()
    for offered in (sights.select(_METER).row(0), constants_of(period.certificates) or ()):
        missing = {
            name: value
            for name, value in zip(_METER, offered, strict=False)
            if getattr(settings, name) is None and not np.isnan(value)
        }
        settings = replace(settings, **missing)
    return settings


def _from_logs(
    own: dict[str, Floats],
    times_s: Floats,
    station: str,
    logged: pl.DataFrame,
    settings: SeriesSettings,
    warnings: list[Notice],
) -> dict[str, Floats]:
    """A log's reading takes the place of the sight's own."""
    rows = logged.filter(pl.col("station").fill_null(station) == station)
    logs = []
    for (file,), part in sorted(rows.partition_by("file", as_dict=True).items()):
        part = pl.DataFrame(filled_columns(part.with_columns(station=pl.lit(station)), LOGGED))
        logs.append(Log(str(file), part, {name: name for name in AIR_NAMES if name in part}))
    timeline = timelines(logs, IntakeReport(settings, warnings=warnings)).get(station, {})
    return {
        name: fill_nan(
            timed_readings(station, timeline, name, times_s, settings.weather_gap_s), own[name]
        )
        for name in timeline
    }


def _uses(
    sights: pl.DataFrame, station: str, period: Period, warnings: list[Notice]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `serials` and the local `day` of each sight: at the station, and at the target."""
    stated, items = period.settings.equipment_at, items_of(period.certificates)
    day = local_time(pl.col("time"), period.settings.timezone).dt.date()
    at_station = pl.col("equipment").fill_null(pl.lit(stated.get(station), pl.String))
    at_target = pl.col("target").replace_strict(stated, default=None, return_dtype=pl.String)
    own, far = (sights.select(serials=serials, day=day) for serials in (at_station, at_target))
    lacking = {
        serial
        for text, day in pl.concat([own, far]).drop_nulls().unique().iter_rows()
        for serial in serials_in(text)
        if not valid_on(day, items.get(serial, []))
    }
    if lacking:
        message = (
            "On some days, {serials} had no valid certificate, and no calibration was applied. "
            "Where a certificate begins or ends, the distances can show a step."
        )
        warnings.append(notice(message, serials=short_list(sorted(lacking))))
    return own, far


def _is_stuck(time_d: Floats, N: Floats) -> Mask:
    changes = np.diff(N, prepend=np.nan) != 0
    unchanged_from = np.maximum.accumulate(np.where(changes, np.arange(len(N)), 0))
    earlier = np.searchsorted(time_d, time_d - STUCK_D[0], side="right") - 1
    return np.asarray((earlier >= unchanged_from) & (time_d[earlier] >= time_d - STUCK_D[1]))
