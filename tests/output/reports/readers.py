"""Reports read back as a person would read them."""

import io
import re
from functools import cache
from unittest.mock import patch

import openpyxl
from lxml import html
from pypdf import PdfReader

from nbar.output.reports import plots

PRINTED_FORMATS = ("text", "html", "pdf")
FORMATS = (*PRINTED_FORMATS, "xlsx")
BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="520" height="300"/>'
_BLOCKS = "//h1 | //h2 | //h3 | //p | //tr | //dt | //dd | //li | //figcaption"


@cache
def rendered(results, name, **options):
    """With blank pictures, as plots take most of the time. They have tests of their own."""
    with patch.object(plots, "svg", return_value=BLANK):
        return results.render(name, **options)


def pdf_pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def workbook(results, **options):
    return openpyxl.load_workbook(io.BytesIO(rendered(results, "xlsx", **options)))


def html_lines(content):
    def text(block):
        return " ".join(cell.text_content() for cell in (block if block.tag == "tr" else [block]))

    return [text(block) for block in html.fromstring(content).xpath(_BLOCKS)]


@cache
def lines_of(results, name, **options):
    """The lines of text that the report shows, with single spaces."""
    if name == "xlsx":
        rows = (row for sheet in workbook(results, **options) for row in sheet.values)
        lines = [" ".join(str(cell) for cell in row if cell is not None) for row in rows]
    elif name == "pdf":
        lines = "\n".join(pdf_pages(rendered(results, name, **options))).splitlines()
    elif name == "html":
        lines = html_lines(rendered(results, name, **options))
    else:
        lines = rendered(results, name, **options).decode().splitlines()
    return [" ".join(line.split()) for line in lines]


def words_of(results, name, **options):
    return " ".join(lines_of(results, name, **options))


def squeezed(text):
    """Without spaces, and with m_N as it reads where N is a subscript."""
    return re.sub(r"\s", "", text).replace("m_N", "mN")


def says(results, name, sentence, **options):
    return squeezed(sentence) in squeezed(words_of(results, name, **options))


def table(lines, title, row_pattern, count):
    """The text between a table's title and its first row, and the cells of its first rows."""
    start = next(n for n, line in enumerate(lines) if line.startswith(title))
    rows = [(n, line) for n, line in enumerate(lines) if n > start and re.match(row_pattern, line)]
    return squeezed("".join(lines[start + 1 : rows[0][0]])), [line for _, line in rows[:count]]


def number(text):
    """A printed number or angle, and the value of its last digit."""
    step = 10.0 ** -len(re.search(r"(?:[.,](\d+))?″?$", text)[1] or "")
    text = text.replace("−", "-").replace(",", ".")
    if angle := re.fullmatch(r"(\d+)°(\d\d)′(\d\d\.\d+)″", text):
        degrees, minutes, seconds = map(float, angle.groups())
        return degrees + minutes / 60 + seconds / 3600, step / 3600
    return float(text), step
