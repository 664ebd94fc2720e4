"""A SHA-256 of each revision's input, and one of its results. They show damage to the archive.

A digest depends on the stored values alone, and on no version of the software. Whatever is null
is left out, so a column that is added later does not change it. The form must never change:
migration 0002 has it too, and docs/archive.md describes it.
"""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC
from typing import Any

import polars as pl

from nbar.archive.bulk_copy import Filled
from nbar.archive.models import Digest, Revision, Summary

INPUT, RESULTS = "input", "results"


def of_input(revision: Revision, tables: Filled) -> Digest:
    """`tables` are the revision's epochs and profiles."""
    facts = {
        "campaign_id": str(revision.campaign_id),
        "created_at": revision.created_at.astimezone(UTC).isoformat(timespec="microseconds"),
        "files": [[file.number, file.role, file.name, file.sha256] for file in revision.files],
        **_attributes(revision, "number name author reason software_version settings epoch_count"),
        **_attributes(revision, "exclusions edits warnings stations sights more_unpaired"),
        **_attributes(revision, "input_angles equipment"),
    }
    return _digest(revision.id, INPUT, facts, tables)


def of_results(summary: Summary, tables: Filled) -> Digest:
    """`tables` are the results of the revision's epochs and lines."""
    names = "figures settings warnings loops known_heights software_version method_version"
    facts = _attributes(summary, f"{names} adjusted_heights")
    return _digest(summary.revision_id, RESULTS, facts, tables)


def _attributes(record: object, names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names.split()}


def sha256_of(facts: Mapping[str, Any], tables: Mapping[str, list[pl.Series]] | None = None) -> str:
    """`tables` has the columns that hold any value, by the name of their table."""
    members = {name: value for name, value in facts.items() if value is not None}
    for name, columns in (tables or {}).items():
        for column in columns:
            members[f"{name}.{column.name}"] = _column_sha256(column)
    text = json.dumps(members, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _digest(revision_id: int, part: str, facts: dict[str, Any], tables: Filled) -> Digest:
    return Digest(
        revision_id=revision_id,
        part=part,
        sha256=sha256_of(facts, {table.name: columns for table, columns in tables.items()}),
        fields={table.name: list(table.info["schema"]) for table in tables},
    )


def _column_sha256(column: pl.Series) -> str:
    """Of one byte for each row, 1 where it has a value, and then of the values."""
    present, values = b"\1" * len(column), column
    if column.has_nulls():
        present, values = column.is_not_null().to_numpy().tobytes(), column.drop_nulls()
    digest = hashlib.sha256(present)
    dtype = column.dtype
    if isinstance(dtype, pl.String):
        digest.update("\0".join(values.to_list()).encode())
    elif isinstance(dtype, pl.Float64):
        digest.update(values.to_numpy().astype(">f8").data)
    else:  # whole numbers, and times as microseconds since 1970
        digest.update(values.cast(pl.Int64).to_numpy().astype(">i8").data)
    return digest.hexdigest()
