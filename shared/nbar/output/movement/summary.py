"""Which targets of a series move and how fast, and the health of its references."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import polars as pl

from nbar.errors import clip, short_list
from nbar.i18n.language import Language, translatable
from nbar.model.series import STATES, SeriesResults
from nbar.output.reports.blocks import (
    Block,
    Item,
    ReportColumn,
    ReportTable,
    Section,
    Verdict,
    shown,
)
from nbar.output.reports.document import Document
from nbar.output.reports.sections.columns import COVERAGE_FACTOR

_MM, _MM_A_DAY = translatable("mm"), translatable("mm/day")
_MOST_NAMED = 5
_ENOUGH_REFERENCES = 3


def document(results: SeriesResults, language: Language) -> Document:
    blocks: list[Block] = [
        answer(results.targets, results.stations, language),
        *tables(results.targets, language),
        notes(results, language),
    ]
    return Document(
        results.origin.name, period(results, language), language, [b for b in blocks if b]
    )


def period(results: SeriesResults, language: Language) -> str:
    start, end = results.rows.select(pl.min("time"), last=pl.max("time")).row(0)
    return language(
        "From {start} to {end}. Prisms: {targets}. Sights: {sights:,}.",
        start=language.date(start, with_clock=True),
        end=language.date(end, with_clock=True),
        targets=results.targets.height,
        sights=results.rows.height,
    )


def answer(targets: pl.DataFrame, stations: list[dict[str, Any]], language: Language) -> Verdict:
    """`targets` has TARGETS. Green needs still targets and sound references."""
    watched = targets.filter(~pl.col("is_reference"))
    moving = watched.filter(state="moving")
    items = (*_of_targets(targets, language), *_of_references(targets, stations, language))
    if moving.height:
        words = language(
            "Moving in the last week: {count} of {total} targets.",
            count=moving.height,
            total=watched.height,
        )
        rows = moving.select(full_name(targets), "velocity_mm_per_day", "velocity_mm_per_day_u")
        speeds = (_speed(name, speed, u, language) for name, speed, u in rows.iter_rows())
        fastest = Item(language("Fastest, mm/day"), " · ".join(islice(speeds, _MOST_NAMED)))
        return Verdict("care", words, items=(fastest, *items))
    if watched.is_empty():
        return Verdict("care", language("There are only references."), items=items)
    if not watched["velocity_mm_per_day"].count():
        words = language("The series is still too short to give velocities.")
        return Verdict("care", words, items=items)
    words = language("No target is seen to move in the last week.")
    return Verdict("care" if any(item.tone for item in items) else "good", words, items=items)


def _speed(name: str, mm_per_day: float, u_mm_per_day: float, language: Language) -> str:
    decimals = 1 if mm_per_day >= 1 else 2
    value, within = (
        language.number(number, decimals) for number in (mm_per_day, COVERAGE_FACTOR * u_mm_per_day)
    )
    return "\N{NO-BREAK SPACE}".join((clip(name), value, "±", within))


def _of_targets(targets: pl.DataFrame, language: Language) -> Iterator[Item]:
    for state, label in (
        ("displaced", translatable("Displaced, with no clear velocity")),
        ("lost", translatable("Not seen in the last two days")),
    ):
        own = targets.filter(state=state).sort("displacement_mm", descending=True, nulls_last=True)
        if own.height:
            yield Item(language(label), _named(own.select(full_name(targets)).to_series()), "care")


def _of_references(
    targets: pl.DataFrame, stations: list[dict[str, Any]], language: Language
) -> Iterator[Item]:
    for station in stations:
        name, sound = station["station"], station["sound_references"]
        references = targets.filter("is_reference", station=name).sort("target")
        parts = [language("{count} in use", count=len(sound))] if sound else []
        for state, words in STATES.items():
            if state != "sound" and (names := references.filter(state=state)["target"]).len():
                parts.append(f"{language(words)}: {_named(names)}")
        is_healthy = len(sound) >= _ENOUGH_REFERENCES and len(parts) == 1
        label = language("References") + f", {clip(name)}" * (len(stations) > 1)
        text = "; ".join(parts) or language("none, so the air and the station look like movement")
        yield Item(label, text, "" if is_healthy else "care")


def _named(names: pl.Series) -> str:
    return short_list(names, _MOST_NAMED) + f" ({names.len()})" * (names.len() > _MOST_NAMED)


def full_name(targets: pl.DataFrame) -> pl.Expr:
    """A target's name, with its station if these targets have several."""
    if targets["station"].n_unique() > 1:
        return pl.format("{} – {}", "station", "target")
    return pl.col("target")


def tables(
    targets: pl.DataFrame, language: Language, *, is_brief: bool = False
) -> list[ReportTable]:
    """The targets, the fastest first, and then the references.

    A brief table has the displacement in space, in place of its three parts.
    """
    words = {state: language(text) for state, text in STATES.items()}
    along = _with_margin(translatable("Along"), _MM_A_DAY, "along_mm_per_day", 2)
    parts = (*_with_margin(translatable("Displacement"), _MM, "displacement_mm", 1), *along)
    notes = [
        language(
            "Velocities are those of the last week, in space and along the line of sight. "
            "Displacements are those of the last sight, since the baseline. ± holds 95 %."
        )
    ]
    if not is_brief:
        parts = (
            *along,
            *_with_margin(translatable("Along"), _MM, "along_mm", 1),
            *_with_margin(translatable("Across"), _MM, "across_mm", 1),
            *_with_margin(translatable("Up"), _MM, "up_mm", 1),
        )
        notes.append(language("Along is away from the station, and across is to the right."))
    columns = (
        ReportColumn(translatable("Prism"), "", full_name(targets), style="words"),
        *_with_margin(translatable("Velocity"), _MM_A_DAY, "velocity_mm_per_day", 2),
        *parts,
        ReportColumn(translatable("State"), "", pl.col("state").replace(words), style="text"),
    )
    watched = targets.filter(~pl.col("is_reference"))
    references = targets.filter("is_reference").sort("station", "target")
    return [
        ReportTable(key, title, title, shown(columns, rows, language), rows, said)
        for key, title, rows, said in (
            ("targets", language("Targets"), watched, tuple(notes)),
            (
                "references",
                language("References"),
                references,
                () if watched.height else tuple(notes),
            ),
        )
    ]


def notes(results: SeriesResults, language: Language) -> Section:
    return Section("warnings", language("Warnings"), tuple(map(language.show, results.warnings)))


def _with_margin(symbol: str, unit: str, name: str, decimals: int) -> tuple[ReportColumn, ...]:
    return (
        ReportColumn(symbol, unit, pl.col(name), decimals, omit_if="empty"),
        ReportColumn("±", "", pl.col(f"{name}_u") * COVERAGE_FACTOR, decimals, omit_if="empty"),
    )
