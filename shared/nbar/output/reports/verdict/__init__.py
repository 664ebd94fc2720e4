"""The one verdict of a report: fit to use, use with care, or look at these epochs."""

from collections.abc import Iterator

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports import notation
from nbar.output.reports.blocks import Item, Section, Tone, Verdict
from nbar.output.reports.sections import flags, loops
from nbar.output.reports.sections.columns import INCLUDED_EPOCHS
from nbar.output.reports.verdict import assumptions

WORDS: dict[Tone, str] = {
    "good": translatable("Fit to use."),
    "care": translatable("Use with care."),
    "bad": translatable("Look at these epochs."),
}

_MOST_LINES, _MOST_EPOCHS = 4, 8


def block(results: CampaignResults, language: Language) -> Verdict:
    failures = [*_failed_epochs(results, language), *_failed_loops(results, language)]
    doubts = [*_not_corrected(results, language), *assumptions.that_count(results, language)]
    tone: Tone = "bad" if failures else "care" if doubts else "good"
    explanation = "" if failures else language("No check failed.")
    return Verdict(tone, language(WORDS[tone]), explanation, (*failures, *doubts))


def warnings(results: CampaignResults, language: Language) -> Section:
    """Every warning in the uploader's words, which say what to change."""
    title = language("Notes on the files: {count}", count=len(results.warnings))
    return Section("warnings", title, tuple(map(language.show, results.warnings)), is_folded=True)


def flagged_lines(results: CampaignResults) -> pl.DataFrame:
    """The lines on which a check failed."""
    by_flags = flags.lines_with(results, *flags.failures(results))["line"]
    return results.lines.filter(pl.col("line").is_in([*by_flags, *loops.blamed_lines(results)]))


def first_flagged_epoch(results: CampaignResults) -> int | None:
    is_flagged = flags.has(*flags.failures(results)) | pl.col("line").is_in(
        loops.blamed_lines(results)
    )
    first = pl.col("epoch").filter(is_flagged, pl.col("excluded").is_null()).min()
    return results.epochs.select(first).item()  # type: ignore[no-any-return]


def _failed_epochs(results: CampaignResults, language: Language) -> Iterator[Item]:
    for code in flags.failures(results):
        lines = flags.lines_with(results, code)
        if lines.height:
            where = _places(lines, results, language, flags.has(code))
            yield Item(_capitalised(flags.name_of(code, language)), where, "bad")


def _failed_loops(results: CampaignResults, language: Language) -> Iterator[Item]:
    """One error fails several checks of the height differences, so they share one item."""
    if not any(item.tone == "bad" for item in loops.outcomes(results, language)):
        return
    blamed = results.lines.filter(pl.col("line").is_in(loops.blamed_lines(results)))
    text = language("check the heights of the fixed stations, and the lines between them.")
    if blamed.height:
        text = language("the likeliest cause is {lines}", lines=_places(blamed, results, language))
    yield Item(language("Height differences do not close"), text, "bad")


def _places(
    lines: pl.DataFrame, results: CampaignResults, language: Language, *conditions: pl.Expr
) -> str:
    """The first of these lines, each with those of its epochs that meet the conditions."""
    places = []
    first = lines.head(_MOST_LINES).select("line", notation.line_name(), INCLUDED_EPOCHS)
    for line, name, included in first.iter_rows():
        epochs = results.epochs.select(
            pl.col("epoch").filter(
                pl.col("line") == line, pl.col("excluded").is_null(), *conditions
            )
        ).to_series()
        if results.epochs.height < results.summary["epochs"]:  # as on a page of a long campaign
            places.append(name)
        elif epochs.len() == included > _MOST_EPOCHS:
            places.append(language("{line}, all epochs", line=name))
        else:
            message = "{line}, epoch {numbers}" if epochs.len() == 1 else "{line}, epochs {numbers}"
            places.append(language(message, line=name, numbers=short_list(epochs, _MOST_EPOCHS)))
    if more := lines.height - len(places):
        places.append(language("more lines: {count}", count=more))
    return "; ".join(places)


def _not_corrected(results: CampaignResults, language: Language) -> Iterator[Item]:
    """Lines whose distance was measured, but has no result."""
    if results.summary["excluded_epochs"] == results.summary["epochs"]:
        yield Item(language("No result"), language("every epoch is excluded."), "care")
    lacking = results.lines.filter(INCLUDED_EPOCHS > 0, pl.col("corrected_distance_m").is_null())
    for code in ("no_instrument", "no_refractivity"):
        names = lacking.filter(flags.has(code), ~flags.has("no_distance")).select(
            notation.line_name()
        )
        if names.height:
            text = f"{short_list(names.to_series(), _MOST_LINES)} ({flags.name_of(code, language)})"
            yield Item(language("No corrected distance"), text, "care")


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
