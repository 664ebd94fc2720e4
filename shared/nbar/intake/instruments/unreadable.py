"""Instruments' files that nbar knows but does not read, each with what to export instead."""

import re

from nbar.errors import refusal
from nbar.i18n.language import Phrase, either
from nbar.intake.files.workbook import is_workbook
from nbar.intake.instruments.xml_records import start_of
from nbar.model.sources import Source

_TABLE = Phrase("a CSV table of station, target, zenith angle and slope distance")
_TEXT_FORMATS = (
    (r"^CO,(?:Nikon RAW|Dist Units:)", "Nikon RAW", "SDR33"),
    (r"^(?:GTS-7\d*\s|UNITS[ \t]+[MF],[DG]\b)", "Topcon GTS-7", either(("SDR33", "RW5"))),
    (start_of("LandXML"), "LandXML", Phrase("the raw observations as GSI, JobXML or RW5")),
    (r"^For R[45]\|", either(("Zeiss R4", "R5")), "M5"),
    # An address, 28 characters of text, and values that each follow their type.
    (
        r"^ {3}[ \d]{3}\d .{28}(?:[A-Za-z][\w ] +-?[\d.]+ | {15})(?:Hz|Om|ih|[XYxy] ) +-?\d+\.\d",
        "Zeiss REC500",
        "M5",
    ),
    # Each line is the number of a label, "=" and a value.
    (r"(?:^ *\d{1,3}=.*\n+){3}", "Geodimeter", either(("JobXML", "RW5"))),
    (
        r"\A\x02?_['+][^_\n]*_|_ ?[?R]\+\d{8}[mf]\d{7}[+-]\d{7}[dgm]",
        "Topcon GTS-210",
        either(("SDR33", "RW5")),
    ),
    (r"\AA?,SET\w+,\d+,|^[^,\n]*,E[a-h],\d{4},.*,[0-9A-F]{2}$", "Sokkia SET", "SDR33"),
)
_BINARY_JOBS = (
    (r"\A[\s\S]{0,64}Trimble|\.job\Z", either(("Trimble", "TDS")), either(("JobXML", "RW5"))),
    (r"\.(?:x\d\d|xcf|dbx)\Z", "Leica", either(("GSI", "IDX"))),
    (r"\.(?:tsj|mjf|tlsv)\Z", either(("Topcon", "Sokkia")), either(("SDR33", "RW5"))),
    (r"\.(?:crd|crdb)\Z", "Carlson", "RW5"),
)
# No text holds these, in UTF-16 either, unless it is in a script that field files do not use.
_BINARY = re.compile(rb"\0{4}|[\x05-\x08\x0e-\x19]{2}")


def refuse_if_known(source: Source, start_text: str) -> None:
    """`start_text` is the start of the file, without NUL bytes. Raises InputError."""
    for signature, name, instead in _TEXT_FORMATS:
        if re.search(signature, start_text, re.MULTILINE):
            cause = Phrase(
                "this is a {name} file, which nbar does not read; export {instead}, or {table}",
                name=name,
                instead=instead,
                table=_TABLE,
            )
            raise refusal(cause, file=source.name)
    if is_workbook(source) or not _BINARY.search(source.content[:4096]):
        return
    for signature, maker, instead in _BINARY_JOBS:
        if re.search(signature, f"{start_text[:100]} {source.name}", re.IGNORECASE):
            cause = Phrase(
                "this seems to be a binary job file of {maker}, which nbar does not read; export "
                "the job as {instead}, or as {table}",
                maker=maker,
                instead=instead,
                table=_TABLE,
            )
            raise refusal(cause, file=source.name)
