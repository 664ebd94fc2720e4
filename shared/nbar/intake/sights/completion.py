"""The steps for instruments' files that must wait until the weather logs have been read."""

import polars as pl

from nbar.errors import Problem, short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.intake.sights.meter import settle_meter
from nbar.intake.sights.ppm import names_of
from nbar.intake.sights.to_epochs import EPOCH_KEY, INSTRUMENT_WEATHER, Paired
from nbar.model.columns import AIR
from nbar.model.epochs import ROW
from nbar.model.settings import Settings
from nbar.model.settings.sights import BY_FILE

_WEATHER = [column for column in AIR if column.name in INSTRUMENT_WEATHER]
_UNITS = {"t_c": "°C", "p_hpa": "hPa"}


def add_instrument_weather(
    epochs: pl.DataFrame, paired: Paired | None, report: IntakeReport
) -> pl.DataFrame:
    """Fill in each temperature and pressure that no log gave. Also settles the meter."""
    if paired is None or paired.instrument_ends.is_empty():
        return epochs
    settle_meter(epochs, paired, report)
    filled, offers = epochs, []
    for end in (1, 2):
        own = paired.instrument_ends.filter(pl.col("end") == end).drop("rows")
        own = epochs.select(EPOCH_KEY).join(own, EPOCH_KEY, "left", maintain_order="left")
        for column in _WEATHER:
            logged = epochs[column.at_end(end).name]
            wanted = logged.is_null() & epochs[f"N{end}"].is_null()
            offer = own.select("end_file", name=pl.lit(column.name), value=column.name, used=wanted)
            offers.append(offer.drop_nulls())
            filled = filled.with_columns(offer["value"].zip_with(wanted, logged).alias(logged.name))

    usable = report.settings.resolved().wavelength_nm is not None
    for (number,), offered in sorted(
        pl.concat(offers).partition_by("end_file", as_dict=True).items()
    ):
        _say_what_was_used(paired.files[number].file, offered, report, usable=usable)
    return filled if usable else epochs


def add_stated_gaps(
    epochs: pl.DataFrame, paired: Paired | None, report: IntakeReport
) -> pl.DataFrame:
    """Take a raised pair_window_s as the time between two sights of which one has no time.

    This must run after the logs are read, because it does not say which sight came first.
    """
    window_s = report.settings.pair_window_s
    if paired is None or window_s <= Settings.pair_window_s:
        return epochs
    of_sights = pl.int_range(pl.len()) >= epochs.height - paired.epochs.height
    if paired.epochs["sight_gap_s"].has_nulls():
        report.use("pair_window_s")
    return epochs.with_columns(pl.col("sight_gap_s").fill_null(pl.when(of_sights).then(window_s)))


def settle_distances(
    epochs: pl.DataFrame, paired: Paired | None, report: IntakeReport
) -> pl.DataFrame:
    """Turn each `Question` of the files into a refusal, if a corrected distance depends on it."""
    _warn_of_unknown_files(report)
    if paired is None or report.settings.resolved().reference_N is None:
        return epochs
    has_air = pl.any_horizontal(
        pl.coalesce(f"N{end}", pl.col(f"t{end}_c") + pl.col(f"p{end}_hpa")).is_not_null()
        for end in (1, 2)
    )
    ends = paired.instrument_ends.filter("measured").join(epochs.filter(has_air), EPOCH_KEY, "semi")
    for number, file in paired.files.items():
        rows = ends.filter(pl.col("end_file") == number)["rows"].explode().implode()
        for question in file.questions:
            for row, value in question.values.filter(pl.col(ROW).is_in(rows)).head(1).iter_rows():
                problem = Problem(question.cause, file.file, row, question.column, value)
                report.add_problems([problem])
    return epochs


def _say_what_was_used(
    file: str, offered: pl.DataFrame, report: IntakeReport, *, usable: bool
) -> None:
    used = offered.filter("used")
    if used.height < offered.height:
        message = "{file}: where the weather log has a reading, it replaced the file's own."
        report.warn(notice(message, file=file))
    if used.is_empty():
        return
    if not usable:
        message = (
            "{file}: the weather in this file was not used, because the meter is not known; set "
            "instrument."
        )
        report.warn(notice(message, file=file))
        return
    names = used["name"].unique(maintain_order=True)
    message = (
        "{file}: the weather in this file was used ({columns}). It is often typed in and not "
        "measured at each sight; sigma_t_c and sigma_p_hpa should say how good it is."
    )
    report.warn(notice(message, file=file, columns=short_list(names)))
    values = {name: offered.filter(name=name)["value"].round(6).unique() for name in names}
    if constant := [f"{v[0]:g} {_UNITS[name]}" for name, v in values.items() if v.len() == 1]:
        message = (
            "{file}: the weather never changes ({values}), so it may be the instrument's default. "
            "Each 1 °C or 3.5 hPa of error is 1 ppm of distance; send a weather log."
        )
        report.warn(notice(message, file=file, values=short_list(constant)))


def _warn_of_unknown_files(report: IntakeReport) -> None:
    names = {name for entry in report.files for name in names_of(entry["name"])}
    for setting in BY_FILE:
        if setting not in report.used_settings:
            continue  # It is then reported whole, as having had no effect.
        if unknown := sorted(getattr(report.settings, setting).keys() - names):
            message = "The setting {setting} names {files}, which is not among the files."
            report.warn(notice(message, setting=setting, files=short_list(unknown)))
