"""A header taken apart: its words, and the unit, zone and date pattern that stand among them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from nbar import limits
from nbar.intake.headers.zones import take_zone
from nbar.model.units import Unit

DEGREE_MARKS, MINUTE_MARKS, SECOND_MARKS = "°º˚⁰", "'′’‘`´ʹʼ", '"″”“„ʺ〃'
AVERAGE = frozenset({"avg", "average", "mean", "mittel", "mittelwert", "середня", "середній"})
BEFORE_A_UNIT = frozenset({"in", "у", "в"})

_MARKS = str.maketrans(
    dict.fromkeys(DEGREE_MARKS, "°")
    | dict.fromkeys(MINUTE_MARKS, "'")
    | dict.fromkeys(SECOND_MARKS, '"')
)
_NOISE = re.compile(r"[^\w°'\"%]|_")
_SERIAL_NUMBERS = re.compile(r"\([^()]*(?:S/N|#\s*\d)[^()]*\)?", re.IGNORECASE)
_DATE_PATTERN = re.compile(
    r"(?i)(?<![a-z])(?:yy|jj|mm?|dd?|tt){1,2}(?:[-./](?:yy|jj|mm?|dd?|tt){1,2}){2}(?![a-su-z])"
)
_CLOCK_PATTERN = re.compile(r"(?i)T?hh?:mm(?::ss(?:\.s+)?)?(?: ?(?:a|tt|am/pm)\b)?")
_UNIT_SPELLINGS = (
    (re.compile(r"(?<![^\W\d_])[^\x00-\x7f]{1,4}([CF])(?![^\W_])"), r" °\1 "),  # a garbled °
    (
        re.compile(
            r"(?i)(?:°|\*|(?<![a-z])(?:deg(?:rees?)?|grad|o(?=[cf])))[ ._]*([cfkс])(?![^\W_])"
        ),
        r" °\1 ",
    ),
    (re.compile(r"(?:(?<=[a-z])(T)|(?i:(temp)))((?i:[cfk]))(?![a-zA-Z])"), r" \1\2 °\3 "),
    (re.compile(r"(?i)(?<![a-z])(mm|in)[ ._]*hg"), r" \1hg "),
    (re.compile(r"(?i)мм[ .]*рт[ .]*ст"), " mmhg "),
    (re.compile(r"([hk])Pa"), r" \1pa "),
)
_TOKEN = re.compile(r"(?P<apart>[(\[,_/]\s*)?(?P<word>°[^\W\d_]?|(?i:p[0o])\b|P0|[^\W\d_]+|\d+|%)")
_ONE_WORD = ("mBar", "TMx", "TMn")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


@dataclass(frozen=True)
class HeaderWords:
    words: tuple[str, ...]  # in lower case
    apart: frozenset[str]  # those in brackets, or after a comma or an underscore
    zone: str | None
    date_order: str | None

    def unit_among(self, units: tuple[Unit, ...], *, sure: bool = False) -> Unit | None:
        """The one of `units` that is stated. With `sure`, a single letter must stand apart."""
        words = {w for w in self.words if not sure or w in self.apart or len(w) > 1 or w == "%"}
        stated = [unit for unit in units if words & spellings_of(unit)]
        return stated[0] if len(stated) == 1 else None

    def without(self, unit: Unit | None) -> list[str]:
        """The other words. The "in" of "in metres" goes with its unit."""
        own = spellings_of(unit) if unit else frozenset()
        return [
            word
            for word, following in zip(self.words, (*self.words[1:], ""), strict=False)
            if word not in own and not (word in BEFORE_A_UNIT and following in own)
        ]


def squash(header: str) -> str:
    """A header without case, spaces, brackets and other punctuation."""
    return _squashed(header[: limits.NAME_CHARACTERS])


def header_key(header: str) -> str:
    """Headers that have the same key count as the same header. #3 is the third column."""
    is_position = re.fullmatch(r"\s*#\d+\s*", header)
    return header.strip() if is_position or not squash(header) else squash(header)


@lru_cache(maxsize=1024)
def _squashed(header: str) -> str:
    return _NOISE.sub("", _plain(header).casefold()).replace("''", '"')


@lru_cache(maxsize=1024)
def words_of(header: str, *, as_time: bool = False) -> HeaderWords:
    """With `as_time`, a zone is left out of the words. In other headers WET means a wet bulb."""
    text = _SERIAL_NUMBERS.sub(" ", _plain(header))
    pattern = _DATE_PATTERN.search(text)
    text = _CLOCK_PATTERN.sub(" ", _DATE_PATTERN.sub(" ", text))
    without_zone, zone = take_zone(text)
    if as_time:
        text = without_zone
    for spelling, usual in _UNIT_SPELLINGS:
        text = spelling.sub(usual, text)
    words: list[str] = []
    apart = set()
    for token in _TOKEN.finditer(text):
        parts = [token["word"]] if token["word"] in _ONE_WORD else _CAMEL_CASE.split(token["word"])
        words += map(str.casefold, parts)
        if token["apart"]:
            apart.add(parts[0].casefold())
    return HeaderWords(
        tuple(words), frozenset(apart), zone, _order(pattern[0]) if pattern else None
    )


def describes_times(text: str) -> bool:
    """Whether a cell holds only a zone, or a pattern such as yyyy-MM-dd hh:mm:ss."""
    words, text = words_of(text, as_time=True), _plain(text)
    has_pattern = _DATE_PATTERN.search(text) or _CLOCK_PATTERN.search(text)
    return bool(has_pattern or (words.zone and not words.words))


@cache
def spellings_of(unit: Unit) -> frozenset[str]:
    return frozenset(map(squash, unit.spellings))


def _plain(header: str) -> str:
    return unicodedata.normalize("NFKC", header[: limits.NAME_CHARACTERS].translate(_MARKS))


def _order(pattern: str) -> str | None:
    """dmy for dd.MM.yyyy, and for the German TT.MM.JJJJ."""
    letters = "".join(part[0] for part in re.split("[-./]", pattern.lower()))
    order = letters.replace("t", "d").replace("j", "y")
    return order if order in ("dmy", "mdy", "ymd") else None
