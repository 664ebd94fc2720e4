"""The report as one HTML file that needs nothing else, and the rows of its tables for pages."""

from base64 import b64encode
from collections.abc import Iterator
from functools import cache

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from nbar.i18n.language import Language
from nbar.output.reports.blocks import ReportTable
from nbar.output.reports.sections.outline import Report

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&#34;", "'": "&#39;"}
_ROWS_AT_ONCE = 1000


def write(report: Report) -> Iterator[bytes]:
    from nbar.output.reports import plots  # Pages import this module, and need no matplotlib.

    def source(plot: str) -> str:
        picture = plots.svg(plot, report.results, report.language)
        return f"data:image/svg+xml;base64,{b64encode(picture).decode()}"

    template = _environment().get_template("report.html")
    texts = template.generate(_=report.language, report=report, rows=rows, source=source)
    return (text.encode() for text in texts)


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
