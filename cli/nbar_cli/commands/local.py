"""Commands that need no server."""

from pathlib import Path
from typing import Any

import click

import nbar
from nbar.i18n.language import Language
from nbar.intake import templates
from nbar.library import series_of
from nbar.model.columns import TABLES
from nbar.output.movement.series_formats import write_series
from nbar_cli import destination, options, terminal


@click.command()
@options.campaign
def compute(
    files: tuple[Path, ...],
    format_name: str,
    output: Path | None,
    dry_run: bool,
    weather: tuple[Path, ...],
    stations: tuple[Path, ...],
    terrain: tuple[Path, ...],
    equipment: tuple[Path, ...],
    settings: dict[str, str],
    layout: str | None,
    **rendering: Any,
) -> None:
    """Compute a campaign here, with no server."""
    inputs = (*files, *weather, *stations, *terrain, *equipment)
    destination.check(output, "json" if dry_run else format_name, inputs)
    if dry_run:
        understood = nbar.preview(
            *files,
            weather=weather,
            stations=stations,
            terrain=terrain,
            equipment=equipment,
            settings=settings,
        )
        destination.deliver(destination.as_json(understood), output)
        return
    results = nbar.compute(
        *files,
        weather=weather,
        stations=stations,
        terrain=terrain,
        equipment=equipment,
        settings=settings,
    )
    if terminal.shows(format_name, output):
        layout = layout or terminal.short_layout(results.summary)
        terminal.show(results.render(layout=layout, **rendering))
        if layout != "full":
            terminal.point_to_the_rest("--layout full", len(results.warnings))
        return
    layout = layout or "full"
    destination.deliver(results.render(format_name, layout=layout, **rendering), output)
    if format_name != "json" and (format_name, layout) != ("text", "full"):  # These list them.
        for warning in results.warnings:
            destination.warn(warning)


@click.command()
@options.series
def monitor(
    files: tuple[Path, ...],
    weather: tuple[Path, ...],
    stations: tuple[Path, ...],
    equipment: tuple[Path, ...],
    settings: dict[str, str],
    format_name: str,
    output: Path | None,
    lang: str,
) -> None:
    """Follow the prisms that one station sights round after round.

    Name the prisms that stand still with --set references=A,B,C.
    """
    destination.check(output, format_name, (*files, *weather, *stations, *equipment))
    results = series_of(files, weather, stations, equipment, settings)
    destination.deliver_in_parts(write_series(results, format_name, lang), output)
    if format_name == "csv":  # The other formats list them.
        for warning in results.warnings:
            destination.warn(Language(lang).show(warning))


@click.command()
@click.argument("table", type=click.Choice(list(TABLES)), default="epochs")
@options.output
def template(table: str, output: Path | None) -> None:
    """Write a blank table: XLSX if the output's name ends so, else CSV."""
    as_workbook = output is not None and output.suffix.lower() == ".xlsx"
    destination.check(output, "xlsx" if as_workbook else "csv")
    destination.deliver(
        (templates.blank_xlsx if as_workbook else templates.blank_csv)(table), output
    )
