"""Maintenance of the archive: migrations, backup, restore and verification."""

from pathlib import Path
from typing import Any

import click
from sqlalchemy.orm import Session

from nbar.archive import database
from nbar.archive.maintenance import backup as backups
from nbar.archive.maintenance import verify as verification
from nbar.archive.maintenance import verify_series
from nbar.archive.maintenance.verify import Verdict
from nbar_cli import connection, options


@click.command()
@options.data_dir
def migrate(data_dir: Path | None) -> None:
    """Bring the database's schema up to date."""
    with connection.engine(data_dir, may_create=True) as engine, engine.begin() as connected:
        database.migrate(connected)
        version = database.schema_version(connected)
    click.echo(f"The archive has schema {version}.")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@options.data_dir
def backup(file: Path, data_dir: Path | None) -> None:
    """Write the whole archive to a new zip FILE; the service may keep running."""
    with connection.engine(data_dir) as engine:
        click.echo(f"Wrote {_contents(backups.backup(engine, file))} to {file}.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.data_dir
def restore(file: Path, data_dir: Path | None) -> None:
    """Fill an empty archive from a backup."""
    with connection.engine(data_dir, may_create=True) as engine:
        click.echo(f"Restored {_contents(backups.restore(engine, file))}.")


@click.command()
@options.data_dir
def verify(data_dir: Path | None) -> None:
    """Check the archive for damage; exit with 1 if there is any.

    It also lists what today's software would read or compute differently. That is no damage.
    """
    with (
        connection.engine(data_dir) as engine,
        database.snapshot(engine) as snapshot,
        Session(snapshot) as session,
    ):
        database.require_current(snapshot)
        damaged_files = verification.damaged_originals(session)
        verdicts = list(verification.verdicts(session, damaged_files))
        of_series = list(verify_series.verdicts(session, damaged_files))
    damaged, different = _sorted_out(verdicts + of_series)
    _print_section(
        "Damaged:",
        [f"original {sha256}: its content does not match its SHA-256" for sha256 in damaged_files]
        + [f"{v.revision}: {text}" for v in damaged for text in v.damage + v.differences],
    )
    _print_section(
        "Intact, but today's software would read or compute these differently:",
        [f"{v.revision}: {text}" for v in different for text in v.differences],
    )
    if count := sum(verdict.without_table_4 for verdict in verdicts):
        click.echo(
            f"Revisions of an earlier ground model: {count}. Their digests cover all results, "
            "but only their input and Tables 1-3 were computed again."
        )
    click.echo(
        f"{_counts(verdicts, 'revisions')} Damaged originals: {len(damaged_files)}."
        + (f"\n{_counts(of_series, 'series')}" if of_series else "")
    )
    if damaged or damaged_files:
        raise SystemExit(1)


def _sorted_out(verdicts: list[Verdict]) -> tuple[list[Verdict], list[Verdict]]:
    """Those with damage, and the others that have differences."""
    damaged = [verdict for verdict in verdicts if verdict.damage]
    return damaged, [verdict for verdict in verdicts if verdict.differences and not verdict.damage]


def _counts(verdicts: list[Verdict], name: str) -> str:
    damaged, different = _sorted_out(verdicts)
    return (
        f"{name.capitalize()} checked: {len(verdicts)}. Damaged {name}: {len(damaged)}. "
        f"With differences: {len(different)}."
    )


def _print_section(heading: str, lines: list[str]) -> None:
    if lines:
        click.echo("\n  ".join([heading, *lines]))


def _contents(manifest: dict[str, Any]) -> str:
    return ", ".join(
        f"{manifest['rows'][table]:,} {table}"
        for table in ("teams", "campaigns", "revisions", "epochs", "series")
        if table != "series" or manifest["rows"].get(table)
    )
