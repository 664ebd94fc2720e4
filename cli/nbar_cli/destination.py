"""Where a command's output goes, and which format a file's name asks for."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from nbar.output.formats import FORMATS
from nbar_cli import console

_BINARY = ("xlsx", "pdf", "jag3d")
# Where two formats share an extension, the first in FORMATS has it.
_BY_SUFFIX = {f".{form.extension}": name for name, form in reversed(FORMATS.items())}
_BY_SUFFIX[".htm"] = "html"


def format_of(path: Path | None) -> str:
    """The format that the extension names; else text."""
    return _BY_SUFFIX.get(path.suffix.lower(), "text") if path else "text"


def check(path: Path | None, format_name: str, inputs: Iterable[Path] = ()) -> None:
    """Refuse a destination that would do harm, and warn of one whose name would mislead."""
    if path is None:
        if format_name in _BINARY and sys.stdout.isatty():
            raise click.ClickException(f"{format_name} is not text; save it with --output")
        return
    for file in inputs:
        if path.exists() and file.exists() and path.samefile(file):
            raise click.ClickException(
                f"--output {path} is the input file {file}, which would be lost"
            )
    named = _BY_SUFFIX.get(path.suffix.lower())
    if path.suffix and named is None:
        warn(f"nbar cannot write {path.suffix} files; {path.name} holds the format {format_name}.")
    elif named and named != "text" and FORMATS[named].media_type != FORMATS[format_name].media_type:
        warn(f"{path.name} holds the format {format_name}, although its name says {named}.")


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def as_json(value: object) -> bytes:
    return f"{json.dumps(value, indent=2, ensure_ascii=False)}\n".encode()


def deliver(content: bytes, path: Path | None) -> None:
    deliver_in_parts([content], path)


def deliver_in_parts(parts: Iterable[bytes], path: Path | None) -> None:
    if path:
        with path.open("wb") as file:
            file.writelines(parts)
    else:
        for part in parts:
            click.echo(part.decode() if console.is_legacy() else part, nl=False)
