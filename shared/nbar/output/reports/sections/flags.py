"""Flags in words: a short name for the tables, and an explanation under the checks."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports import notation
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections.columns import INCLUDED_EPOCHS

NAMES = {
    "implausible_k": translatable("implausible k"),
    "closure_outlier": translatable("ends disagree"),
    "closure_bias": translatable("ends always differ"),
    "zenith_drift": translatable("angle drifts"),
    "zenith_outlier": translatable("angle far off"),
    "distance_drift": translatable("distance differs"),
    "return_distance_mismatch": translatable("return distance differs"),
    "readings_disagree": translatable("readings disagree"),
    "known_dh_mismatch": translatable("known height differs"),
    "identical_weather": translatable("identical weather"),
    "pressure_height_mismatch": translatable("pressure does not fit"),
    "pressure_like_mmhg": translatable("pressure may be mmHg"),
    "short_line": translatable("short line"),
    "marks_moved": translatable("mark may have moved"),
    "thermometer_heated": translatable("sun on the thermometer"),
    "beam_under_terrain": translatable("beam under terrain"),
    "terrain_mismatch": translatable("terrain does not fit"),
    "no_refractivity": translatable("no weather"),
    "one_end_only": translatable("weather at one end"),
    "humidity_assumed": translatable("humidity assumed"),
    "no_distance": translatable("no distance"),
    "no_instrument": translatable("meter not named"),
    "terrain_void": translatable("gap in terrain"),
    "not_pooled": translatable("epoch not pooled"),
    "excluded": translatable("excluded"),
}
"""For the flags of every method version. The method's own description explains each."""

_REMARKS = ("short_line",)  # Methods 1 and 2 list it as a check, but it puts no result in doubt.


def is_failure(code: str, results: CampaignResults) -> bool:
    """Whether the flag says that an observation may be wrong. Any other is a remark."""
    return results.method.is_check(code) and code not in _REMARKS


def failures(results: CampaignResults) -> list[str]:
    return [code for code in results.flags if is_failure(code, results)]


def name_of(code: str, language: Language) -> str:
    """A flag that this software has no name for shows its code."""
    return language(NAMES.get(code, code))


def has(*codes: str) -> pl.Expr:
    return pl.col("flags").str.contains(rf"\b(?:{'|'.join(codes)})\b") if codes else pl.lit(False)


def names(rows: pl.DataFrame, language: Language) -> pl.Expr:
    """The names of each row's flags; null without flags."""
    by_cell = {
        cell: ", ".join(name_of(code, language) for code in cell.split()) or None
        for cell in rows["flags"].unique()
    }
    return pl.col("flags").replace_strict(by_cell, return_dtype=pl.String)


def with_names(rows: pl.DataFrame, language: Language) -> pl.DataFrame:
    """The rows with `name`, of their line, and `flag_names`."""
    return rows.with_columns(name=notation.line_name(), flag_names=names(rows, language))


def lines_with(results: CampaignResults, *codes: str) -> pl.DataFrame:
    """The lines in which an epoch that is not excluded has one of these flags."""
    return results.lines.filter(INCLUDED_EPOCHS > 0, has(*codes))


def section(results: CampaignResults, language: Language) -> Section:
    items = tuple(_explained(results, code, language) for code in results.flags)
    return Section("flags", language("Flags"), items=items)


def _explained(results: CampaignResults, code: str, language: Language) -> Item:
    count, total = results.summary["flags"][code], results.summary["epochs"]
    where = language("{count} of {total} epochs", count=count, total=total)
    names = lines_with(results, code).select(notation.line_name()).to_series()
    is_check = is_failure(code, results)
    if is_check and names.len():
        where += f"; {short_list(names, 4)}"
        if results.epochs.height == total:  # A web page may hold only some of the epochs.
            numbers = results.epochs["epoch"].filter(results.epochs.select(has(code)).to_series())
            where += f"; {language('epochs {numbers}', numbers=short_list(numbers))}"
    elif is_check and results.summary["excluded_epochs"]:
        where += f"; {language('only excluded ones')}"
    text = f"{language(results.flags[code])} ({where})"
    return Item(name_of(code, language), text, "bad" if is_check and names.len() else "")
