"""The blocks of a report in their order. Every format and the campaign's page follow it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports.blocks import Block, ReportTable, Section
from nbar.output.reports.sections import (
    accuracy,
    appendix,
    checks,
    epoch_tables,
    figures,
    flags,
    limits,
    lines,
    loops,
    observed,
    reductions,
    title,
)
from nbar.output.reports.sections.angles import Angles


@dataclass(frozen=True)
class Report:
    results: CampaignResults
    language: Language
    counts: str
    opening: list[Block]  # the answer, and what a reader must know before using it
    details: list[Block]  # more about each line, and the plots
    epochs: list[Block]  # the tables that have a row for each epoch
    appendix: list[Block]

    @property
    def blocks(self) -> list[Block]:
        return [*self.opening, *self.details, *self.epochs, *self.appendix]


def compose(results: CampaignResults, language: Language, angle_unit: str) -> Report:
    """`angle_unit` is deg or gon."""
    angles = Angles(in_gon=angle_unit == "gon")
    parts: tuple[Iterable[Block], ...] = (
        _opening(results, language),
        (
            *limits.sections(results, language),
            lines.means_table(results, language),
            figures.of_the_campaign(results, language),
        ),
        (
            *epoch_tables.tables(results, language, angles),
            *observed.tables(results, language, angles),
        ),
        appendix.sections(results, language, angles),
    )
    explained: set[str] = set()
    blocks = ([_with_symbols(block, explained) for block in part if block] for part in parts)
    return Report(results, language, title.counts(results, language), *blocks)


def _opening(results: CampaignResults, language: Language) -> Iterator[Block]:
    outcomes = checks.outcomes(results, language) + loops.outcomes(results, language)
    answer: list[Block] = [
        lines.answer(results, language, checks.verdict(outcomes, language)),
        lines.answer_table(results, language),
        *reductions.tables(results, language),
    ]
    m_N = accuracy.block(results, language)
    m_N_leads = not lines.corrected(results) and results.summary["m_N"] is not None
    yield title.section(results, language)
    yield from [m_N, *answer] if m_N_leads else [*answer, m_N]
    yield checks.section(outcomes, language)
    yield flags.section(results, language)
    yield Section("warnings", language("Warnings"), tuple(map(language.show, results.warnings)))
    yield from loops.tables(results, language)


def _with_symbols(block: Block, explained: set[str]) -> Block:
    """Give a table the legend of its new symbols, and add these to `explained`."""
    if not isinstance(block, ReportTable):
        return block
    meanings = dict.fromkeys(column.meaning for column in block.columns if column.meaning)
    new = [meaning for meaning in meanings if meaning not in explained]
    explained.update(new)
    return replace(block, legend=" ".join(new))
