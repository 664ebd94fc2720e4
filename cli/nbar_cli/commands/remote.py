"""The client for a running service."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from nbar.library import read_sources
from nbar.output.formats import EXPORTS
from nbar_cli import destination, options, series_upload, terminal
from nbar_cli.client import Client


@click.command()
@options.campaign
@click.option(
    "--url", envvar="NBAR_URL", required=True, show_envvar=True, help="Address of the service."
)
@click.option(
    "--token", envvar="NBAR_TOKEN", required=True, show_envvar=True, help="An editor's token."
)
@click.option("--name", help="Name of the campaign.  [default: the first file's name]")
@click.option("--profile", help="The team's saved settings to use. --set wins over them.")
@click.option(
    "--series",
    metavar="ID",
    callback=series_upload.checked_id,
    help="Add the files, or those of a folder, to this series; `new` starts one and prints its id.",
)
@click.option("--no-wait", is_flag=True, help="Print the campaign's id as soon as it is stored.")
@click.option(
    "--timeout",
    "timeout_s",
    type=click.FloatRange(0),
    default=600,
    show_default=True,
    help="Seconds to keep trying.",
)
def upload(
    files: tuple[Path, ...],
    weather: tuple[Path, ...],
    stations: tuple[Path, ...],
    terrain: tuple[Path, ...],
    equipment: tuple[Path, ...],
    settings: dict[str, str],
    url: str,
    token: str,
    name: str | None,
    profile: str | None,
    series: str | None,
    no_wait: bool,
    timeout_s: float,
    dry_run: bool,
    format_name: str,
    output: Path | None,
    lang: str,
    angles: str | None,
    layout: str | None,
    **exporting: Any,
) -> None:
    """Send a campaign to a running service, wait, and print its report; or feed a series."""
    inputs = (*files, *weather, *stations, *terrain, *equipment)
    destination.check(output, "json" if dry_run else format_name, inputs)
    client = Client(url, token, timeout_s)
    fields = settings | {key: text for key, text in (("name", name), ("profile", profile)) if text}
    if series:
        if dry_run or output or terrain or format_name != "text":
            raise click.UsageError("--series takes no --dry-run, --output, --format or --terrain")
        # The tables go first, since a meter's certificate may be needed to accept the sights.
        paths = {"equipment": equipment, "stations": stations, "files": files, "weather": weather}
        _feed(series_upload.SeriesUpload(client, series, fields), paths | {"terrain": ()}, no_wait)
        return
    sources = read_sources(files, weather, stations, terrain, equipment)
    console = Console(stderr=True)
    columns = (TextColumn("Sending"), BarColumn(), DownloadColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("")
        path = "/campaigns/preview" if dry_run else "/campaigns"
        answer = client.send(
            path, sources, fields, lambda sent, total: bar.update(task, completed=sent, total=total)
        )
    if dry_run:
        destination.deliver(destination.as_json(answer), output)
        return
    is_at_a_terminal = terminal.shows(format_name, output) and not no_wait
    for warning in () if is_at_a_terminal else answer["warnings"]:
        destination.warn(warning)
    if no_wait:
        click.echo(answer["id"])
        return

    click.echo(f"Stored as campaign {answer['id']}", err=True)
    campaign = f"/campaigns/{answer['id']}"
    with console.status("Computing"):
        if is_at_a_terminal and not layout:
            layout = terminal.short_layout(_summary(client, campaign, answer["epoch_count"]))
        if format_name in EXPORTS:
            content = client.fetch(f"{campaign}/exports/{format_name}", exporting)
        else:
            query = {"format": format_name, "lang": lang, "angles": angles, "layout": layout}
            content = client.fetch(f"{campaign}/results", query)
    if not is_at_a_terminal:
        destination.deliver(content, output)
        return
    terminal.show(content)
    if layout != "full":  # To run the command again would store the campaign twice.
        terminal.point_to_the_rest(url.rstrip("/") + campaign, len(answer["warnings"]))


def _feed(
    sending: series_upload.SeriesUpload, paths: Mapping[str, tuple[Path, ...]], no_wait: bool
) -> None:
    """Cron mails whatever is printed, so the count of files is only for a terminal."""
    sending.send(paths)
    if sys.stderr.isatty() or sending.outcomes["refused"]:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in sending.outcomes.items())
        click.echo(f"Files: {counts}.", err=True)
    if not no_wait:
        sending.client.await_job(f"/series/{sending.series_id}")
    if sending.outcomes["refused"]:
        raise SystemExit(1)


def _summary(client: Client, campaign: str, epochs: int) -> dict[str, Any]:
    """The results after the last epoch hold no epoch, and so are quick to fetch."""
    results = client.fetch(f"{campaign}/results", {"format": "json", "after": epochs})
    return dict(json.loads(results)["summary"])
