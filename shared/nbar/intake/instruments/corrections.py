"""Whether the distances hold the ppm and the prism constant, where the format does not say."""

from collections.abc import Mapping

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Phrase, notice, translatable
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Meter, Question
from nbar.method.humidity import ZERO_C_K, saturation_in_air_hpa
from nbar.method.refractivity import STANDARD_HPA, group_N, standard_group_N, wavelength_nm_of
from nbar.model.epochs import ROW, floats
from nbar.model.settings import Settings
from nbar.model.settings.sights import APPLIED, NOT_APPLIED

_WAVELENGTHS_NM, _REFERENCE_N = (300, 1700), (200, 400)
_INSTRUMENT_HUMIDITY = 0.6  # what instruments commonly assume; some take the air as dry
_FOR_THE_SETTINGS_METER = translatable(
    "{file}: that ppm was computed for the meter of the settings, and not for the one in the "
    "equipment table. If they are of different makes, the distances can be 8 ppm wrong; set "
    "applied_ppm_by_file."
)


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
    """Set `applied_ppm` and `ppm_recorded`, as the setting `setting` or else recorded_ppm says.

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
    if concerned.height or sights["ppm"].count():
        report.use(answered)
    if answer == APPLIED:
        of_weather = pl.when("by_weather").then(_ppm_of_weather(sights, settings.resolved()))
        sights = sights.with_columns(applied_ppm=pl.coalesce("applied_ppm", ppm, of_weather))
        if sights.filter("by_weather")["applied_ppm"].count():
            message = (
                "{file}: the ppm in the distances was computed from the weather in this file. The "
                "instrument's own formula may differ by about 1 ppm; if you know its ppm, set "
                "applied_ppm."
            )
            report.warn(notice(message, file=file))
            if settings.equipment_at:
                report.warn(notice(_FOR_THE_SETTINGS_METER, file=file))
        # A table of equipment, or another file, may name the meter later and so correct these.
        unknown = sights.filter("by_weather", pl.col("applied_ppm").is_null())
        cause = (
            "the distances hold the ppm of this weather, which depends on the meter; set "
            "instrument, or set applied_ppm to that ppm"
        )
        return sights, [_question_of_ppm(cause, unknown, places)]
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


def _ppm_of_weather(sights: pl.DataFrame, settings: Settings) -> pl.Expr:
    """Null while the meter is not known."""
    if settings.wavelength_nm is None or settings.reference_N is None:
        return pl.lit(None, pl.Float64)
    t_c, p_hpa = floats(sights, "t_c"), floats(sights, "p_hpa")
    e_hpa = _INSTRUMENT_HUMIDITY * saturation_in_air_hpa(t_c, p_hpa)
    N = group_N("iag1999", settings.wavelength_nm, t_c, p_hpa, e_hpa, settings.co2_ppm)
    return pl.lit(pl.Series(settings.reference_N - N, nan_to_null=True))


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
