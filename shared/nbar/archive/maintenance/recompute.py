"""Read and compute a stored revision again, and find what today's software does differently."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl
from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar import pipeline
from nbar.archive import bulk_copy
from nbar.archive.campaigns import originals, stored_results
from nbar.archive.campaigns.amendments import Amendments
from nbar.archive.jobs.queue import LARGE_EPOCHS
from nbar.archive.models import EPOCHS, LINES, PROFILES, RESULTS, VISITS, Digest, Revision
from nbar.errors import InputError, short_list
from nbar.i18n.language import Notice, notice
from nbar.intake.campaign import read_campaign
from nbar.method.campaign import METHOD_VERSION
from nbar.model.settings import Settings
from nbar.version import VERSION

FAILURES = (
    ArithmeticError,
    AssertionError,
    LookupError,
    TypeError,
    ValueError,
    pl.exceptions.PolarsError,
)
"""What today's code may raise on a revision that is damaged, or that it no longer understands."""

# Far below any meaning, and far above the last bits in which processors and libraries differ.
_ABSOLUTE, _RELATIVE = 1e-7, 1e-11


@dataclass(frozen=True)
class Difference:
    part: str  # input, terrain, results, lines, visits or summary
    field: str | None  # None where the part could not be compared field by field
    detail: str

    def __str__(self) -> str:
        return f"{self.part}: {self.field} {self.detail}" if self.field else self.detail


def differences(session: Session, revision: Revision, settings: Settings) -> list[Difference]:
    """In the fields that the revision had. The results are computed from the stored input."""
    had: dict[str, list[str]] = {}
    for digest in session.scalars(select(Digest).filter_by(revision_id=revision.id)):
        had |= digest.fields
    found = list(_in_reading(session, revision, settings, had))
    if revision.summary:
        fresh = pipeline.compute(stored_results.load_input(session, revision.id, settings))
        for part, table, frame in (
            ("results", RESULTS, fresh.epochs),
            ("lines", LINES, fresh.lines),
            *([("visits", VISITS, fresh.visits)] if VISITS.name in had else []),
        ):
            stored = bulk_copy.read(session, table, revision.id, names=had.get(table.name))
            found += _in_table(part, stored, frame)
        figures = revision.summary.figures
        found += _in_table("summary", _as_row(figures), _as_row(fresh.summary))
    return found


def software_change(session: Session, revision: Revision) -> list[Notice]:
    """A warning for `revision`, if today's software moves the numbers of the one before it."""
    before = session.scalar(
        select(Revision)
        .filter_by(campaign_id=revision.campaign_id)
        .where(Revision.number < revision.number, Revision.summary.has())
        .order_by(Revision.number.desc())
        .limit(1)
    )
    if before is None or before.summary is None:
        return []
    versions = (before.software_version, before.summary.software_version)
    same_release = {*versions} == {VERSION} and before.summary.method_version == METHOD_VERSION
    if same_release and before.epoch_count > LARGE_EPOCHS:
        return []  # The check would double the work, and one release gives the same numbers.
    try:
        # With today's presets, because the new revision uses them too.
        found = differences(session, before, Settings.from_stored(before.settings))
    except FAILURES:
        found = [Difference("results", None, "")]
    if not found:
        return []
    message = (
        "The software has changed since revision {number} (nbar {software}, method {method}). "
        "It would now read or compute that revision differently in: {fields}. So these may have "
        "moved for a cause other than the changes that were made."
    )
    moved = dict.fromkeys(difference.field or difference.part for difference in found)
    return [
        notice(
            message,
            number=before.number,
            software=before.summary.software_version,
            method=before.summary.method_version,
            fields=short_list(moved, 30),
        )
    ]


def _in_reading(
    session: Session, revision: Revision, settings: Settings, had: Mapping[str, Iterable[str]]
) -> Iterator[Difference]:
    try:
        sources = originals.sources_of(session, revision.files)
        read = read_campaign(sources, settings, Amendments.of(revision).apply)
    except InputError as error:
        yield Difference("input", None, f"its files would now be refused: {error.problems[0]}")
        return
    for part, table, frame in (("input", EPOCHS, read.epochs), ("terrain", PROFILES, read.terrain)):
        stored = bulk_copy.read(session, table, revision.id, names=had.get(table.name))
        yield from _in_table(part, stored, frame)


def _as_row(summary: dict[str, Any]) -> pl.DataFrame:
    return pl.DataFrame([summary | {"flags": str(dict(sorted(summary["flags"].items())))}])


def _in_table(part: str, stored: pl.DataFrame, fresh: pl.DataFrame) -> Iterator[Difference]:
    if stored.height != fresh.height:
        detail = f"{part}: {stored.height} rows are stored, but there are now {fresh.height}"
        yield Difference(part, None, detail)
        return
    for name in (name for name in stored.columns if name in fresh.columns):
        old, new = stored[name], fresh[name]
        differs = old.ne_missing(new)
        if old.dtype.is_float() and new.dtype.is_float():
            floor = _ABSOLUTE * (1e-6 if name == "delta_n" else 1)
            differs &= ((old - new).abs() > floor + _RELATIVE * old.abs()).fill_null(True)
        if differs.any():
            row = differs.arg_true()[0]
            first = f"row {row + 1} has {old[row]!r}, now {new[row]!r}"
            yield Difference(part, name, f"differs in {differs.sum()} rows; {first}")
