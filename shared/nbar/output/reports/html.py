"""The report as one HTML file that needs nothing else, and the rows of its tables for pages."""

from base64 import b64encode
from collections.abc import Iterator
from functools import cache

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from nbar.i18n.language import Language
from nbar.output.reports.blocks import ReportTable
from nbar.output.reports.document import Document

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&#34;", "'": "&#39;"}
_ROWS_AT_ONCE = 1000


def write(document: Document) -> Iterator[bytes]:
    template = _environment().get_template("report.html")
    texts = template.generate(
        _=document.language,
        document=document,
        rows=rows,
        source=lambda plot: _data_url("image/svg+xml", document.svg(plot)),
        logo=document.logo_png and _data_url("image/png", document.logo_png),
    )
    return (text.encode() for text in texts)


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"


def rows(table: ReportTable, language: Language) -> Iterator[Markup]:
    """The table's rows. If they have a column `link`, the first cell leads there."""
    cells = []
    for n, column in enumerate(table.columns):
        text = _escaped(str(n)) if column.is_text else pl.col(str(n))
        if n == 0 and "link" in table.rows.columns:
            text = pl.format('<a href="{}">{}</a>', _escaped("link"), text)
        start = f'<td class="{column.style}">' if column.is_text else "<td>"
        cells += [pl.lit(start), text, pl.lit("</td>")]
    heading = pl.format(
        f'<tr><th class="line" colspan="{len(table.columns)}" scope="colgroup">{{}}</th></tr>\n',
        _escaped("heading"),
    )
    row = pl.concat_str(heading.fill_null(""), pl.lit("<tr>"), *cells, pl.lit("</tr>\n"))
    for part in table.slices():
        printed = part.printed(language).hstack(part.rows.select(pl.col("^link$")))
        for texts in printed.select(row).iter_slices(_ROWS_AT_ONCE):
            yield Markup("".join(texts.to_series()))


def _escaped(name: str) -> pl.Expr:
    return pl.col(name).str.replace_many(_ENTITIES)


@cache
def _environment() -> Environment:
    loader = PackageLoader("nbar.output.reports")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
