"""A report at a terminal: short, with its verdict in colour."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from nbar.output.reports import layouts, verdict
from nbar_cli import console, destination

_COLOURS = {"good": "green", "care": "yellow", "bad": "red"}


def shows(format_name: str, output: Path | None) -> bool:
    """Whether a person reads this report as it is printed."""
    return format_name == "text" and output is None and sys.stdout.isatty()


def short_layout(summary: Mapping[str, Any]) -> str:
    return "tables" if summary["flags"].get("no_distance") == summary["epochs"] else "summary"


def show(report: bytes) -> None:
    """A pipe, and a user who sets NO_COLOR, get no colour."""
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR") and not console.is_legacy():
        text = report.decode()
        for tone, words in verdict.WORDS.items():
            said = console.language()(words)
            coloured = click.style(said, fg=_COLOURS[tone], bold=True)
            text = text.replace(f"\n\n{said}", f"\n\n{coloured}", 1)
        click.echo(text, nl=False)
    else:
        destination.deliver(report, None)


def point_to_the_rest(place: str, notes: int) -> None:
    """The one line under a short report."""
    click.echo(f"\n{layouts.where_the_rest_is(place, notes, console.language())}")
