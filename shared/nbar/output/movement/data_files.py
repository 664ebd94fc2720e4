"""A series as CSV and as JSON: one row for each target and round."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import polars as pl

from nbar import limits
from nbar.i18n.language import ENGLISH, Language
from nbar.model.series import FLAGS, SeriesResults
from nbar.model.times import iso_times
from nbar.output.reports.csv_report import write_pages
from nbar.output.reports.json_report import with_flag_lists


def write_csv(
    results: SeriesResults, pages: Iterable[pl.DataFrame] | None = None
) -> Iterator[bytes]:
    """`pages` take the place of the rows of `results`, here and in `write_json`."""
    return write_pages(pages or _pages(results))


def write_json(
    results: SeriesResults, language: Language, pages: Iterable[pl.DataFrame] | None = None
) -> Iterator[bytes]:
    head = json.dumps(head_of(results, language), ensure_ascii=False, allow_nan=False)
    yield f'{head.removesuffix("}")}, "results": ['.encode()
    filled = (rows for rows in pages or _pages(results) if rows.height)
    for number, rows in enumerate(filled):
        text = iso_times(with_flag_lists(rows)).write_json()[1:-1]
        yield (b"," if number else b"") + text.encode()
    yield b"]}\n"


def as_dict(results: SeriesResults) -> dict[str, Any]:
    rows = iso_times(with_flag_lists(results.rows)).to_dicts()
    return head_of(results, ENGLISH) | {"results": rows}


def head_of(results: SeriesResults, language: Language) -> dict[str, Any]:
    """All of the JSON but the rows."""
    created_at = results.origin.created_at
    return {
        "origin": asdict(results.origin) | {"created_at": created_at and created_at.isoformat()},
        "settings": results.settings | {"references": list(results.settings["references"])},
        "warnings": [language.show(warning) for warning in results.warnings],
        "flags": {code: language(meaning) for code, meaning in FLAGS.items()},
        "stations": iso_times(pl.DataFrame(results.stations)).to_dicts(),
        "targets": iso_times(results.targets).to_dicts(),
        "events": iso_times(results.events).to_dicts(),
    }


def _pages(results: SeriesResults) -> Iterable[pl.DataFrame]:
    """An empty table is one page, so that its CSV has a header."""
    return results.rows.iter_slices(limits.PAGE_EPOCHS) if results.rows.height else [results.rows]
