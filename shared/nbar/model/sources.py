"""An uploaded file, and the role in which it was sent."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

ROLES = ("file", "weather", "stations", "terrain", "equipment")
"""Each role is also the name of a field in an upload. Files are numbered in this order."""
OBSERVATIONS, WEATHER, STATIONS, TERRAIN, EQUIPMENT = ROLES


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)
    role: str = OBSERVATIONS

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def described(self, number: int) -> dict[str, Any]:
        """As results name the files that they come from."""
        facts = {"role": self.role, "name": self.name, "size_bytes": len(self.content)}
        return {"number": number, **facts, "sha256": self.sha256}
