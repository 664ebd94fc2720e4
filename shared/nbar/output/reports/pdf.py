"""The report as PDF. Typst gets all text as JSON data, so none of it is ever run as markup."""

import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from importlib.resources import files
from itertools import count, groupby, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib

from nbar.output.reports import pdf_child, pdf_tables
from nbar.output.reports.blocks import Block, ReportTable, Section
from nbar.output.reports.document import Document

_TEMPLATE = files("nbar.output.reports") / "templates" / "report.typ"
_MOST_TAGGED_ROWS = 500
"""Tags for screen readers make a long report several times as large."""

_LOGO = "logo.png"
_PAGES_AT_ONCE = 20  # Typst holds some 5 MiB for each page of a table.

_Data = dict[str, Any]


class _RefusedError(RuntimeError):
    """The template cannot be set with this data."""


def write(document: Document) -> Iterator[bytes]:
    language = document.language
    frame = {
        "lang": language.code,
        "name": " ".join(document.name.split()),
        "subtitle": document.subtitle,
        "logo": document.logo_png and _LOGO,
        "footer": document.footer,
        "continued": language("continued"),
    }
    tables = (block for block in document.blocks if isinstance(block, ReportTable))
    is_tagged = all(table.rows.height <= _MOST_TAGGED_ROWS for table in tables)
    blocks: Iterator[_Data] = (
        each for block in document.blocks for each in _as_data(block, document)
    )
    with TemporaryDirectory(prefix="nbar-pdf-") as name:
        folder = Path(name)
        (folder / _TEMPLATE.name).write_bytes(_TEMPLATE.read_bytes())
        if document.logo_png:
            (folder / _LOGO).write_bytes(document.logo_png)
        if not is_tagged:
            blocks = _with_ready_pages(blocks, frame, folder)
        content = _compiled(frame | {"runs": _runs_of_pages(blocks)}, folder, is_tagged)
    yield content


def _compiled(data: _Data, folder: Path, is_tagged: bool = False) -> bytes:
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    arguments = (folder / _TEMPLATE.name, fonts, "tagged" if is_tagged else "plain")
    done = subprocess.run(
        [sys.executable, "-P", pdf_child.__file__, *arguments],
        input=json.dumps(data).encode(),
        capture_output=True,
        check=False,
    )
    if done.returncode:
        failure = _RefusedError if done.returncode == pdf_child.REFUSED else RuntimeError
        raise failure(f"Typst ended with {done.returncode}: {done.stderr.decode(errors='replace')}")
    return done.stdout


def _with_ready_pages(blocks: Iterable[_Data], frame: _Data, folder: Path) -> Iterator[_Data]:
    """The pages in the middle of long tables are set a few at a time, and then placed whole."""
    names = (f"{number}.pdf" for number in count())
    for fills_a_page, run in groupby(blocks, lambda block: block.get("fills_a_page", False)):
        while pieces := list(islice(run, _PAGES_AT_ONCE)):
            if fills_a_page:
                pieces = _as_ready_pages(pieces, frame, folder / next(names))
            yield from pieces


def _as_ready_pages(pieces: list[_Data], frame: _Data, file: Path) -> list[_Data]:
    try:
        part = {"runs": _runs_of_pages(pieces), "part_pages": len(pieces)}
        file.write_bytes(_compiled(frame | part, file.parent))
    except _RefusedError:  # A piece is longer than its page, so it must flow with the rest.
        return pieces
    return [
        {"kind": "page", "file": file.name, "number": number, "is_wide": piece["is_wide"]}
        for number, piece in enumerate(pieces, 1)
    ]


def _runs_of_pages(blocks: Iterable[_Data]) -> list[_Data]:
    """Pages that follow each other and are turned the same way."""
    runs = groupby(blocks, lambda block: block.get("is_wide", False))
    return [{"is_wide": is_wide, "blocks": list(run)} for is_wide, run in runs]


def _as_data(block: Block, document: Document) -> Iterator[_Data]:
    if isinstance(block, ReportTable):
        yield from pdf_tables.pieces(block, document.language)
        return
    data = asdict(block) | {"kind": block.kind, "key": block.key}
    if isinstance(block, Section):
        data["figures"] = [
            {"svg": document.svg(plot).decode(), "caption": caption}
            for plot, caption in block.figures
        ]
    yield data
