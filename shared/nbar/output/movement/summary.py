"""Which targets of a series move and how fast, and the health of its references."""

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import Language, translatable
from nbar.model.series import STATES, SeriesResults
from nbar.output.reports.blocks import Block, ReportColumn, ReportTable, Section, shown
from nbar.output.reports.document import Document

_MM, _MM_A_DAY = translatable("mm"), translatable("mm/day")


def document(results: SeriesResults, language: Language) -> Document:
    blocks = [answer(results, language), *tables(results, language), notes(results, language)]
    return Document(
        results.origin.name, period(results, language), language, [b for b in blocks if b]
    )


def period(results: SeriesResults, language: Language) -> str:
    start, end = results.rows.select(pl.min("time"), last=pl.max("time")).row(0)
    return language(
        "From {start} to {end}. Targets: {targets}. Sights: {sights:,}.",
        start=language.date(start, with_clock=True),
        end=language.date(end, with_clock=True),
        targets=results.targets.height,
        sights=results.rows.height,
    )


def answer(results: SeriesResults, language: Language) -> Section:
    targets = results.targets.filter(~pl.col("is_reference"))
    moving = targets.filter(state="moving")
    if moving.height:
        said = language(
            "Moving in the last week: {count} of {total} targets. The fastest is {target}, at "
            "{speed} mm a day.",
            count=moving.height,
            total=targets.height,
            target=moving["target"][0],
            speed=language.number(moving["velocity_mm_per_day"][0], 1),
        )
    elif targets["velocity_mm_per_day"].count():
        said = language("No target is seen to move in the last week.")
    else:
        said = language("The series is still too short to give velocities.")
    paragraphs = [said]
    for state, message in (
        ("displaced", translatable("Displaced since the baseline, but now still: {names}.")),
        ("lost", translatable("Not seen in the last two days: {names}.")),
    ):
        if (names := results.targets.filter(state=state)["target"]).len():
            paragraphs.append(language(message, names=short_list(names.sort())))
    return Section("movement", "", tuple(paragraphs))


def tables(results: SeriesResults, language: Language) -> list[Block]:
    """The targets, the fastest first, and then the references."""
    words = {state: language(text) for state, text in STATES.items()}
    several = results.targets["station"].n_unique() > 1
    columns = (
        *[ReportColumn(translatable("Station"), "", pl.col("station"), style="text")] * several,
        ReportColumn(translatable("Target"), "", pl.col("target"), style="text"),
        *_with_u(translatable("Velocity"), _MM_A_DAY, "velocity_mm_per_day", 2),
        *_with_u(translatable("Along"), _MM_A_DAY, "along_mm_per_day", 2),
        *_with_u(translatable("Along"), _MM, "along_mm", 1),
        *_with_u(translatable("Across"), _MM, "across_mm", 1),
        *_with_u(translatable("Up"), _MM, "up_mm", 1),
        ReportColumn(translatable("State"), "", pl.col("state").replace(words), style="text"),
    )
    note = language(
        "Displacements are those of the last sight, since the baseline: along the line of sight, "
        "across it to the right, and up. Velocities are those of the last week. u is a standard "
        "uncertainty."
    )
    parts = (
        ("targets", language("Targets"), results.targets.filter(~pl.col("is_reference")), (note,)),
        (
            "references",
            language("References"),
            results.targets.filter("is_reference").sort("station", "target"),
            (),
        ),
    )
    return [
        ReportTable(key, title, title, shown(columns, rows, language), rows, notes)
        for key, title, rows, notes in parts
    ]


def notes(results: SeriesResults, language: Language) -> Section:
    return Section("warnings", language("Warnings"), tuple(map(language.show, results.warnings)))


def _with_u(symbol: str, unit: str, name: str, decimals: int) -> tuple[ReportColumn, ReportColumn]:
    return (
        ReportColumn(symbol, unit, pl.col(name), decimals, omit_if="empty"),
        ReportColumn("u", unit, pl.col(f"{name}_u"), decimals, omit_if="empty"),
    )
