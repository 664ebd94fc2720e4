"""python -m tests.support.manual: fill in the manual's tables from the declarations.

A table is known by its first header: Setting, Column, Flag or `instrument`. The author chooses
the page and the order, and writes a row that begins with the name, such as | `timezone` |. This
program writes the declared cells after it, and keeps any further cell. It also puts the paper's
tables into the README, as nbar prints them.
"""

import re
from dataclasses import asdict
from functools import cache

from marshmallow.validate import OneOf

import nbar
from nbar.model import series
from nbar.model.columns import TABLES
from nbar.model.method_texts.versions import DESCRIPTIONS
from nbar.model.presets import INSTRUMENTS
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.validation import schema_of
from tests.support.files import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_TABLE = re.compile(r"^(\| (\S+) \|.*\n\|[-|]+\n)((?:\|.*\n)+)", re.MULTILINE)


@cache
def settings():
    """The default and the meaning of each setting, of campaigns and of series."""
    defaults = asdict(SeriesSettings())
    return {
        name: [_default(defaults[name]), field.metadata["description"] + _keywords(field)]
        for name, field in schema_of(SeriesSettings)().fields.items()
    }


def _default(value):
    return f"{value:.10g}" if isinstance(value, int | float) else value or ""


def _keywords(field):
    choices = [word for one in field.validators if isinstance(one, OneOf) for word in one.choices]
    return ": " + ", ".join(f"`{word}`" for word in choices) if choices else ""


def columns(table):
    """A name's digit shows its end, so both ends have one meaning."""
    return {one.name: [re.sub(r", end \d$", "", one.meaning)] for one in TABLES[table]}


def flags_of_campaigns():
    """The first sentence of each flag's latest text. Reports go on to say what to do."""
    return {
        code: [text.split(". ")[0].removesuffix(".")]
        for method in DESCRIPTIONS.values()
        for code, text in method.flags.items()
    }


def presets():
    return {
        name: [one.models, str(one.wavelength_nm), str(one.reference_N)]
        for name, one in INSTRUMENTS.items()
    }


def declared_cells(header, page):
    """For each name, the cells that follow it in such a table. None if nothing is declared."""
    match header:
        case "Setting":
            return settings()
        case "Column":
            return columns("epochs" if page.stem == "input" else page.stem)
        case "Flag" if page.stem == "method":
            return flags_of_campaigns()
        case "Flag" if page.stem == "one-way":
            return {code: [text] for code, text in series.FLAGS.items()}
        case "`instrument`":
            return presets()
    return None


def names_in(row):
    return re.findall(r"`([\w-]+)`", row.split("|")[1])


def listed(header, pages=PAGES):
    """The names in all tables with this first header."""
    return [
        name
        for page in pages
        for _, first, rows in _TABLE.findall(page.read_text())
        for row in rows.splitlines()
        for name in names_in(row)
        if first == header
    ]


def tables_of_the_paper():
    """The titles, the rows and m_N, without the explanations."""
    printed = nbar.compute(ROOT / "examples/paper/campaign.csv").render("text", layout="tables")
    text = printed.decode()
    tables = re.findall(r"^(Table \d\..*?\n).*?^(─+\n.*?^─+\n.*?)^─+\n", text, re.M | re.S)
    m_N = re.search(r"^m_N = .*\n", text, re.M)[0]
    return "\n".join([*(title + rows for title, rows in tables), m_N])


def filled(page):
    """The text that the page should have."""

    def fill_table(found):
        head, header, rows = found.groups()
        declared = declared_cells(header, page)
        if declared is None:
            return found[0]
        return head + "".join(_filled_row(row, declared) for row in rows.splitlines())

    text = _TABLE.sub(fill_table, page.read_text())
    if page.name == "README.md":
        before, _, after = re.split(r"(?<=```text\n)(.*?)(?=```)", text, flags=re.S)
        return before + tables_of_the_paper() + after
    return text


def _filled_row(row, declared):
    """A row with several names gets each different text once."""
    first, *old = (cell.strip() for cell in row.split("|")[1:-1])
    texts = zip(*(declared[name] for name in names_in(row)), strict=True)
    new = [". ".join(dict.fromkeys(cell)) for cell in texts]
    return "| " + " | ".join([first, *new, *old[len(new) :]]) + " |\n"


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(filled(page))
