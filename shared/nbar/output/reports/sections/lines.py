"""The answer: what each line came to, in words and in tables."""

from typing import Any

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import ReportColumn, ReportTable, Section, shown
from nbar.output.reports.sections import flags
from nbar.output.reports.sections.columns import (
    AIR,
    CHORD_AND_HEIGHT,
    COVERAGE_FACTOR,
    FLAGS,
    INCLUDED_EPOCHS,
    LINE,
    M,
    plus_or_minus,
)

_MOST_IN_SENTENCES = 3
_WHY_NOT_CORRECTED = ("no_refractivity", "no_distance", "no_instrument")

_REDUCED = {
    "horizontal_distance_m": translatable("The horizontal distance is {length}."),
    "ellipsoid_distance_m": translatable("On the ellipsoid it is {length}."),
    "grid_distance_m": translatable("On the grid it is {length}."),
}

SLOPE = (
    ReportColumn(
        translatable("Slope distance"), M, pl.col("corrected_distance_m"), 4, omit_if="empty"
    ),
    plus_or_minus("corrected_distance_m", 1),
)
HEIGHT = (
    ReportColumn(translatable("Height difference"), M, pl.col("height_difference_m"), 3, "signed"),
    plus_or_minus("height_difference_m", 0),
)
_ANSWER = (
    LINE,
    *SLOPE,
    *HEIGHT,
    ReportColumn(translatable("Epochs used"), "", pl.coalesce("pooled_epochs", INCLUDED_EPOCHS), 0),
    FLAGS,
)
_MEANS = (
    LINE,
    *CHORD_AND_HEIGHT,
    *AIR,
    ReportColumn(translatable("Epochs"), "", INCLUDED_EPOCHS, 0),
    ReportColumn("m_N", "", pl.col("m_N"), 2),
)


def corrected(results: CampaignResults) -> int:
    """How many lines have a corrected distance."""
    return results.lines["corrected_distance_m"].count()


def with_terrain(results: CampaignResults) -> pl.DataFrame:
    """The lines, with `has_terrain`: whether a profile was given, in either direction."""
    pair = pl.concat_list("from", "to").list.sort().list.join("\0")
    mapped = results.terrain.select("from", "to").unique().select(pair).to_series()
    return results.lines.with_columns(has_terrain=pair.is_in(mapped.implode()))


def answer(results: CampaignResults, language: Language) -> Section:
    """A few lines get a sentence each. Many are left to the table that follows."""
    rows = []
    if results.lines.height <= _MOST_IN_SENTENCES:
        rows = flags.with_names(results.lines, language).to_dicts()
    sentences = tuple(_in_words(row, results.between_marks, language) for row in rows)
    return Section("answer", language("Results"), sentences)


def title(results: CampaignResults, language: Language) -> str:
    return language(
        "Slope distances and height differences" if corrected(results) else "Height differences"
    )


def how_to_read(results: CampaignResults, language: Language) -> str:
    """What the reader of a table of results must know of its numbers."""
    message = (
        "The results are between the marks, from the first to the second."
        if results.between_marks
        else "The results are between the instruments, from the first to the second: no "
        "instrument or target height was given."
    )
    return f"{language(message)} {language('Each ± is twice the standard uncertainty (95 %).')}"


def answer_table(results: CampaignResults, language: Language) -> ReportTable:
    rows = flags.with_names(results.lines, language)
    about = [how_to_read(results, language), language("An epoch is one pair of reciprocal sights.")]
    if corrected(results) and results.flags.keys() & {"no_refractivity", "no_distance"}:
        about.append(language("One without weather or a distance counts only for the height."))
    notes = tuple(filter(None, (_not_corrected(results, language), " ".join(about))))
    columns = shown(_ANSWER, rows, language)
    return ReportTable("lines", language("Results"), title(results, language), columns, rows, notes)


def means_table(results: CampaignResults, language: Language) -> ReportTable:
    rows = flags.with_names(results.lines, language)
    note = language("An error that the epochs of a line share does not shrink with their number.")
    title, columns = language("Means of each line"), shown(_MEANS, rows, language)
    return ReportTable("means", language("Lines"), title, columns, rows, (note,))


def _in_words(line: dict[str, Any], between_marks: bool, language: Language) -> str:
    def length(field: str, decimals: int) -> str:
        expanded_mm = line[f"{field}_u"] * 1000 * COVERAGE_FACTOR
        return language(
            "{length} m ± {uncertainty} mm",
            length=language.number(abs(line[field]), decimals),
            uncertainty=language.number(expanded_mm, decimals - 3),
        )

    if line["height_difference_m"] is None:
        return language("{line}: there is no result.", line=line["name"])
    sentences = []
    if line["corrected_distance_m"] is not None:
        sentences.append(
            language(
                "The corrected slope distance between the marks is {length}."
                if between_marks
                else "The corrected slope distance between the instruments is {length}.",
                length=length("corrected_distance_m", 4),
            )
        )
    sentences += [
        language(sentence, length=length(field, 4))
        for field, sentence in _REDUCED.items()
        if line[field] is not None
    ]
    sentences.append(
        language(
            "{end} is {length} above {start}."
            if line["height_difference_m"] >= 0
            else "{end} is {length} below {start}.",
            start=line["from"],
            end=line["to"],
            length=length("height_difference_m", 3),
        )
    )
    return f"{line['name']}. {' '.join(sentences)}"


def _not_corrected(results: CampaignResults, language: Language) -> str:
    lacking = results.lines.filter(pl.col("corrected_distance_m").is_null())
    if not lacking.height:
        return ""
    if corrected(results):
        count, total = lacking.height, results.lines.height
        opening = language(
            "Lines without a corrected distance: {count} of {total}.", count=count, total=total
        )
    else:
        opening = language("No distance could be corrected.")
    reasons = [
        language(meaning)
        for code, meaning in results.flags.items()
        if code in _WHY_NOT_CORRECTED and lacking.filter(flags.has(code)).height
    ]
    if lacking.filter(INCLUDED_EPOCHS == 0).height:
        reasons.append(language("A line has no result if all its epochs are excluded."))
    return " ".join((opening, *reasons))
