"""The three layouts of a campaign's report."""

from collections.abc import Iterable

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults
from nbar.output.reports import verdict
from nbar.output.reports.blocks import Block, Signatures
from nbar.output.reports.document import Document
from nbar.output.reports.sections import (
    accuracy,
    adjusted_heights,
    epoch_tables,
    figures,
    outline,
    summary,
    title,
    visits,
)
from nbar.output.reports.sections.angles import Angles


def document(
    results: CampaignResults,
    language: Language,
    angle_unit: str,
    layout: str,
    logo_png: bytes | None = None,
) -> Document:
    """`angle_unit` is deg or gon."""

    def svg(plot: str) -> bytes:
        from nbar.output.reports import plots  # Text needs no matplotlib.

        return plots.svg(plot, results, language)

    subtitle = title.size(results, language)
    if layout == "summary":
        blocks = _summary(results, language)
    elif layout == "tables":
        blocks = _tables(results, language, angle_unit)
    else:
        report = outline.compose(results, language, angle_unit)
        subtitle, blocks = report.counts, [*report.blocks, _signatures(language)]
    origin = results.origin
    footer = f"nbar {origin.software_version}"
    if origin.revision:
        footer = f"{origin.campaign} · {language('Revision')} {origin.revision}"
    filled = [block for block in blocks if block]
    return Document(
        origin.name, subtitle, language, filled, svg, footer, origin.created_at, logo_png
    )


def where_the_rest_is(place: str, notes: int, language: Language) -> str:
    """For the reader of a short layout."""
    message = (
        "Full report and notes on the files ({count}): {place}" if notes else "Full report: {place}"
    )
    return language(message, count=notes, place=place)


def _summary(results: CampaignResults, language: Language) -> Iterable[Block]:
    """What a client gets."""
    return (
        title.section(results, language),
        verdict.block(results, language),
        summary.results_table(results, language),
        visits.table(results, language, only_moved=True),
        *adjusted_heights.tables(results, language, with_fixed=False),
        figures.plan(results, language),
        summary.closing(results, language),
        _signatures(language),
    )


def _tables(results: CampaignResults, language: Language, angle_unit: str) -> Iterable[Block]:
    """m_N and the three tables of the 1995 paper."""
    tables = epoch_tables.tables(results, language, Angles(in_gon=angle_unit == "gon"))
    return (
        verdict.block(results, language),
        accuracy.block(results, language),
        *outline.with_legends(tables[:3], set()),
    )


def _signatures(language: Language) -> Signatures:
    return Signatures((language("Computed by"), language("Checked by"), language("Date")))
