"""Results as JSON."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import polars as pl

from nbar import limits
from nbar.i18n.language import ENGLISH, Language
from nbar.model.campaign import CampaignResults
from nbar.model.times import iso_times


def write(
    results: CampaignResults,
    language: Language,
    next_url: str | None = None,
    pages: Iterable[pl.DataFrame] | None = None,
) -> Iterator[bytes]:
    """`pages` of epochs take the place of those in `results`."""
    tables = results.lines, results.visits, results.epochs
    lines, visits, epochs = (table.iter_slices(limits.PAGE_EPOCHS) for table in tables)
    head = json.dumps(
        _head(results, language) | {"next": next_url}, ensure_ascii=False, allow_nan=False
    )
    yield head.removesuffix("}").encode()
    for key, parts in (("lines", lines), ("visits", visits), ("epochs", pages or epochs)):
        yield f', "{key}": ['.encode()
        for number, rows in enumerate(parts):
            yield (b"," if number else b"") + _plain(rows).write_json()[1:-1].encode()
        yield b"]"
    yield b"}\n"


def as_dict(results: CampaignResults) -> dict[str, Any]:
    tables = {
        "lines": _plain(results.lines).to_dicts(),
        "visits": _plain(results.visits).to_dicts(),
        "epochs": _plain(results.epochs).to_dicts(),
    }
    return _head(results, ENGLISH) | tables | {"next": None}


def with_flag_lists(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.col("flags").str.extract_all("[^ ]+"))


def _plain(frame: pl.DataFrame) -> pl.DataFrame:
    return iso_times(with_flag_lists(frame))


def _head(results: CampaignResults, language: Language) -> dict[str, Any]:
    created_at = results.origin.created_at
    return {
        "summary": results.summary,
        "origin": asdict(results.origin) | {"created_at": created_at and created_at.isoformat()},
        "settings": results.settings,
        "warnings": [language.show(warning) for warning in results.warnings],
        "flags": {code: language(meaning) for code, meaning in results.flags.items()},
        "sights": results.sights,
        "stations": [asdict(station) for station in results.stations],
        "equipment": results.equipment,
        "loops": results.loops,
        "known_heights": results.known_heights,
        "adjusted_heights": results.adjusted_heights,
    }
