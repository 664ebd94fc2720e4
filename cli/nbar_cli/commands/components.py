"""The parts of the service, one to a process, for docker-compose and clusters."""

import os

import click

from nbar.archive.jobs.queue import LARGE, LARGE_EPOCHS, QUEUES
from nbar.runtime.config import Config
from nbar_cli import options


@click.command()
@options.host
@options.port
@click.option(
    "--workers",
    type=click.IntRange(1),
    default=2,
    show_default=True,
    help="Number of processes.",
)
@click.option("--listen-fd", type=int, hidden=True)
def api(host: str, port: int, workers: int, listen_fd: int | None) -> None:
    """Serve the API and the pages."""
    from nbar_api import server

    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    server.run(
        Config.from_environment(), address if listen_fd is None else f"fd://{listen_fd}", workers
    )


@click.command()
@click.option(
    "--queue", "queues", type=click.Choice(QUEUES), multiple=True,
    help=f"Take only these jobs; large is over {LARGE_EPOCHS:,} epochs, and every series.  "
    "[default: both]",
)  # fmt: skip
@click.option(
    "--concurrency",
    type=click.IntRange(1),
    default=2,
    show_default=True,
    help="Number of processes.",
)
def worker(queues: tuple[str, ...], concurrency: int) -> None:
    """Compute queued campaigns and series. Run at least one sweep beside the workers."""
    from nbar_worker import app

    if queues == (LARGE,):
        os.nice(10)  # Somebody is waiting for a small campaign; nobody watches a large one.
    app.run(Config.from_environment(), queues or QUEUES, concurrency)


@click.command()
def sweep() -> None:
    """Queue again what was lost, and deliver webhooks."""
    from nbar_worker import sweep

    sweep.run(Config.from_environment())
