"""What a client sends to make a campaign or a revision."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from nbar.model.sources import Source

Cells = dict[str, str | float | None]


@dataclass(frozen=True)
class Upload:
    """A new campaign has only `sources`, `settings`, `name` and `new_rows`."""

    sources: list[Source]
    settings: dict[str, Any]
    name: str | None = None
    reason: str | None = None
    exclusions: dict[int, str | None] = field(default_factory=dict)  # reasons by epoch
    idempotency_key: str | None = None
    base_revision: int | None = None  # the revision that the client takes for the latest
    append: bool = False  # whether `sources` join the earlier files, and do not replace them
    edits: dict[int, Cells] = field(default_factory=dict)  # by epoch
    new_rows: list[Cells] = field(default_factory=list)  # typed epochs

    def fingerprint(self, purpose: UUID | str | None) -> str:
        """`purpose` is the campaign to revise, None for a new one, or a word for anything else."""
        files = [(source.role, source.name, source.sha256) for source in self.sources]
        parts: list[object] = [
            str(purpose),
            files,
            self.settings,
            self.name,
            self.reason,
            self.exclusions,
        ]
        # Keys that 0.1.0 stored keep their fingerprints, because it had none of these.
        if any(later := [self.base_revision, self.append, self.edits, self.new_rows]):
            parts += later
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
