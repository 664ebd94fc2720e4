"""How to cite a record: as a sentence, and as BibTeX."""

import re
from dataclasses import dataclass
from datetime import UTC

from nbar.archive.models import Record

_UNPRINTABLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffe\uffff]+")
_FOR_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_"}
    | {
        # BibTeX counts even an escaped brace, so braces are spelled out.
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
    }
)


@dataclass(frozen=True)
class Citation:
    key: str
    creators: list[str]
    by_the_team: bool  # The team named no people, so it is the one creator.
    year: int
    title: str
    version: int
    publisher: str
    url: str
    doi: str | None

    @classmethod
    def of(cls, record: Record, url: str) -> "Citation":
        revision, team = record.revision, record.team
        return cls(
            key=f"nbar-{revision.campaign_id.hex[:8]}-r{revision.number}",
            creators=[_one_line(name) for name in record.creators or [team]],
            by_the_team=not record.creators,
            year=record.published_at.astimezone(UTC).year,
            title=_one_line(revision.name),
            version=revision.number,
            publisher=_one_line(revision.settings.get("organisation") or team),
            url=url,
            doi=record.doi,
        )

    @property
    def text(self) -> str:
        """In the order that DataCite recommends."""
        address = f"https://doi.org/{self.doi}" if self.doi else self.url
        return (
            f"{'; '.join(self.creators)} ({self.year}). {self.title} (Version {self.version}) "
            f"[Data set]. {self.publisher.removesuffix('.')}. {address}"
        )

    @property
    def bibtex(self) -> str:
        fields = {
            "author": " and ".join(map(self._author, self.creators)),
            "title": f"{{{self.title.translate(_FOR_LATEX)}}}",
            "year": self.year,
            "publisher": f"{{{self.publisher.translate(_FOR_LATEX)}}}",
            "note": f"Data set, version {self.version}",
            "doi": self.doi,
            "url": self.url,
        }
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@misc{{{self.key},\n{lines}}}\n"

    def _author(self, name: str) -> str:
        """Braces keep BibTeX from splitting what is not one person's name."""
        is_whole = self.by_the_team or name.count(",") > 1 or "and" in name.lower().split()
        return f"{{{name.translate(_FOR_LATEX)}}}" if is_whole else name.translate(_FOR_LATEX)


def _one_line(text: str) -> str:
    """Also without the characters that XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text).strip() or "?"
