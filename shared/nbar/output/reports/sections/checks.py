"""Which checks passed, which failed, and which the observations did not allow.

Results record only the checks that failed. A check without a flag has passed only if the
observations allowed it, so each check says here what it needs.
"""

import math
from dataclasses import dataclass

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections import flags
from nbar.output.reports.sections.columns import INCLUDED_EPOCHS


@dataclass(frozen=True)
class Check:
    subject: str
    codes: tuple[str, ...]  # the flags that make it fail
    needs: str = ""
    on_lines: pl.Expr | None = None  # true for a line that allows the check
    on_epochs: pl.Expr | None = None  # true for an observed epoch that allows it


def _given(*names: str) -> pl.Expr:
    return pl.all_horizontal(pl.col(name).is_not_null() for name in names)


CHECKS = (
    Check(
        translatable("The coefficient of refraction k against its plausible range"),
        ("implausible_k", "short_line"),
    ),
    Check(
        translatable("N̄ from one end against N̄ from the other"),
        ("closure_outlier", "closure_bias", "identical_weather"),
        translatable("needs weather at both ends"),
        on_lines=_given("m_N"),
    ),
    Check(
        translatable("The slope of each epoch against the line's other epochs"),
        ("zenith_drift", "zenith_outlier"),
        translatable("needs two epochs of a line"),
        on_lines=INCLUDED_EPOCHS > 1,
    ),
    Check(
        translatable("The distance of each epoch against the line's other epochs"),
        ("distance_drift",),
        translatable("needs two corrected distances of a line"),
        on_lines=(INCLUDED_EPOCHS > 1) & _given("corrected_distance_m"),
    ),
    Check(
        translatable("Each period of a long series against the line's other periods"),
        ("marks_moved",),
        translatable("needs a series that is longer than one period of pooling"),
        on_lines=(pl.col("windows") > 1) & pl.col("is_long"),
    ),
    Check(
        translatable("The terrain against the beam and the height difference"),
        ("beam_under_terrain", "terrain_mismatch"),
        translatable("needs terrain"),
        on_lines=pl.col("has_terrain"),
    ),
    Check(
        translatable("The distance from one end against the distance from the other"),
        ("return_distance_mismatch",),
        translatable("needs a distance from each end"),
        on_epochs=_given("distance_m", "distance2_m"),
    ),
    Check(
        translatable("The height difference against a known one"),
        ("known_dh_mismatch",),
        translatable("needs a known height difference"),
        on_epochs=_given("known_dh_m"),
    ),
    Check(
        translatable("The pressure at one end against the other, or against the station's height"),
        ("pressure_height_mismatch", "pressure_like_mmhg"),
        translatable("needs a barometer at each end, or one barometer and a height"),
        on_epochs=(
            (_given("p1_hpa", "p2_hpa") & ~_given("p1_carried_m") & ~_given("p2_carried_m"))
            | (_given("height1_m") & (_given("p1_hpa") | _given("p2_hpa")))
        ),
    ),
)


def outcomes(results: CampaignResults, language: Language) -> list[Item]:
    """Excluded epochs fail no check."""
    raised = [code for code in results.flags if results.method.is_check(code)]
    listed = {code for check in CHECKS for code in check.codes}
    others = Check(translatable("Other checks"), tuple(c for c in raised if c not in listed))
    made = [check for check in CHECKS if results.method.checks.keys() & check.codes]
    included = _lines(results).filter(INCLUDED_EPOCHS > 0)
    found = [_outcome(check, results, included, language) for check in made]
    if others.codes:
        found.append(_failure(others, results, language))
    return [item for item in found if item]


def section(items: list[Item], language: Language) -> Section:
    """Failed checks first, then those that passed."""
    in_order = sorted(items, key=lambda item: ("bad", "good", "").index(item.tone))
    return Section("checks", language("Checks"), items=tuple(in_order))


def verdict(items: list[Item], language: Language) -> str:
    if failed := sum(item.tone == "bad" for item in items):
        return language(
            "Checks that failed: {count}. Read them below before you use these results.",
            count=failed,
        )
    scope = language("The list below says which checks were possible.")
    return f"{language('No check failed.')} {scope}"


def passed(subject: str, extent: str, language: Language) -> Item:
    return Item(language("Passed"), f"{subject} ({extent})" if extent else subject, "good")


def failed(subject: str, extent: str, language: Language) -> Item:
    return Item(language("Failed"), f"{subject} ({extent})", "bad")


def not_possible(subject: str, needs: str, language: Language) -> Item:
    return Item(language("Not possible"), f"{subject} ({needs})")


def _failure(check: Check, results: CampaignResults, language: Language) -> Item | None:
    lines = flags.lines_with(results, *check.codes)
    if not lines.height:
        return None
    names = [flags.name_of(c, language) for c in check.codes if lines.filter(flags.has(c)).height]
    extent = f"{', '.join(names)}; {_on_lines(lines.height, results, language)}"
    return failed(language(check.subject), extent, language)


def _outcome(
    check: Check, results: CampaignResults, lines: pl.DataFrame, language: Language
) -> Item | None:
    """None if only some epochs are at hand, as on a web page, and these cannot tell."""
    if failure := _failure(check, results, language):
        return failure
    subject = language(check.subject)
    if check.on_lines is not None:
        lines = lines.filter(check.on_lines)
    if check.on_epochs is not None:
        epochs = results.observed.with_columns(results.epochs["line"])
        allowing = epochs.select(
            pl.col("line").filter(check.on_epochs, pl.col("excluded").is_null()).unique()
        )
        lines = lines.join(allowing, on="line", how="semi")
        if epochs.height < results.summary["epochs"]:
            return passed(subject, "", language) if lines.height else None
    if not lines.height:
        needs = check.needs or translatable("needs an epoch that is not excluded")
        return not_possible(subject, language(needs), language)
    on_some = lines.height < results.lines.height
    return passed(subject, _on_lines(lines.height, results, language) if on_some else "", language)


def _lines(results: CampaignResults) -> pl.DataFrame:
    """The lines, with `is_long` and `has_terrain`. A profile with gaps may not have been used."""
    span_h = (pl.col("last_time") - pl.col("first_time")).dt.total_seconds() / 3600
    pair = pl.concat_list("from", "to").list.sort().list.join("\0")
    mapped = results.terrain.select("from", "to").unique().select(pair).to_series()
    return results.lines.with_columns(
        has_terrain=pair.is_in(mapped.implode()) & ~flags.has("terrain_void"),
        is_long=span_h > results.settings.get("pool_window_h", math.inf),
    )


def _on_lines(count: int, results: CampaignResults, language: Language) -> str:
    return language("on {count} of {total} lines", count=count, total=results.lines.height)
