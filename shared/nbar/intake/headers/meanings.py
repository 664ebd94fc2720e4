"""What a header means: which column, in which unit."""

import re
from dataclasses import dataclass, replace
from functools import cache

from nbar import limits
from nbar.errors import nearest, refusal
from nbar.i18n.language import Phrase
from nbar.intake.headers.sensors import Fit, davis_bar, sensor_of
from nbar.intake.headers.words import (
    AVERAGE,
    HeaderWords,
    header_key,
    spellings_of,
    squash,
    words_of,
)
from nbar.model import units
from nbar.model.columns import AIR, DIRECTION, TABLES, InputColumn, Kind
from nbar.model.units import Unit

IGNORE = "ignore"
ZENITHS = ("z", "z1", "z2")
LENGTHS = ("distance_m", "gamma_arcsec", "distance2_m")
OF_THE_AIR = {named.name for c in AIR for named in (c, c.at_end(1), c.at_end(2))}

DIRECTIONS = "directions"
COLUMN_SETS = {**TABLES, DIRECTIONS: (DIRECTION,)}
_LAST_WORD = re.compile(r"(.*\S)[\s,(\[]+([^\s,(\[]+)\s*", re.DOTALL)
_IN_NUMBERS = "0123456789.,:;+- "
_ISO_TIME = re.compile(r"[0-9-]{8,10}T[0-9]")  # Its T would pass for a temperature.
_UTC = ("utc", "gmt")
_ALSO_A_SURVEYORS = ("bp", "ta", "rf")  # backsight point, target angle, reflector
_BESIDE_A_NUMBER = AVERAGE | {"smp", "value", "reading", "measured", "wert"}
_BESIDE_A_TIME = {"formatted", "ts", "of", "day", "measurement", "reading", "observation", "obs"}
_OF_ANOTHER_TIME = {"start", "end", "stop", "launch", "download", "export", "upload", "created",
                    "modified", "sunrise", "sunset", "min", "max", "zone", "offset"}  # fmt: skip


@dataclass(frozen=True)
class Heading:
    """What stands over a column: its name, and any cells of a unit or statistic under that."""

    name: str
    under: str = ""
    position: str = ""  # such as #3, if another column has the same header

    @property
    def text(self) -> str:
        return f"{self.name} {self.under}".strip()[: limits.NAME_CHARACTERS]

    @property
    def label(self) -> str:
        """What messages call the column."""
        return f"{self.text} ({self.position})" if self.position else self.text


@dataclass(frozen=True)
class Field:
    """One column of a file, understood."""

    header: str
    column: InputColumn
    unit: Unit | None
    fit: Fit = Fit.PLAIN
    loose: bool = False  # found among other words, and not as one of the column's own names
    unsure: bool = False  # some of those words are unknown
    zone: str | None = None  # as it is written; see `zones`
    date_order: str | None = None

    @property
    def key(self) -> str:
        """The column's name; the minutes and seconds of an angle have keys of their own."""
        if self.unit in (units.MINUTE, units.SECOND):
            return f"{self.column.name}_{self.unit.name}"
        return self.column.name

    @property
    def averaged(self) -> bool:
        """Whether each value is a logger's mean over an interval."""
        return not AVERAGE.isdisjoint(words_of(self.header).words)


class ColumnMapping:
    """The setting `columns`, as it applies to one file.

    `log.csv:Temp` is for that file alone. `#3` is the third column, where it shares its header.

    A table of sights has a column of horizontal directions only if `directions` is true.
    """

    def __init__(
        self, columns: dict[str, str], file: str = "", *, directions: bool = False
    ) -> None:
        for header, name in columns.items():
            if squash(name) != IGNORE and not any(
                squash(name) in vocabulary(t) for t in COLUMN_SETS
            ):
                names = (column.name for table in TABLES.values() for column in table)
                cause = Phrase(
                    "{name!r} is no nbar column{hint}", name=name, hint=nearest(name, names)
                )
                raise refusal(cause, file="settings", column="columns", value=f"{header}={name}")
        prefix = f"{file}:".casefold()
        own = [header for header in columns if header.casefold().startswith(prefix)]
        self.directions = directions
        self._names = columns
        self._entries = {header_key(header): header for header in columns}
        self._entries |= {header_key(header[len(prefix) :]): header for header in own}

    def entry(self, heading: Heading) -> str | None:
        """The key of the setting that applies to this heading."""
        keys = map(header_key, (heading.position, heading.text, heading.name))
        return next((self._entries[key] for key in keys if key in self._entries), None)

    def name(self, heading: Heading) -> str | None:
        entry = self.entry(heading)
        return squash(self._names[entry]) if entry else None


def match_header(heading: Heading, table: str, mapping: ColumnMapping) -> Field | None:
    name = mapping.name(heading)
    if name is None and (not heading.text.strip(_IN_NUMBERS) or _ISO_TIME.match(heading.text)):
        return None  # This is a cell of data, not a header.
    words = words_of(heading.text)
    if table == "sights" and mapping.directions and (field := _as_direction(name, heading, words)):
        return field
    if name is not None:
        field = _as_mapped(name, heading, words, table)
    else:
        field = (
            _by_its_name(heading, words, table)
            or _as_time(heading, table)
            or _among_other_words(heading, words, table)
            or _as_sensor(heading, words, table)
        )
    if field and heading.position:
        field = replace(field, header=heading.label)
    if field and field.column.kind is Kind.TIME:
        in_utc = (name or squash(heading.text)).endswith(_UTC)
        zone = "UTC" if in_utc and (name or not words.zone) else words.zone
        return replace(field, zone=zone, date_order=words.date_order)
    return field


def stated_unit(words: HeaderWords, column: InputColumn) -> Unit | None:
    """The unit that a header clearly states. For angles only gon is clear: ° may mean D.MMSSs."""
    return words.unit_among((units.GON,) if column.kind is Kind.ANGLE else column.units, sure=True)


def is_unit(text: str) -> bool:
    words = [word for word in words_of(text).words if word != "rh"]
    return squash(text) in _units_spelled() or (len(words) == 1 and words[0] in _units_spelled())


def heads_names(text: str) -> bool:
    """Whether a header is that of station names, in any kind of table."""
    meanings = (vocabulary(table).get(squash(text)) for table in TABLES)
    return any(meaning and meaning[0].kind is Kind.NAME for meaning in meanings)


@cache
def vocabulary(table: str) -> dict[str, tuple[InputColumn, Unit | None]]:
    """Each name of each column, squashed, alone and with each of its units."""
    known: dict[str, tuple[InputColumn, Unit | None]] = {}
    for column in COLUMN_SETS[table]:
        endings: list[tuple[str, Unit | None]] = [
            (squash(spelling), unit) for unit in column.units for spelling in unit.spellings
        ]
        endings += [(zone, None) for zone in _UTC if column.kind is Kind.TIME]
        for alias in map(squash, column.aliases):
            known |= {alias + ending: (column, unit) for ending, unit in endings}
            if alias != "e" or table != "sights":  # Beside sights, a bare E is an easting.
                known[alias] = (column, None)
    return known


def _as_mapped(name: str, heading: Heading, words: HeaderWords, table: str) -> Field | None:
    if name not in vocabulary(table):
        return None
    column, unit = vocabulary(table)[name]
    return Field(heading.text, column, unit or stated_unit(words, column), Fit.MAPPED)


def _as_direction(name: str | None, heading: Heading, words: HeaderWords) -> Field | None:
    table = DIRECTIONS
    if name is not None:
        return _as_mapped(name, heading, words, table)
    return _by_its_name(heading, words, table) or _among_other_words(heading, words, table)


def _by_its_name(heading: Heading, words: HeaderWords, table: str) -> Field | None:
    known, text = vocabulary(table), heading.text
    meaning = known.get(squash(text))
    if parts := _LAST_WORD.fullmatch(text[: limits.NAME_CHARACTERS]):
        column, unit = known.get(squash(parts[1]), (None, None))
        if column and unit and squash(parts[2]) in spellings_of(unit):
            meaning = column, unit  # "distance_m [m]" says metres twice, and not millimetres.
    if not meaning and (named := known.get(squash(heading.name))) and not named[0].units:
        meaning = named  # What stands under a name or a time is no unit.
    if not meaning:
        return None
    sensor = sensor_of(words)
    return Field(
        text, *meaning, Fit.SPECIFIC if sensor and sensor.fit is Fit.SPECIFIC else Fit.PLAIN
    )


def _as_time(heading: Heading, table: str) -> Field | None:
    """A header such as "Date Time, GMT+02:00". With a zone, it may also have unknown words."""
    known, header = vocabulary(table), words_of(heading.text, as_time=True)
    words = [word for word in header.words if word not in _BESIDE_A_TIME]
    if header.zone and _OF_ANOTHER_TIME.isdisjoint(words) and "".join(words) not in known:
        words = [word for word in words if word in known and known[word][0].kind is Kind.TIME]
    column, _ = known.get("".join(words), (None, None))
    if column is None or column.kind is not Kind.TIME:
        return None
    # A Kestrel may write a count of seconds as Time, beside its formatted time.
    fit = Fit.SPECIFIC if "formatted" in header.words else Fit.PLAIN
    return Field(heading.text, column, None, fit, loose=True)


def _among_other_words(heading: Heading, words: HeaderWords, table: str) -> Field | None:
    """A header such as "Slope distance in m"."""
    known = vocabulary(table)
    if sensor_of(words):
        return None
    for unit in (unit for word in words.words for unit in _units_spelled().get(word, ())):
        name = "".join(word for word in words.without(unit) if word not in _BESIDE_A_NUMBER)
        column, second_unit = known.get(name, (None, None))
        is_part = unit in (units.MINUTE, units.SECOND)
        if column and unit in column.units and not (second_unit or is_part):
            return Field(heading.text, column, unit, loose=True)
    return None


def _as_sensor(heading: Heading, words: HeaderWords, table: str) -> Field | None:
    """A header such as "Air Temp 2 (°C)".

    Unknown words are accepted only in a log. In other tables they could name the line's other end.
    """
    sensor = sensor_of(words) or (davis_bar(words) if table == "weather" else None)
    if sensor is None:
        return None
    is_a_surveyors = squash(heading.text) in _ALSO_A_SURVEYORS
    if table != "weather" and (sensor.unknown or is_a_surveyors):
        return None
    column = sensor.column
    if table == "epochs" and sensor.numbers in (["1"], ["2"]):
        column = column.at_end(int(sensor.numbers[0]))
    elif table != "weather" and (table != "sights" or sensor.numbers):
        return None
    unsure = bool(sensor.unknown)
    return Field(heading.text, column, sensor.unit, sensor.fit, loose=True, unsure=unsure)


@cache
def _units_spelled() -> dict[str, list[Unit]]:
    """For each spelling, the units that have it."""
    accepted = (unit for table in TABLES.values() for column in table for unit in column.units)
    spelled: dict[str, list[Unit]] = {}
    for unit in dict.fromkeys(accepted):
        for spelling in spellings_of(unit):
            spelled.setdefault(spelling, []).append(unit)
    return spelled
