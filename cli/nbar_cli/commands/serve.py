"""Commands that run the whole service."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import click

from nbar.archive.access import tokens
from nbar.example_campaigns import EXAMPLES
from nbar.runtime import logs
from nbar_cli import options, service, terminal
from nbar_cli.client import Client
from nbar_cli.embedded.folder import DataFolder

_FIRST_TEAM = "My team"
_HOW_TO_GO_ON = """
That campaign went through HTTP, PostgreSQL, the broker and a Celery worker, all now stopped.
To go on:

  {nbar} compute FILE     the results of a file of your own, with no server
  {nbar} template         the columns that a file may have
  {nbar} serve            the service, with a link that signs you in to its pages"""


@click.command()
@options.data_dir
@options.host
@options.port
def serve(data_dir: Path | None, host: str, port: int) -> None:
    """Run the API, the workers and the sweep until Ctrl-C.

    PostgreSQL and the broker are embedded, unless NBAR_DATABASE_URL and NBAR_REDIS_URL are set.
    """
    logs.configure()
    with (
        suppress(KeyboardInterrupt),
        service.running(DataFolder(data_dir), host, port, dict(os.environ)) as running,
    ):
        greeting = f"nbar is serving at {running.url} (Ctrl-C stops it)"
        with running.sessions.begin() as session:
            if not tokens.teams(session):
                token, _ = tokens.create_team(session, _FIRST_TEAM)
                code = tokens.open_browser_session(session, token, is_link=True)
                greeting += f"\nSign in, once, with this link: {running.url}/sign-in/{code}"
                greeting += "\nThen invite yourself on the page People, for the next time."
        click.echo(greeting)
        running.supervise()


@click.command()
def demo() -> None:
    """Send the paper's campaign through a throwaway service, and print its tables."""
    example = EXAMPLES["paper"]
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("NBAR_")
    }
    click.echo("Starting PostgreSQL, the broker, the API and a worker...", err=True)
    with (
        tempfile.TemporaryDirectory(prefix="nbar-demo-") as folder,
        Path(folder, "log").open("w+b") as log,
    ):
        try:
            with service.running(
                DataFolder(Path(folder)), "127.0.0.1", 0, environment, log
            ) as running:
                with running.sessions.begin() as session:
                    _, secret = tokens.create_team(session, "Demo")
                client = Client(running.url, secret, patience_s=60)
                campaign = client.send("/campaigns", example.sources(), {"name": example.name})
                query = {"format": "text", "layout": "tables"}
                report = client.fetch(f"/campaigns/{campaign['id']}/results", query)
        except Exception:
            click.echo(Path(log.name).read_bytes(), err=True, nl=False)
            raise
    terminal.show(report)
    click.echo(_HOW_TO_GO_ON.format(nbar=os.environ.get("NBAR_COMMAND", "nbar")))
