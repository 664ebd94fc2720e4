"""`nbar upload --series`: send the files that a series lacks. One bad file stops no other."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from uuid import UUID

import click

from nbar import limits
from nbar.errors import InputError
from nbar.library import read_sources
from nbar.model.sources import Source
from nbar_cli import console, destination
from nbar_cli.client import Client, RefusedInput

NEW = "new"
_BATCH_BYTES = 16 * limits.MIB


def checked_id(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
    try:
        return text if text in (None, NEW) else str(UUID(text))
    except ValueError:
        raise click.BadParameter(f"give the id of a series, or {NEW} to start one") from None


@dataclass
class SeriesUpload:
    client: Client
    series_id: str  # or NEW, until the first files are stored
    fields: Mapping[str, str]
    outcomes: dict[str, int] = field(
        default_factory=lambda: dict.fromkeys(("new", "grown", "known", "refused"), 0)
    )

    def send(self, paths: Mapping[str, Iterable[Path]]) -> None:
        """`paths` has files and folders by the arguments of `read_sources`, in order."""
        batch: list[Source] = []
        for source in self._lacking(paths):
            size_bytes = sum(len(one.content) for one in (*batch, source))
            if batch and (len(batch) == limits.FILES or size_bytes > _BATCH_BYTES):
                self._send(batch)
                batch = []
            batch.append(source)
        if batch:
            self._send(batch)
        if self.series_id == NEW:
            raise click.ClickException("no file was stored, so no series was started")

    def _lacking(self, paths: Mapping[str, Iterable[Path]]) -> Iterator[Source]:
        stored = set()
        if self.series_id != NEW:
            listed = self.client.whole_list(f"/series/{self.series_id}/files", "files")
            stored = {(file["role"], file["sha256"]) for file in listed}
        for argument, given in paths.items():
            for path in _files_in(given):
                try:
                    (source,) = read_sources(**dict.fromkeys(paths) | {argument: path})
                except InputError as error:
                    self._refuse(error.text_in(console.language()))
                    continue
                if (source.role, source.sha256) in stored:
                    self.outcomes["known"] += 1
                else:
                    yield source

    def _send(self, batch: list[Source]) -> None:
        is_first = self.series_id == NEW
        path = "/series" if is_first else f"/series/{self.series_id}/files"
        try:
            answer = self.client.send(path, batch, self.fields)
        except RefusedInput as error:
            if any(
                file == "settings" and (is_first or name in self.fields)
                for file, name in error.places
            ):
                raise
            if len(batch) == 1:
                name = batch[0].name
                self._refuse(error.message if name in error.message else f"{name}: {error.message}")
                return
            for half in (batch[: len(batch) // 2], batch[len(batch) // 2 :]):
                self._send(half)
            return
        if is_first:
            click.echo(answer["id"])
            self.series_id, self.fields = answer["id"], {}
        for file in answer["files"]:
            self.outcomes[file["outcome"]] += 1
        for warning in answer["warnings"]:
            destination.warn(warning)

    def _refuse(self, cause: str) -> None:
        self.outcomes["refused"] += 1
        click.echo(f"Refused: {cause}", err=True)


def _files_in(paths: Iterable[Path]) -> Iterator[Path]:
    """Of a folder, the files that are neither hidden nor in a subfolder."""
    for path in paths:
        if path.is_dir():
            yield from sorted(p for p in path.iterdir() if p.is_file() and p.name[0] != ".")
        else:
            yield path
