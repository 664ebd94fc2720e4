"""Which reading of the air a freely worded header names, and how suitable that column is."""

from dataclasses import dataclass
from enum import IntEnum

from nbar.intake.headers.words import AVERAGE, HeaderWords
from nbar.model.columns import AIR, InputColumn
from nbar.model.units import Unit


class Fit(IntEnum):
    """Among several columns of one meaning, the lowest is taken."""

    MAPPED = 0  # by the setting columns
    SPECIFIC = 1  # the air's temperature, or the station pressure
    PLAIN = 2
    P0 = 3  # at the station in weather reports, but at sea level in textbooks
    BAROMETRIC = 4  # at sea level for a Kestrel, but at the station for others
    SEA_LEVEL = 5  # never taken


@dataclass(frozen=True)
class Sensor:
    column: InputColumn
    unit: Unit | None
    fit: Fit
    numbers: list[str]  # of a channel, or of an end of the line
    unknown: list[str]  # the words that nbar does not know


def _words(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


_TEMPERATURE = _words(
    "t ta tair airt temp tmp temperature airtemp outtemp temperatur lufttemperatur lufttemp "
    "außentemperatur aussentemperatur trockentemperatur т температура темп"
)
_P0 = _words("p0 po")
_BAROMETRIC = _words("bp baro barom barometer barometric baropress барометричний")
_AT_STATION = _words(
    "station stn sta stp surface sfc abs absolute absolut absoluter qfe stationsdruck "
    "stationshöhe станції"
)
_AT_SEA_LEVEL = _words(
    "sea sealevel msl mslp pmsl slp qnh qff rel relative relativ relativer reduced red reduziert "
    "corrected altimeter nn nhn meereshöhe meeresniveau моря приведений"
)
_PRESSURE = _P0 | _BAROMETRIC | _words(
    "p pres press pressure airpressure qfe qnh qff stp slp mslp pmsl druck luftdruck "
    "stationsdruck тиск"
)  # fmt: skip
_OF_THE_AIR = _words(
    "air ta tair airt airtemp out outtemp outdoor outside ambient dry luft lufttemperatur lufttemp "
    "außen außentemperatur aussentemperatur trockentemperatur повітря"
)
# For each column: the words that name it, and those that may stand beside them.
_NAMES = {
    "td_c": (
        _words("dew dewpt dewpoint td tdew taupunkt роси"), _TEMPERATURE | _words("point pt точка"),
    ),
    "tw_c": (
        _words("wet wetbulb tw twet feuchttemperatur"),
        _TEMPERATURE | _words("psychro psychrometric"),
    ),
    "e_hpa": (_words("vapour vapor dampfdruck"), _PRESSURE | {"water", "partial"}),
    "rh_pct": (
        _words("rh hum humid humidity relhum rf feuchte luftfeuchte luftfeuchtigkeit вологість"),
        _words("rel relative відносна"),
    ),
    "p_hpa": (_PRESSURE, _AT_STATION | _AT_SEA_LEVEL | _words("level at to на рівні")),
    "t_c": (_TEMPERATURE, frozenset()),
}  # fmt: skip
_EVERY_NAME = frozenset().union(*(names for names, _ in _NAMES.values()))
_HARMLESS = AVERAGE | _OF_THE_AIR | _words(
    "smp sample value reading measured ch channel sensor probe bulb hourly atmospheric atmos "
    "атмосферний deg degree degrees"
)  # fmt: skip
_OF_SOMETHING_ELSE = _words(
    # Another thing than the open air.
    "panel ptemp logger internal int inside indoor in room box case enclosure cabinet cpu board "
    "batt battery ref device instrument prism edm soil ground water sea surface road grass leaf "
    "snow globe na natural nat innen intern boden wasser gerät ґрунту води приладу "
    # Another quantity.
    "wbgt chill heat index feels apparent virtual potential equivalent tendency trend change "
    "diff difference delta gradient deficit depression saturation sat specific abs absolute "
    "thw thsw mixing altitude alt wind correction corr ppm offset % v volts mv "
    # Another statistic.
    "min max minimum maximum hi high low std sd stdev sigma tot tmn tmx мін макс "
    "flag qc quality error status alarm"
)


def sensor_of(header: HeaderWords) -> Sensor | None:
    """None unless the header names exactly one reading, and that is of the open air."""
    if _EVERY_NAME.isdisjoint(header.words):
        return None
    name = next(name for name, (names, _) in _NAMES.items() if names & {*header.words})
    column = next(column for column in AIR if column.name == name)
    unit = header.unit_among(column.units)
    words = header.without(unit)
    known = _HARMLESS.union(*_NAMES[name])
    numbers = [word for word in words if word.isdecimal()]
    unknown = [word for word in words if word not in known and not word.isdecimal()]
    if {*unknown} & (_OF_SOMETHING_ELSE | _EVERY_NAME):
        return None
    if unknown and not header.unit_among(column.units, sure=True):
        return None  # One of the words may be a unit that we do not know.
    return Sensor(column, unit, _fit(name, {*words}), numbers, unknown)


def names_something_else(header: HeaderWords) -> bool:
    """Whether a word such as inside, soil or max shows that this is no reading of the open air."""
    return any(word in _OF_SOMETHING_ELSE for word in header.words if word != "%")


def davis_bar(header: HeaderWords) -> Sensor | None:
    """A Davis calls its sea-level pressure Bar. Beside other words, bar is a unit."""
    column = next(column for column in AIR if column.name == "p_hpa")
    unit = header.unit_among(column.units)
    return Sensor(column, unit, Fit.SEA_LEVEL, [], []) if header.without(unit) == ["bar"] else None


def _fit(name: str, words: set[str]) -> Fit:
    if name != "p_hpa":
        return Fit.SPECIFIC if words & _OF_THE_AIR else Fit.PLAIN
    for marks, fit in (
        (_AT_SEA_LEVEL, Fit.SEA_LEVEL),
        (_AT_STATION, Fit.SPECIFIC),
        (_P0, Fit.P0),
        (_BAROMETRIC, Fit.BAROMETRIC),
    ):
        if words & marks:
            return fit
    return Fit.PLAIN
