"""Warnings that need the whole table of epochs, and not one cell."""

from collections import defaultdict

import polars as pl

from nbar.errors import Problem, short_list
from nbar.i18n.language import notice, translatable
from nbar.intake.report import IntakeReport
from nbar.model.columns import HUMIDITIES
from nbar.model.epochs import ENDS, station_names
from nbar.model.names import plain_number

_LOOK_ALIKES = str.maketrans("авсенікмортх", "abcehikmoptx", " ")  # Cyrillic to Latin

_NO_HUMIDITY = translatable("Epochs {epochs} have no humidity at end {end}; {rh} % was assumed.")
_HALF_THE_WEATHER = translatable(
    "Epochs {epochs} have only one of temperature and pressure at end {end}, and so no N there."
)
_N_AND_WEATHER = translatable("Epochs {epochs} have both N and weather at end {end}; N was used.")
_OVERSATURATED = translatable(
    "Epochs {epochs} have a dew point or wet bulb above the temperature at end {end}. They come "
    "from different files; check that both were read at this station."
)


def review(epochs: pl.DataFrame, report: IntakeReport) -> None:
    for end, _ in ENDS:
        _review_weather(epochs, end, report)
    _review_heights(epochs, report)
    _review_names(epochs, report)
    _review_repeats(epochs, report)
    _review_zones(report)
    _review_heights_above_ground(epochs, report)


def _review_weather(epochs: pl.DataFrame, end: int, report: IntakeReport) -> None:
    if not (epochs[f"t{end}_c"].count() or epochs[f"p{end}_hpa"].count()):
        return  # This spares a field campaign without weather 3 % of its time.
    has_N, has_t, has_p = (
        epochs[name].is_not_null() for name in (f"N{end}", f"t{end}_c", f"p{end}_hpa")
    )
    gives_N = has_t & has_p & ~has_N
    if report.settings.resolved().wavelength_nm is None and gives_N.any():
        cause = "weather gives N only for a known carrier; set instrument, or wavelength_nm"
        report.add_problems([Problem(cause, "settings", column="instrument")])
    humidities = pl.col(column.at_end(end).name for column in HUMIDITIES)
    no_humidity = epochs.select(pl.all_horizontal(humidities.is_null())).to_series()
    moisture_c = epochs[f"tw{end}_c"].fill_null(epochs[f"td{end}_c"])
    rh = f"{report.settings.default_rh_pct:g}"
    for where, message in (
        (gives_N & no_humidity, _NO_HUMIDITY),
        ((has_t != has_p) & ~has_N, _HALF_THE_WEATHER),
        (has_t & has_p & has_N, _N_AND_WEATHER),
        (gives_N & (moisture_c > epochs[f"t{end}_c"] + 1), _OVERSATURATED),
    ):
        if listed := short_list(epochs["epoch"].filter(where)):
            report.warn(notice(message, epochs=listed, end=end, rh=rh))


def _review_heights(epochs: pl.DataFrame, report: IntakeReport) -> None:
    """Where any height is given, one that is left out was probably forgotten."""
    heights = [epochs[name] for name in ("hi1_m", "ht2_m", "hi2_m", "ht1_m")]
    if not any((height != 0).any() for height in heights):
        return
    for height in heights:
        if height.has_nulls():
            message = "Epochs {epochs} have no {column}; it was taken as 0. Write 0 to confirm."
            listed = short_list(epochs["epoch"].filter(height.is_null()))
            report.warn(notice(message, epochs=listed, column=height.name))


def _review_heights_above_ground(epochs: pl.DataFrame, report: IntakeReport) -> None:
    lacking: set[str] = set()
    for end, side in ENDS:
        lacking.update(epochs[side].filter(epochs[f"above_ground{end}_m"].is_null()).unique())
    if lacking and report.settings.path_model == "ground":
        message = (
            "The beam's height above the ground at {stations} is not given; {height} m was "
            "assumed. It serves only to correct for the air, and is not the instrument height hi. "
            "On a pillar, tower or roof, give above_ground_m."
        )
        height = f"{report.settings.above_ground_m:g}"
        report.warn(notice(message, stations=short_list(sorted(lacking)), height=height))


def _review_names(epochs: pl.DataFrame, report: IntakeReport) -> None:
    alike = defaultdict(list)
    for name in sorted(station_names(epochs)):
        alike[plain_number(name).casefold().translate(_LOOK_ALIKES).lstrip("0")].append(name)
    if twins := [" / ".join(names) for names in alike.values() if len(names) > 1]:
        message = "These names look alike but were kept as different stations: {names}."
        report.warn(notice(message, names=short_list(twins)))


def _review_repeats(epochs: pl.DataFrame, report: IntakeReport) -> None:
    key = ("from", "to", "time", "z1_deg", "z2_deg")
    counted = pl.col("time").is_not_null() & pl.col("excluded").is_null()
    repeated = epochs["epoch", "excluded", *key].filter(counted)
    repeated = repeated.filter(~pl.struct(key).is_first_distinct())
    if listed := short_list(repeated["epoch"]):
        message = (
            "Epochs {epochs} repeat the line, time and angles of an earlier one, and count twice."
        )
        report.warn(notice(message, epochs=listed))


def _review_zones(report: IntakeReport) -> None:
    """Files that state no zone agree with each other, but perhaps not with one that does."""
    zoned = [file for file, stated in report.states_zone.items() if stated]
    bare = [file for file, stated in report.states_zone.items() if not stated]
    if zoned and bare and report.settings.timezone == "UTC":
        message = (
            "The times in {files} state no zone and were read as UTC, while those in {others} "
            "state theirs. If they are local times, set timezone; +00:00 confirms UTC."
        )
        report.warn(notice(message, files=short_list(bare), others=short_list(zoned)))
