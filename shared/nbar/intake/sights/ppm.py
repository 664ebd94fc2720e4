"""The ppm that distances hold where their file records none."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Meter, Sights
from nbar.method.humidity import saturation_in_air_hpa
from nbar.method.refractivity import group_N
from nbar.model.epochs import ROW, floats
from nbar.model.settings import Settings

_INSTRUMENT_HUMIDITY = 0.6  # what instruments commonly assume; some take the air as dry


def names_of(file: str) -> tuple[str, str]:
    """The names by which a setting may mean a file. "a.json (sights)" is also "a.json"."""
    return file, file.rpartition(" (")[0]


def stated_ppm(file: str, report: IntakeReport) -> float | None:
    """The ppm that the settings give for `file`. Call it only if the file lacks one somewhere."""
    by_file = report.settings.applied_ppm_by_file
    name = next((name for name in names_of(file) if name in by_file), None)
    ppm = report.settings.applied_ppm if name is None else by_file[name]
    if ppm is not None:
        report.use("applied_ppm" if name is None else "applied_ppm_by_file")
    if ppm:
        message = (
            "{file}: where it records no ppm, its distances were taken to hold {ppm} ppm, as the "
            "settings say."
        )
        report.warn(notice(message, file=file, ppm=f"{ppm:g}"))
    return ppm


def ppm_of_weather(weather: pl.DataFrame, meter: Meter, settings: Settings) -> pl.Series:
    """The `applied_ppm` that an instrument with this meter computes from `t_c` and `p_hpa`."""
    t_c, p_hpa = floats(weather, "t_c"), floats(weather, "p_hpa")
    e_hpa = _INSTRUMENT_HUMIDITY * saturation_in_air_hpa(t_c, p_hpa)
    N = group_N("iag1999", meter.wavelength_nm, t_c, p_hpa, e_hpa, settings.co2_ppm)
    return pl.Series("applied_ppm", meter.reference_N - N, nan_to_null=True)


def warn_of_ppm_of_weather(file: str, report: IntakeReport) -> None:
    message = (
        "{file}: the ppm in the distances was computed from the weather in this file. The "
        "instrument's own formula may differ by about 1 ppm; if you know its ppm, set applied_ppm."
    )
    report.warn(notice(message, file=file))


def with_unrecorded_ppm(
    sets: pl.DataFrame, used: pl.Series, files: dict[int, Sights], report: IntakeReport
) -> pl.DataFrame:
    """Fill in the stated ppm, or warn that 0 is taken. `used` marks the sets that make epochs."""
    lacks = pl.col("applied_ppm").is_null() & ~pl.col("ppm_recorded")
    measured = sets.select("file_number", ROW, "applied_ppm", lacks=lacks).filter(
        used & sets["distance_m"].is_not_null()
    )
    some_hold_one = bool((measured["applied_ppm"] != 0).any())
    stated = {}
    for (number,), own in measured.sort("file_number", ROW).group_by(
        "file_number", maintain_order=True
    ):
        file, rows = files[number], own[ROW].filter(own["lacks"])
        if rows.is_empty():
            continue
        if (ppm := stated_ppm(file.file, report)) is not None:
            stated[number] = ppm
        elif rows.len() < own.height:
            _warn_of_rows(file, rows, report)
        elif file.from_instrument or some_hold_one:
            message = (
                "{file} records no ppm, so its distances were taken to hold none. If the "
                "instrument had corrected them for the air, that correction now counts twice: "
                "set applied_ppm to the ppm that it applied, or to 0 to confirm."
            )
            report.warn(notice(message, file=file.file))
    by_file = pl.col("file_number").replace_strict(stated, default=None, return_dtype=pl.Float64)
    return sets.with_columns(applied_ppm=pl.when(lacks).then(by_file).otherwise("applied_ppm"))


def _warn_of_rows(file: Sights, rows: pl.Series, report: IntakeReport) -> None:
    message = (
        "{file}: “{column}” is blank on rows {rows} and was taken as 0 there."
        if file.ppm_header
        else "{file}: the sights on rows {rows} have no ppm, though others have. It was taken as 0 "
        "there; the setting applied_ppm gives another."
    )
    report.warn(notice(message, file=file.file, column=file.ppm_header, rows=short_list(rows)))
