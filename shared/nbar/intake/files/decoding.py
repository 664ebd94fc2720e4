"""Which encoding a text file has."""

import codecs
import io
import re
from typing import IO

from nbar.errors import clip, refusal, short_list
from nbar.i18n.language import Phrase, either, notice
from nbar.intake.files.code_pages import has_own_letters, likely_readings
from nbar.intake.report import IntakeReport
from nbar.model.sources import Source

NOT_TEXT = (
    "this is not text: it holds a NUL byte. If it is an instrument's job, export it as JobXML, "
    "GSI, RW5, SDR33, IDX or M5"
)

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 20
_CHUNK_BYTES = 1 << 22
_LONGEST_WORD = 60
_UTF8_LETTERS = re.compile(
    rb"(?:[\xd0\xd1][\x80-\xbf]){3}|\xe2\x80[\xb2\xb3]|\d\xc2\xb0|[A-Za-z][\xc3-\xc5][\x80-\xbf]"
)


def text_stream(content: bytes, encoding: str) -> IO[str]:
    return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")


def reported_encoding(source: Source, report: IntakeReport) -> str:
    """As `encoding_of`, with a warning that shows the words which a guess has given."""
    stated = report.settings.encoding
    encoding = encoding_of(source, stated)
    if encoding == stated:
        report.use("encoding")
    elif not encoding.startswith("utf") and (words := _sample_words(source.content, encoding)):
        message = (
            "{file}: the text is not Unicode and was read as {encoding}, which gives “{sample}”. "
            "If that is wrong, set encoding."
        )
        sample = short_list(words, most=3)
        report.warn(notice(message, file=source.name, encoding=encoding, sample=sample))
    return encoding


def encoding_of(source: Source, stated: str | None) -> str:
    """An encoding that decodes the whole file. `stated` serves files that are not Unicode."""
    content = source.content
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:4096]
    if encoding is None and head.count(0) > len(head) / 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        if _first_fault(content, "utf-8") is None:
            return "utf-8"
        encoding = stated or _code_page(source)
    fault = _first_fault(content, encoding)
    if fault is not None:
        raise refusal(
            Phrase(
                "this is not valid {encoding} text; save the file as UTF-8, or set encoding",
                encoding=encoding,
            ),
            file=source.name,
            row=content.count(b"\n", 0, fault) + 1,
        )
    return encoding


def _first_fault(content: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _CHUNK_BYTES):
        end = start + _CHUNK_BYTES
        try:
            decoder.decode(content[start:end], final=end >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _code_page(source: Source) -> str:
    content = source.content
    first = _first_fault(content, "ascii") or 0
    start = max(first - _LONGEST_WORD, 0)
    sample = content[start : start + _SAMPLE_BYTES]
    if b"\0" in sample:
        raise refusal(NOT_TEXT, file=source.name)
    if _UTF8_LETTERS.search(sample):
        return "utf-8"  # Damaged, or pasted together: the caller names the row.
    readings, is_clear = likely_readings(sample)
    if is_clear:
        return readings[0].code_page
    shown = either(
        Phrase("“{word}” in {code_page}", word=clip(r.words[0], 30), code_page=r.code_page)
        for r in readings[:3]
    )
    raise refusal(
        Phrase(
            "the text is not Unicode, and its code page is not clear: it could be {shown}, or in "
            "another; save the file as UTF-8, or set encoding",
            shown=shown,
        ),
        file=source.name,
        row=content.count(b"\n", 0, first) + 1,
    )


def _sample_words(content: bytes, encoding: str) -> list[str]:
    """The words outside ASCII on one line. A late line has names, where the first has headers."""
    start = content.rfind(b"\n", 0, _first_fault(content, "ascii")) + 1
    for line in reversed(content[start : start + _SAMPLE_BYTES].splitlines()):
        if not line.isascii():
            words = re.findall(r"\w+", line.decode(encoding, "replace"))
            if own := list(dict.fromkeys(filter(has_own_letters, words))):
                return own
    return []
