"""Leica GSI-8 and GSI-16: which records are stations, and what holds for the sights after them.

The words are as Leica's "GSI Online for Leica TPS" lists them, by way of the documentation of
Total Open Station.
"""

import re

import polars as pl

from nbar.errors import refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.instruments import gsi_words
from nbar.intake.instruments.corrections import warn_that_prism_is_taken_as_applied
from nbar.intake.instruments.gsi_words import has, integer, length_m, name, unit
from nbar.intake.instruments.recording import Format, Recording
from nbar.intake.instruments.values import FEET
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Question
from nbar.model import units
from nbar.model.epochs import ROW
from nbar.model.settings.sights import APPLIED, NOT_APPLIED

_WORD_OF = {"station": "11", "target": "11", "z": "22", "distance_m": "31", "ht_m": "87",
            "hi_m": "88", "ppm": "51", "applied_ppm": "51", "time": "19"}  # fmt: skip


def read(text: str, file: str, report: IntakeReport) -> Recording:
    words = gsi_words.read_words(text, file)
    foot_m = _foot_m(words, file, report)
    code_block = name("41").is_in(gsi_words.STATION_CODES) & has("42")
    station_record = has("11") & ~has("22") & (has("84") | has("88")) & ~has("16")
    new_station = pl.coalesce(
        name("16"), pl.when(code_block).then(name("42")), pl.when(station_record).then(name("11"))
    )
    # Word 16 may stand on every sight; only a change of name is then a new set-up.
    new_setup = new_station.is_not_null() & (
        ~has("22") | new_station.ne_missing(new_station.forward_fill().shift())
    )
    instrument_m = pl.coalesce(
        length_m("88", foot_m), pl.when(code_block).then(integer("43") / 1000)
    )
    pressure = pl.when(unit("531") == "6").then(integer("531") / 1e4)  # in hPa or in mmHg
    words = words.with_columns(
        setup=new_setup.cum_sum(),
        station=new_station.forward_fill(),
        opens_setup=new_setup,
        hi_m=instrument_m,
        ht_m=length_m("87", foot_m),
        # NaN stands for a ppm without a unit digit, so that it ends the ppm before it.
        ppm=pl.coalesce(gsi_words.ppm(), pl.when(has("59")).then(float("nan"))),
        prism_m=gsi_words.prism_m(foot_m),
        p_hpa=pl.when(pressure > units.HIGHEST_MMHG).then(pressure),
        t_c=pl.when(unit("532") == "6").then(integer("532") / 1e4),
    )
    sights = words.select(
        ROW,
        "setup",
        "station",
        pl.col("hi_m", "ht_m").forward_fill().over("setup"),
        *map(_in_force, ("ppm", "prism_m", "p_hpa", "t_c")),
        target=name("11"),
        time=gsi_words.time_text(),
        z=gsi_words.angle_deg("22"),
        direction_deg=pl.when(has("21")).then(gsi_words.angle_deg("21").fill_null(float("nan"))),
        distance_m=length_m("31", foot_m),
    ).filter(pl.col("z").is_not_null())
    report.angle_units |= {
        "gon" if digit == "2" else "deg" for digit in words["22"].str.head(1).drop_nulls().unique()
    }
    sights = _with_temperature(sights, file, report)
    _warn_of_unused_weather(words, sights, file, report)
    sights = _with_prism(_with_stations(sights, file, report), words, file, report)
    return Recording(
        sights.with_columns(pl.col("ppm").fill_nan(None)),
        {column: gsi_words.place_of(index) for column, index in _WORD_OF.items()},
        questions=_of_unitless_ppm(sights, words, file, report),
        ppm_setting="gsi_ppm",
    )


FORMAT = Format(
    "gsi", re.compile(rf"\A\s*\*?{gsi_words.WORD}(?:\S{{8}}|\S* +{gsi_words.WORD})"), read
)


def _in_force(column: str) -> pl.Expr:
    """A sight's own value, or else the last one that was recorded apart from any sight.

    One on a station record holds for that set-up. One on a record of its own holds until the next.
    """
    apart = pl.when(~has("22")).then(column)
    of_station = pl.when(apart.is_not_null()).then("opens_setup").forward_fill()
    its_setup = pl.when(apart.is_not_null()).then("setup").forward_fill()
    holds = ~of_station | (its_setup == pl.col("setup"))
    return pl.coalesce(column, pl.when(holds).then(apart.forward_fill()))


def _foot_m(words: pl.DataFrame, file: str, report: IntakeReport) -> float:
    setting = "gsi_foot" if report.settings.gsi_foot else "foot"
    foot = getattr(report.settings, setting)
    for index in gsi_words.LENGTH_WORDS:
        in_feet = words.filter(unit(index).is_in(gsi_words.FOOT_DIGITS))
        for row, value in in_feet.select(ROW, index).head(1).rows():
            report.use(setting)
            if foot is None:
                cause = (
                    "GSI does not say which foot it counts in; set gsi_foot to international or us"
                )
                raise refusal(
                    cause, file=file, row=row, column=gsi_words.place_of(index), value=value
                )
    return FEET[foot or "international"].scale


def _with_stations(sights: pl.DataFrame, file: str, report: IntakeReport) -> pl.DataFrame:
    if sights["station"].has_nulls() and file in report.settings.gsi_stations:
        report.use("gsi_stations")
        return sights.with_columns(pl.col("station").fill_null(report.settings.gsi_stations[file]))
    if sights.height and not sights["station"].count():
        targets = sights["target"].drop_nulls().unique(maintain_order=True)
        raise refusal(
            Phrase(
                "the file holds no reciprocal sights: it has {count:,} one-way sights to "
                "{target_count:,} targets ({targets}) and no station record. If it is one end of a "
                "line, name its station in the setting gsi_stations and send the other end too",
                count=sights.height,
                target_count=targets.len(),
                targets=short_list(targets),
            ),
            file=file,
        )
    return sights


def _with_prism(
    sights: pl.DataFrame, words: pl.DataFrame, file: str, report: IntakeReport
) -> pl.DataFrame:
    """In GSI the constant is taken as applied, unless the settings say otherwise."""
    given = pl.col("51").str.contains(r"[0-9][+-]0*[1-9][0-9]*$") | (integer("58") != 0)
    if not words.select(given.any()).item():
        return sights
    report.use("recorded_prism")
    if report.settings.recorded_prism is None:
        warn_that_prism_is_taken_as_applied(file, report)
    if report.settings.recorded_prism != NOT_APPLIED:
        return sights.drop("prism_m")
    for row in words.filter(given, pl.col("prism_m").is_null())[ROW].head(1):
        cause = "the unit of this prism constant is not known, so it cannot be added"
        raise refusal(cause, file=file, row=row)
    return sights


def _of_unitless_ppm(
    sights: pl.DataFrame, words: pl.DataFrame, file: str, report: IntakeReport
) -> list[Question]:
    settings = report.settings
    rows = sights.filter(pl.col("ppm").is_nan()).select(ROW)
    if rows.is_empty():
        return []
    unitless = words.filter(pl.col("ppm").is_nan())
    message = "{file}: the ppm in word 59 has no unit digit on rows {rows}, and was not used."
    report.warn(notice(message, file=file, rows=short_list(unitless[ROW])))
    if settings.states_ppm_of(file) or (settings.gsi_ppm or settings.recorded_ppm) == NOT_APPLIED:
        return []
    cause = (
        "the ppm of this sight has no unit digit, so its size is not known; set applied_ppm to "
        "the ppm that the distances hold"
    )
    values = rows.join_asof(unitless.select(ROW, value="59"), on=ROW)
    return [Question(cause, gsi_words.place_of("59"), values)]


def _with_temperature(sights: pl.DataFrame, file: str, report: IntakeReport) -> pl.DataFrame:
    """Keep word 532 as the temperature only where it is the one way to find the applied ppm.

    Its meaning is not certain, because no description that we have lists it.
    """
    settings = report.settings
    corrected = (settings.gsi_ppm or settings.recorded_ppm) == APPLIED
    needed = pl.col("ppm").is_null() & pl.col("p_hpa").is_not_null()
    wanted = corrected and not settings.states_ppm_of(file)
    sights = sights.with_columns(pl.when(needed & wanted).then("t_c").alias("t_c"))
    if sights["t_c"].count():
        message = (
            "{file}: word 532 was taken as the temperature in °C, which is likely but not certain."
        )
        report.warn(notice(message, file=file))
    return sights


def _warn_of_unused_weather(
    words: pl.DataFrame, sights: pl.DataFrame, file: str, report: IntakeReport
) -> None:
    """Warn of weather words that were not read. Word 95 is the temperature in the instrument."""
    unread = (
        words["95"].count()
        or (words["532"].count() and not sights["t_c"].count())
        or words["531"].count() > words["p_hpa"].count()
    )
    if unread:
        message = (
            "{file}: GSI weather words other than the pressure were not used, as their meaning is "
            "not certain; send a weather log."
            if sights["p_hpa"].count()
            else "{file}: GSI weather words were not used, as their meaning is not certain; send a "
            "weather log."
        )
        report.warn(notice(message, file=file))
