"""The report of a series with its plan and plots, for HTML and PDF."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from nbar.errors import clip
from nbar.i18n.language import Language
from nbar.model.series import SeriesResults
from nbar.model.settings.one_way import SeriesSettings
from nbar.output.movement import arrows, curves, summary
from nbar.output.reports.blocks import Block, Figure, Item, Section
from nbar.output.reports.document import Document
from nbar.output.reports.plots.drawing import COLOURS
from nbar.output.reports.sections import appendix, title

_MOST_STATIONS, _MOST_TARGETS, _MOST_REFERENCES = 8, 12, 6
"""Each figure takes about a third of a second and 150 kB."""

_KEY = ("station", "target")


def document(results: SeriesResults, language: Language, logo_png: bytes | None = None) -> Document:
    figures = _Figures(results, language)
    targets, references = summary.tables(results.targets, language)
    plan = figures.plans()
    blocks: list[Block] = [
        _title(results, language),
        summary.answer(results.targets, results.stations, language),
        plan,
        references,
        replace(targets, is_below_a_plan=bool(plan)),
        summary.notes(results, language),
        figures.overview(),
        *figures.of_single_targets(),
        _settings(results, language),
        replace(appendix.origin_section(results.origin, language), is_folded=True),
    ]
    return Document(
        results.origin.name,
        summary.period(results, language),
        language,
        [block for block in blocks if block],
        figures.svg,
        created_at=results.origin.created_at,
        logo_png=logo_png,
    )


class _Figures:
    """Makes the sections that have figures, and later draws each when a writer asks for it."""

    def __init__(self, results: SeriesResults, language: Language) -> None:
        self._rows, self._language = results.rows, language
        self._span: curves.Span = results.rows.select(pl.min("time"), end=pl.max("time")).row(0)
        self._targets = results.targets.with_columns(name=summary.full_name(results.targets))
        sighted = results.rows.select(_KEY).unique()
        self._sighted = self._targets.join(sighted, on=_KEY, how="semi", maintain_order="left")
        self._drawings: list[Callable[[], bytes]] = []

    def svg(self, plot: str) -> bytes:
        return self._drawings[int(plot)]()

    def plans(self) -> Section:
        language, figures = self._language, []
        for prefix, own in self._by_station(arrows.located(self._targets)):
            draw = partial(arrows.plan_svg, own, language)
            figures.append(self._figure(draw, prefix + arrows.caption(own, language)))
        left_out = language(
            "Only {count} stations are drawn: those with the fastest targets.", count=_MOST_STATIONS
        )
        paragraphs = (left_out,) * (self._targets["station"].n_unique() > _MOST_STATIONS)
        return Section(
            "plan", "", paragraphs, figures=tuple(figures), has_large_figures=len(figures) == 1
        )

    def overview(self) -> Section:
        language, figures = self._language, []
        for prefix, own in self._by_station(self._sighted):
            for is_reference, caption in (
                (False, language("The fastest targets")),
                (True, language("References")),
            ):
                if (few := own.filter(is_reference=is_reference).head(len(COLOURS))).height:
                    figures.append(self._figure(partial(self._together, few), prefix + caption))
        title = language("Displacement along the line of sight")
        return Section("overview", title, figures=tuple(figures))

    def of_single_targets(self) -> Iterator[Section]:
        language = self._language
        explanation: tuple[str, ...] = (curves.parts_caption(language),)
        for key, heading, is_reference, most in (
            ("target-plots", language("Plots of the targets"), False, _MOST_TARGETS),
            ("reference-plots", language("Plots of the references"), True, _MOST_REFERENCES),
        ):
            own = self._sighted.filter(is_reference=is_reference)
            left_out = language(
                "The fastest {count} of {total} are drawn. In the web service, each has "
                "its own page.",
                count=most,
                total=own.height,
            )
            figures = tuple(
                self._figure(partial(self._parts, station, target), clip(name))
                for station, target, name in own.head(most).select(*_KEY, "name").rows()
            )
            if figures:
                paragraphs = explanation + (left_out,) * (own.height > most)
                yield Section(key, heading, paragraphs, figures=figures)
                explanation = ()

    def _by_station(self, targets: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
        """The station with the fastest target is first. Each has the start of its captions."""
        has_several = self._targets["station"].n_unique() > 1
        for own in targets.partition_by("station")[:_MOST_STATIONS]:
            yield f"{clip(own['station'][0])}: " * has_several, own

    def _figure(self, draw: Callable[[], bytes], caption: str) -> Figure:
        self._drawings.append(draw)
        return Figure(str(len(self._drawings) - 1), caption)

    def _together(self, targets: pl.DataFrame) -> bytes:
        rows = {
            target: self._rows.filter(station=station, target=target)
            for station, target in targets.select(_KEY).rows()
        }
        return curves.together_svg(rows, self._span, self._language)

    def _parts(self, station: str, target: str) -> bytes:
        rows = self._rows.filter(station=station, target=target)
        return curves.parts_svg(rows, self._span, self._language)


def _title(results: SeriesResults, language: Language) -> Section:
    facts = ((label, results.settings.get(name)) for name, label in title.SETTINGS.items())
    shown = (Item(language(label), text) for label, text in facts if text)
    return Section("title", "", items=tuple(i for i in shown if i.text != results.origin.name))


def _settings(results: SeriesResults, language: Language) -> Section:
    """Those that are not at their defaults, as one would type them to get the same results."""
    defaults = SeriesSettings().as_dict()
    items = tuple(
        Item(name, _as_typed(value))
        for name, value in results.settings.items()
        if value != defaults.get(name) and name not in title.SETTINGS
    )
    return Section("typed-settings", language("Settings"), items=items, is_folded=True)


def _as_typed(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={one}" for key, one in value.items())
    return ", ".join(value) if isinstance(value, tuple | list) else str(value)
