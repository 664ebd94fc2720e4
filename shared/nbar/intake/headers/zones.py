"""The time zone that a header or a title states."""

import re

from nbar.model.times import windows_zones, zone_of

LOCAL = "local"

# From the abbreviations of the IANA database, with the German and Ukrainian ones.
_ABBREVIATIONS = {
    name: offset
    for offset, names in {
        "UTC": "UTC GMT UT WET Z ZULU",
        "+01:00": "CET MEZ WEST",
        "+02:00": "CEST MESZ EET OEZ SAST",
        "+03:00": "EEST OESZ MSK",
        "+08:00": "AWST HKT",
        "+09:00": "JST KST",
        "+09:30": "ACST",
        "+10:00": "AEST",
        "+10:30": "ACDT",
        "+11:00": "AEDT",
        "+12:00": "NZST",
        "+13:00": "NZDT",
        "-04:00": "EDT",
        "-05:00": "EST CDT",
        "-06:00": "MDT",
        "-07:00": "MST PDT",
        "-08:00": "PST AKDT",
        "-09:00": "AKST",
        "-10:00": "HST",
    }.items()
    for name in names.split()
}
_OF_SEVERAL_ZONES = ("AST", "ADT", "BST", "CST", "IST", "LST", "LT")
_EDGE = r"(?<![^\W_])(?:{})(?![^\W_])"
_OFFSET = re.compile(
    r"(?i)(?:UTC|GMT) *[+−–-]? *\d+(?:[:.,]\d+)?h?|(?<![^\W_])[+−]\d\d?(?::?\d\d)?\b|-\d\d:\d\d\b"
)
_REGION = re.compile(r"[A-Za-z]+(?:/[A-Za-z][\w+-]*){1,2}")
_ALSO_WORDS = {"AST", "EST", "IST", "LT", "UT", "WEST", "WET"}  # so only in capitals
_IN_ANY_CASE = {*_ABBREVIATIONS, *_OF_SEVERAL_ZONES} - _ALSO_WORDS - {"Z"}
_IN_BRACKETS = r"(?<=[(\[])(?:Z|[A-Z]{2,4}T)(?=[)\]])"  # also zones that are not listed here
_NAME = re.compile(
    _EDGE.format(f"(?i:{'|'.join(_IN_ANY_CASE)})|{'|'.join(_ALSO_WORDS)}|{_IN_BRACKETS}")
)
_SPELLED_OUT = re.compile(
    r"(?i)(?:[a-z.-]+ ){1,4}(?:(?:standard|daylight|summer) time(?: \(mexico\))?|time zone \d+)"
)
_OF_TIME = re.compile("time|zone|zeit|час|utc|gmt", re.IGNORECASE)
_LOCAL = re.compile(_EDGE.format("local|lokal|місцевий|київський"), re.IGNORECASE)


def take_zone(text: str) -> tuple[str, str | None]:
    """The text without its zone, and the zone as it is written; None if there is none."""
    regions = [name for name in _REGION.findall(text) if zone_of(name)] + _spelled_out(text)
    rest = text
    for region in regions:
        rest = rest.replace(region, " ")
    offsets = _OFFSET.findall(rest)
    rest = _OFFSET.sub(" ", rest)
    names = [name.upper() for name in _NAME.findall(rest)]
    rest, local = _LOCAL.subn(" ", _NAME.sub(" ", rest))
    stated = "/".join(dict.fromkeys(regions or offsets or names))
    return rest, stated or (LOCAL if local else None)


def _spelled_out(text: str) -> list[str]:
    """A name such as Pacific Standard Time. One that Windows lacks must stand in brackets."""
    if not (found := _SPELLED_OUT.search(text)) or _LOCAL.search(found[0]):
        return []
    words = found[0].split(" ")
    endings = (" ".join(words[start:]) for start in range(len(words)))
    if text[: found.start()].endswith(("(", "[")):
        return [found[0]]
    return [name for name in endings if is_of_windows(name)][:1]


def zone_in_title(text: str) -> str | None:
    """A zone other than UTC, as it is written, in a text that speaks of time."""
    written = take_zone(text)[1] if _OF_TIME.search(text) else None
    return written if written and zone_meant(written) not in (None, "UTC") else None


def zone_meant(written: str) -> str | None:
    """A result of `take_zone` in the form of the setting `timezone`; None if it is not one zone."""
    return _ABBREVIATIONS.get(written) or zone_of(written)


def is_of_windows(written: str) -> bool:
    return written.lower() in windows_zones()


def is_abbreviation(written: str) -> bool:
    """True for a name such as CET. These need a warning: people also write CET for CEST."""
    return _ABBREVIATIONS.get(written, "UTC") != "UTC"
