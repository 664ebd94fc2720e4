"""The blocks of the full report in their order. The campaign's page has the same."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports import verdict
from nbar.output.reports.blocks import Block, ReportTable
from nbar.output.reports.sections import (
    accuracy,
    adjusted_heights,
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
    visits,
)
from nbar.output.reports.sections.angles import Angles


@dataclass(frozen=True)
class Report:
    counts: str
    opening: list[Block]  # the answer, and what a reader must know before using it
    details: list[Block]  # what limits each line, and the plots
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
            limits.section(results, language),
            *figures.of_the_lines(results, language),
            figures.of_the_campaign(results, language),
            lines.means_table(results, language),
        ),
        (
            *epoch_tables.tables(results, language, angles),
            *observed.tables(results, language, angles),
        ),
        (verdict.warnings(results, language), *appendix.sections(results, language, angles)),
    )
    explained: set[str] = set()
    blocks = (with_legends(part, explained) for part in parts)
    return Report(title.counts(results, language), *blocks)


def with_legends(blocks: Iterable[Block], explained: set[str]) -> list[Block]:
    """The blocks that are not empty. Each table explains the symbols that are not `explained`."""
    return [_with_symbols(block, explained) for block in blocks if block]


def _opening(results: CampaignResults, language: Language) -> Iterator[Block]:
    outcomes = checks.outcomes(results, language) + loops.outcomes(results, language)
    answer: list[Block] = [
        lines.answer(results, language),
        lines.answer_table(results, language),
        visits.table(results, language),
        *reductions.tables(results, language),
        *adjusted_heights.tables(results, language),
        figures.plan(results, language),
    ]
    m_N = accuracy.block(results, language)
    m_N_leads = not lines.corrected(results) and results.summary["m_N"] is not None
    yield title.section(results, language)
    yield verdict.block(results, language)
    yield from [m_N, *answer] if m_N_leads else [*answer, m_N]
    yield checks.section(outcomes, language)
    yield flags.section(results, language)
    yield from loops.tables(results, language)


def _with_symbols(block: Block, explained: set[str]) -> Block:
    """Give a table the legend of its new symbols, and add these to `explained`."""
    if not isinstance(block, ReportTable):
        return block
    meanings = dict.fromkeys(column.meaning for column in block.columns if column.meaning)
    new = [meaning for meaning in meanings if meaning not in explained]
    explained.update(new)
    return replace(block, legend=" ".join(new))
