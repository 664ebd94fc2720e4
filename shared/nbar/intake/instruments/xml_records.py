"""XML as flat records, read in one pass.

A document type declaration is refused, so there are no entities and no outside references.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from nbar import limits
from nbar.errors import InputError, refusal
from nbar.i18n.language import Phrase

_DEPTH = limits.JSON_DEPTH
_CHUNK_CHARACTERS = limits.MIB  # also the longest tag or comment that is sure to be read
_MOST_ELEMENTS = 4 * limits.SIGHTS


@dataclass
class Record:
    tag: str
    attributes: dict[str, str]
    line: int
    texts: dict[str, str] = field(default_factory=dict)  # by paths such as Circle/Face


def start_of(root: str) -> str:
    """A pattern for the start of a document whose root element has this name."""
    return rf"\A\s*(?:<[?!][\s\S]*?)?<{root}[\s>]"


def records(text: str, file: str, section: str, paths: Collection[str]) -> Iterator[Record]:
    """The children of the root's child `section`, each with the text under any of `paths`."""
    reader = _Reader(file, section, paths)
    text = text.rstrip("\x1a")
    start = len(text) - len(text.lstrip())  # The parser allows no blank before the declaration.
    reader.skipped_lines = text.count("\n", 0, start)
    for at in range(start, len(text), _CHUNK_CHARACTERS):
        end = at + _CHUNK_CHARACTERS
        reader.feed(text[at:end], final=end >= len(text))
        yield from reader.finished
        reader.finished.clear()


class _Reader:
    def __init__(self, file: str, section: str, paths: Collection[str]) -> None:
        self.file, self.section, self.paths = file, section, paths
        self.finished: list[Record] = []
        self.skipped_lines = 0
        self.open_tags: list[str] = []
        self.elements = 0
        self.record: Record | None = None
        self.path: str | None = None  # of the open element, if its text is wanted
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text

    def feed(self, chunk: str, *, final: bool) -> None:
        before = self.parser.CurrentByteIndex
        try:
            self.parser.Parse(chunk, final)
        except expat.ExpatError as error:
            cause = Phrase("this is not valid XML: {reason}", reason=expat.ErrorString(error.code))
            raise self._refusal(
                Phrase("{cause}; is the file cut short?", cause=cause) if final else cause
            ) from None
        if not final and self.parser.CurrentByteIndex == before:
            raise self._refusal("an XML tag or comment may have at most 1 MiB")

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped_lines

    def _refusal(self, cause: str) -> InputError:
        return refusal(cause, file=self.file, row=self._line)

    def _doctype(self, *_: object) -> None:
        raise self._refusal("XML with a DOCTYPE is not read; export the job again, unchanged")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tags = self.open_tags
        tags.append(tag)
        self.elements += 1
        if len(tags) > _DEPTH:
            raise self._refusal(Phrase("XML may be nested at most {most} deep", most=_DEPTH))
        if self.elements > _MOST_ELEMENTS or len(tag) > limits.NAME_CHARACTERS:
            raise self._refusal(
                Phrase(
                    "XML may have at most {most:,} elements, with names of at most {other_most} "
                    "characters",
                    most=_MOST_ELEMENTS,
                    other_most=limits.NAME_CHARACTERS,
                )
            )
        self.path = None
        if len(tags) == 3 and tags[1] == self.section:
            self.record = Record(tag, attributes, self._line)
        elif self.record and (path := "/".join(tags[3:])) in self.paths:
            self.path, self.record.texts[path] = path, ""

    def _text(self, text: str) -> None:
        if self.record and self.path:
            self.record.texts[self.path] += text
            if len(self.record.texts[self.path]) > limits.ROW_CHARACTERS:
                raise self._refusal(
                    Phrase(
                        "a value may have at most {most:,} characters", most=limits.ROW_CHARACTERS
                    )
                )

    def _end(self, _: str) -> None:
        if len(self.open_tags) == 3 and self.record:
            self.finished.append(self.record)
            self.record = None
        self.open_tags.pop()
        self.path = None
