"""The list of instruments' formats. A file's content tells which it is, whatever its name."""

import re
import unicodedata
from contextlib import suppress

import polars as pl

from nbar.errors import InputError
from nbar.intake.files.decoding import encoding_of, reported_encoding
from nbar.intake.instruments import (
    carlson_rw5,
    gka,
    leica_gsi,
    leica_idx,
    sokkia_sdr,
    trimble_jobxml,
    zeiss_m5,
)
from nbar.intake.instruments.recording import Format, Recording, checked_sights
from nbar.intake.instruments.unreadable import refuse_if_known
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import Sights
from nbar.model.sources import Source

FORMATS = (
    leica_gsi.FORMAT,
    trimble_jobxml.FORMAT,
    leica_idx.FORMAT,
    zeiss_m5.FORMAT,
    sokkia_sdr.FORMAT,
    carlson_rw5.FORMAT,
    gka.FORMAT,
)

_START_BYTES = 16_384
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
_DECLARED = re.compile(
    r"\s*<\?xml[^>]*encoding=.((?:windows|iso|koi8|gb|big5|euc|shift)[\w-]*)", re.I
)


def read_instrument_file(source: Source, file_number: int, report: IntakeReport) -> Sights | None:
    """None if the file is no instrument's. Raises InputError."""
    # Every signature is ASCII, so this serves for UTF-16 and for every code page alike.
    start = source.content[:_START_BYTES].replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS)
    start_text = start.decode("latin-1").replace("\r", "\n")
    found = next((one for one in FORMATS if one.signature.search(start_text)), None)
    if found is None:
        refuse_if_known(source, start_text)
        return None
    recording = _read(found, source, start_text, report)
    rows = recording.sights.height
    report.files.append({"name": source.name, "format": found.key, "table": "sights", "rows": rows})
    return checked_sights(recording, source.name, file_number, report)


def _read(found: Format, source: Source, start_text: str, report: IntakeReport) -> Recording:
    """Decode the file and read it.

    If its code page is not known, only the names of points can depend on it. So the code page is
    guessed from those names, and only if one of them is not ASCII.
    """

    def read_as(encoding: str) -> Recording:
        text = source.content.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
        return found.read(unicodedata.normalize("NFC", text), source.name, report)

    if encoding := _known_encoding(source, start_text, report):
        return read_as(encoding)
    recording = read_as("latin-1")
    names = pl.concat([recording.sights["station"], recording.sights["target"]]).drop_nulls()
    beyond_ascii = names.filter(names.str.contains(r"[^\x00-\x7f]")).unique(maintain_order=True)
    if beyond_ascii.is_empty():
        return recording
    names_alone = Source(source.name, "\n".join(beyond_ascii).encode("latin-1", "replace"))
    return read_as(reported_encoding(names_alone, report))


def _known_encoding(source: Source, start_text: str, report: IntakeReport) -> str | None:
    """Unicode, or the code page that the settings or an XML declaration name."""
    if report.settings.encoding or b"\0" in source.content[:_START_BYTES]:
        return reported_encoding(source, report)
    if declared := _DECLARED.match(start_text):
        with suppress(LookupError):
            return encoding_of(source, declared[1])  # An editor may have made it Unicode since.
    with suppress(InputError):
        return encoding_of(source, "utf-8")
    return None
