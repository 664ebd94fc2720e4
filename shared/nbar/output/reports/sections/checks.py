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
from nbar.output.reports.sections.lines import with_terrain

_USEFUL_HEATING_U_K = 0.75


@dataclass(frozen=True)
class Check:
    subject: str
    codes: tuple[str, ...]  # the flags that make it fail
    needs: str = ""  # completes "checks that need"
    on_lines: pl.Expr | None = None  # true for a line that allows the check
    on_epochs: pl.Expr | None = None  # true for an observed epoch that allows it


def _given(*names: str) -> pl.Expr:
    return pl.all_horizontal(pl.col(name).is_not_null() for name in names)


CHECKS = (
    Check(
        translatable("The coefficient of refraction k is plausible"),
        ("implausible_k",),
        translatable("a longer line"),
        on_lines=~flags.has("short_line"),
    ),
    Check(
        translatable("Both ends give the same N̄"),
        ("closure_outlier", "closure_bias", "identical_weather"),
        translatable("weather at both ends"),
        on_lines=_given("m_N"),
    ),
    Check(
        translatable("Height differences agree between epochs"),
        ("zenith_drift", "zenith_outlier"),
        translatable("two epochs of a line"),
        on_lines=INCLUDED_EPOCHS > 1,
    ),
    Check(
        translatable("Distances agree between epochs"),
        ("distance_drift",),
        translatable("two corrected distances of a line"),
        on_lines=(INCLUDED_EPOCHS > 1) & _given("corrected_distance_m"),
    ),
    Check(
        translatable("The marks stayed in place"),
        ("marks_moved",),
        translatable("a second visit to a line"),
        on_lines=pl.col("revisited"),
    ),
    Check(
        translatable("The sun did not heat the thermometers much"),
        ("thermometer_heated",),
        translatable("a day's series in the sun"),
        on_lines=pl.col("thermometer_heating_k_u") < _USEFUL_HEATING_U_K,
    ),
    Check(
        translatable("The terrain fits the height difference"),
        ("terrain_mismatch",),
        translatable("terrain"),
        on_lines=pl.col("has_terrain") & ~flags.has("terrain_void"),  # With gaps it may go unused.
    ),
    Check(
        translatable("Distances agree between the two ends"),
        ("return_distance_mismatch",),
        translatable("a distance from each end"),
        on_epochs=_given("distance_m", "distance2_m"),
    ),
    Check(
        translatable("The height difference fits a known one"),
        ("known_dh_mismatch",),
        translatable("a known height difference"),
        on_epochs=_given("known_dh_m"),
    ),
    Check(
        translatable("The pressure fits the heights"),
        ("pressure_height_mismatch", "pressure_like_mmhg"),
        translatable("two barometers, or one and a station height"),
        on_epochs=(
            (_given("p1_hpa", "p2_hpa") & ~_given("p1_carried_m") & ~_given("p2_carried_m"))
            | (_given("height1_m") & (_given("p1_hpa") | _given("p2_hpa")))
        ),
    ),
)


def outcomes(results: CampaignResults, language: Language) -> list[Item]:
    """Excluded epochs fail no check."""
    raised = flags.failures(results)
    listed = {code for check in CHECKS for code in check.codes}
    others = Check(translatable("Other checks"), tuple(c for c in raised if c not in listed))
    made = [check for check in CHECKS if results.method.checks.keys() & check.codes]
    included = _lines(results).filter(INCLUDED_EPOCHS > 0)
    if not included.height:
        return [not_possible(language("an epoch that is not excluded"), language)]
    found = [_outcome(check, results, included, language) for check in made]
    if others.codes:
        found.append(_failure(others, results, language))
    return [item for item in found if item]


def section(items: list[Item], language: Language) -> Section:
    """Failed checks first, then those that passed."""
    made = [item for tone in ("bad", "good") for item in items if item.tone == tone]
    return Section("checks", language("Checks"), items=(*made, *not_made(items, language)))


def not_made(items: list[Item], language: Language) -> tuple[Item, ...]:
    """One line for all the checks that were not possible, if there are any."""
    needs = "; ".join(item.text for item in items if not item.tone)
    text = language("checks that need {needs}.", needs=needs)
    return (Item(language("Not possible"), text),) if needs else ()


def passed(subject: str, extent: str, language: Language) -> Item:
    return Item(language("Passed"), f"{subject} ({extent})" if extent else subject, "good")


def failed(subject: str, extent: str, language: Language) -> Item:
    return Item(language("Failed"), f"{subject} ({extent})", "bad")


def not_possible(needs: str, language: Language) -> Item:
    return Item(language("Not possible"), needs)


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
        return not_possible(language(check.needs), language)
    on_some = lines.height < results.lines.height
    return passed(subject, _on_lines(lines.height, results, language) if on_some else "", language)


def _lines(results: CampaignResults) -> pl.DataFrame:
    """The lines, with `revisited` and `has_terrain`."""
    span_h = (pl.col("last_time") - pl.col("first_time")).dt.total_seconds() / 3600
    # Method 2 stored no visits. It compared the windows of a long series.
    by_windows = (pl.col("windows") > 1) & (
        span_h > results.settings.get("pool_window_h", math.inf)
    )
    visited = results.visits["line"]
    by_visits = pl.col("line").is_in(visited.filter(visited.is_duplicated()).implode())
    return with_terrain(results).with_columns(
        revisited=by_visits if results.visits.height else by_windows,
    )


def _on_lines(count: int, results: CampaignResults, language: Language) -> str:
    return language("on {count} of {total} lines", count=count, total=results.lines.height)
