"""Whether the distances hold the ppm and the prism constant, where the format does not say."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.report import IntakeReport
from nbar.intake.sights.ppm import ppm_of_weather, warn_of_ppm_of_weather
from nbar.intake.sights.readings import Meter, Question
from nbar.method.humidity import ZERO_C_K
from nbar.method.refractivity import STANDARD_HPA, standard_group_N, wavelength_nm_of
from nbar.model.epochs import ROW
from nbar.model.settings.sights import APPLIED, NOT_APPLIED

_WAVELENGTHS_NM, _REFERENCE_N = (300, 1700), (200, 400)


def settle_prism(
    sights: pl.DataFrame, file: str, places: Mapping[str, str], report: IntakeReport
) -> tuple[pl.DataFrame, list[Question]]:
    """Add the column `prism_m` to the distances, if the settings say that they lack it."""
    constant_m = pl.col("prism_m")
    concerned = sights.filter(constant_m != 0, pl.col("distance_m").is_not_null())
    answer = report.settings.recorded_prism
    if concerned.is_empty():
        return sights, []
    report.use("recorded_prism")
    if answer == NOT_APPLIED:
        lacking = sights.filter(constant_m.is_null(), pl.col("distance_m").is_not_null())
        if lacking.height:
            message = (
                "{file}: the sights on rows {rows} record no prism constant, so none was added to "
                "their distances, though others got theirs."
            )
            report.warn(notice(message, file=file, rows=short_list(lacking[ROW])))
        return sights.with_columns(pl.col("distance_m") + constant_m.fill_null(0)), []
    if answer == APPLIED:
        return sights, []
    warn_that_prism_is_taken_as_applied(file, report)
    cause = (
        "the file does not say whether the distances hold this prism constant; set "
        "recorded_prism to applied or not-applied"
    )
    values = concerned.select(ROW, value=pl.format("{} mm", (constant_m * 1000).round(2)))
    return sights, [Question(cause, places.get("prism_m", Phrase("prism constant")), values)]


def warn_that_prism_is_taken_as_applied(file: str, report: IntakeReport) -> None:
    message = "{file}: the recorded prism constant was taken to be in the distances already."
    report.warn(notice(message, file=file))


def settle_ppm(
    sights: pl.DataFrame, file: str, places: Mapping[str, str], setting: str, report: IntakeReport
) -> tuple[pl.DataFrame, list[Question]]:
    """Set `applied_ppm`, `ppm_recorded` and `ppm_from_weather`, by `setting` or recorded_ppm.

    Recorded weather is treated as a recorded ppm, because instruments compute their ppm from it.
    """
    settings, ppm = report.settings, pl.col("ppm")
    stated = settings.states_ppm_of(file)
    unsettled = pl.col("applied_ppm").is_null()
    weather_alone = ppm.is_null() & (pl.col("t_c") + pl.col("p_hpa")).is_not_null() & (not stated)
    sights = sights.with_columns(
        ppm_recorded=~unsettled | ppm.is_not_null() | weather_alone,
        by_weather=unsettled & weather_alone,
    )
    concerned = sights.filter((ppm != 0) | pl.col("by_weather"), pl.col("distance_m").is_not_null())
    answered = setting if getattr(settings, setting) else "recorded_ppm"
    answer = getattr(settings, answered)
    sights = sights.with_columns(ppm_from_weather=pl.col("by_weather") & (answer == APPLIED))
    if concerned.height or sights["ppm"].count():
        report.use(answered)
    if answer == APPLIED:
        sights = sights.with_columns(applied_ppm=pl.coalesce("applied_ppm", ppm))
        meter = settings.resolved()
        if meter.wavelength_nm and meter.reference_N and sights["by_weather"].any():
            of_weather = ppm_of_weather(
                sights, Meter(meter.wavelength_nm, meter.reference_N), settings
            )
            sights = sights.with_columns(
                of_weather.zip_with(sights["by_weather"], sights["applied_ppm"])
            )
            warn_of_ppm_of_weather(file, report)
        # Without a meter in the settings, only a table of equipment can still give this ppm.
        unknown = sights.filter("by_weather", pl.col("applied_ppm").is_null())
        cause = (
            "the distances hold the ppm of this weather, which depends on the meter; set "
            "instrument, or set applied_ppm to that ppm"
        )
        return sights, [replace(_question_of_ppm(cause, unknown, places), asks_for_meter=True)]
    if answer or concerned.is_empty():
        return sights, []
    what = Phrase("this ppm") if concerned["ppm"].count() else Phrase("the ppm of this weather")
    cause = Phrase(
        "the file does not say whether the distances hold {what}; set {setting} to applied or "
        "not-applied",
        what=what,
        setting=setting,
    )
    return sights, [_question_of_ppm(cause, concerned, places)]


def _question_of_ppm(cause: str, sights: pl.DataFrame, places: Mapping[str, str]) -> Question:
    weather = pl.format("{} °C, {} hPa", pl.col("t_c").round(1), pl.col("p_hpa").round(1))
    value = pl.coalesce(pl.col("ppm").cast(pl.String).str.strip_suffix(".0"), weather)
    return Question(cause, places.get("ppm", "ppm"), sights.select(ROW, value=value))


def meters_of_formulas(
    constants: set[tuple[float | None, float | None]], file: str, report: IntakeReport
) -> frozenset[Meter]:
    """The meters whose formula ppm = J − N·p/T (hPa, K) has these pairs of J and N.

    J is the reference refractivity, and N gives the wavelength by the IAG formula of 1999. The
    result is empty if any constant is missing or impossible.
    """
    meters = set()
    for J, N in constants:
        if J is None or N is None:
            return frozenset()
        low_N, high_N = (standard_group_N("iag1999", nm) for nm in reversed(_WAVELENGTHS_NM))
        dry_N = N * STANDARD_HPA / ZERO_C_K
        if not (low_N < dry_N < high_N and _REFERENCE_N[0] < J < _REFERENCE_N[1]):
            message = "{file}: the meter's constants in it are impossible, and were not used."
            report.warn(notice(message, file=file))
            return frozenset()
        nm = wavelength_nm_of("iag1999", dry_N)
        meters.add(Meter(round(nm, 1), round(J, 3)))
    return frozenset(meters)
