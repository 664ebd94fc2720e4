"""Options that several commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from nbar.i18n.language import LANGUAGES
from nbar.output.exports.network import MODELS, PER
from nbar.output.formats import ANGLES, FORMATS, LAYOUTS
from nbar.output.movement.series_formats import SERIES_FORMATS
from nbar_cli import console, destination

_Command = TypeVar("_Command", bound=Callable[..., None])

FILE = click.Path(path_type=Path)

data_dir = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="NBAR_DATA_DIR",
    help="Folder of the embedded archive.  [default: ~/.local/share/nbar]",
)
host = click.option("--host", default="127.0.0.1", show_default=True, help="Address to listen on.")
port = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes any free port.",
)
output = click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    is_eager=True,  # --format looks at it
    help="Save the output in this file, in place of printing it.",
)


def _settings(
    _context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    settings: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals or key in settings:
            raise click.ClickException(f"--set {pair}: give each setting once, as KEY=VALUE")
        settings[key] = value
    return settings


def _format(context: click.Context, _parameter: click.Parameter, name: str | None) -> str:
    path = context.params["output"]
    return name or destination.format_of(path if isinstance(path, Path) else None)


def _format_among(names: Iterable[str]) -> Callable[[Any], Any]:
    return click.option(
        "--format",
        "format_name",
        type=click.Choice(list(names)),
        callback=_format,
        help="[default: the format that the output's extension names, else text]",
    )


_FILES = click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
_WEATHER = click.option("--weather", type=FILE, multiple=True, help="A weather log; repeatable.")
_STATIONS = click.option(
    "--stations", type=FILE, multiple=True, help="A table of stations; repeatable."
)
_EQUIPMENT = click.option(
    "--equipment",
    type=FILE,
    multiple=True,
    help="Certificates of meters, reflectors and sensors; repeatable.",
)
_SET = click.option(
    "--set",
    "settings",
    multiple=True,
    callback=_settings,
    metavar="KEY=VALUE",
    help="A setting; repeatable.",
)
_LANG = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    default="en",
    is_eager=True,
    callback=console.keep_language,
    help="Language of a report, and of errors in the input.",
)
_CAMPAIGN = (
    _FILES,
    _WEATHER,
    _STATIONS,
    click.option(
        "--terrain",
        type=FILE,
        multiple=True,
        help="Ground profiles, or a GeoTIFF elevation model; repeatable.",
    ),
    _EQUIPMENT,
    _SET,
    click.option("--dry-run", is_flag=True, help="Only show how the files are understood."),
    _format_among(FORMATS),
    output,
    _LANG,
    click.option(
        "--angles",
        type=click.Choice(ANGLES),
        help="Unit of a report's angles.  [default: that of the input; deg in the full text]",
    ),
    click.option(
        "--layout",
        type=click.Choice(LAYOUTS),
        help="summary is for a client, and tables has the paper's Tables 1 to 3.  [default: full; "
        "at a terminal summary, or tables if there is no distance]",
    ),
    click.option(
        "--per", type=click.Choice(PER), default="line", help="Export line means, or every epoch."
    ),
    click.option(
        "--model",
        type=click.Choice(MODELS),
        default="refined",
        help="Which N̄ corrects exported distances.",
    ),
    click.option(
        "--fixed", multiple=True, metavar="STATION", help="Hold it fixed in an export; repeatable."
    ),
    click.option(
        "--reference-frame",
        metavar="NAME",
        help="For dynaml, a frame that DynAdjust knows (default GDA2020). For starnet, `stations` "
        "keeps their own ellipsoid.",
    ),
)


def campaign(command: _Command) -> _Command:
    """The files, settings and output format of one campaign."""
    for option in reversed(_CAMPAIGN):
        command = option(command)
    return command


def series(command: _Command) -> _Command:
    """The files, settings and output format of one series."""
    for option in (
        _LANG,
        output,
        _format_among(SERIES_FORMATS),
        _SET,
        _EQUIPMENT,
        _STATIONS,
        _WEATHER,
        _FILES,
    ):
        command = option(command)
    return command
