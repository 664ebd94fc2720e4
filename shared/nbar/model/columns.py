"""Every input column: its name, aliases, units and range. Drives validation and templates."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from nbar.model import units
from nbar.model.units import Unit


class Kind(Enum):
    NAME = "name"
    TEXT = "text"
    REASON = "no, or a reason"
    YES_OR_NO = "yes or no"
    TIME = "time"
    ANGLE = "angle"
    NUMBER = "number"
    FACE = "face"


@dataclass(frozen=True)
class InputColumn:
    name: str
    kind: Kind
    meaning: str
    aliases: tuple[str, ...]
    units: tuple[Unit, ...] = ()  # the first is ours, and is assumed where none is stated
    low: float = 0.0
    high: float = 0.0

    def at_end(self, end: int) -> "InputColumn":
        """`t_c` becomes `t1_c`, and so do its aliases."""
        return self._at_ends[end]

    @cached_property
    def _at_ends(self) -> dict[int, "InputColumn"]:
        stem, underscore, unit = (
            self.name.rpartition("_") if "_" in self.name else (self.name, "", "")
        )
        return {
            end: replace(
                self,
                name=f"{stem}{end}{underscore}{unit}",
                meaning=f"{self.meaning}, end {end}",
                aliases=tuple(f"{alias}{end}" for alias in self.aliases),
            )
            for end in (1, 2)
        }


def _column(
    name: str,
    kind: Kind,
    meaning: str,
    aliases: str,
    accepted: tuple[Unit, ...] = (),
    limits: tuple[float, float] = (0, 0),
) -> InputColumn:
    return InputColumn(name, kind, meaning, tuple(aliases.split("|")), accepted, *limits)


def _number(
    name: str, meaning: str, aliases: str, accepted: tuple[Unit, ...], low: float, high: float
) -> InputColumn:
    return _column(name, Kind.NUMBER, meaning, aliases, accepted, (low, high))


_STATION = "station|standpunkt|станція|пункт"
_FROM = _column(
    "from", Kind.NAME, "Station at end 1", f"from|from station|station1|von|від|з|{_STATION}"
)
_TO = _column(
    "to", Kind.NAME, "Station at end 2",
    "to|to station|station2|target|nach|ziel|zielpunkt|до|на|ціль|візирна ціль",
)  # fmt: skip
_LINE = _column("line", Kind.NAME, "Both stations, as `A - B`", "line|linie|лінія")
LINE_SEPARATORS = (r"\s+(?:[-–—−→]|->)\s+", r"\s*(?:[–—→]|->)\s*", "-")
"""Patterns for what stands between the two stations of a line, the clearest first."""
_TIME = _column(
    "time", Kind.TIME, "Time, with or without the date",
    "time|datetime|date and time|timestamp|epoch time|zeit|uhrzeit|zeitpunkt|datum zeit|"
    "datum uhrzeit|час|час год хв|дата час|дата і час|дата та час",
)  # fmt: skip
_DATE = _column("date", Kind.TIME, "Date alone", "date|datum|дата")
_EXCLUDED = _column(
    "excluded", Kind.REASON,
    "A reason to leave the epoch out of means, m_N and exports; `no`, `false` or `0` keeps it",
    "excluded|exclude|ausgeschlossen|вилучено|виключено",
)  # fmt: skip
_NOTE = _column(
    "note", Kind.TEXT, "Free text",
    "note|notes|comment|comments|remark|remarks|bemerkung|notiz|примітка|примітки|коментар",
)  # fmt: skip

_ZENITH = _column(
    "z", Kind.ANGLE, "Zenith angle, in either face",
    "z|v|za|zenith|zenith angle|zenith distance|zenit|zenitwinkel|zenitdistanz|"
    "зенітний кут|зенітна відстань|зенітна віддаль",
    units.ANGLES, (0, 360),
)  # fmt: skip
_DISTANCE = _number(
    "distance_m", "Displayed slope distance",
    "distance|dist|slope distance|sd|strecke|schrägstrecke|schraegstrecke|schrägdistanz|distanz|"
    "відстань|віддаль|похила відстань|похила віддаль|довжина",
    units.LENGTHS, 1, 200_000,
)  # fmt: skip
_INSTRUMENT_HEIGHT = _number(
    "hi_m", "Height of the instrument above its mark",
    "hi|ih|instrument height|instrumentenhöhe|instrumentenhoehe|висота приладу|висота інструмента",
    units.LENGTHS, -10, 100,
)  # fmt: skip
_TARGET_HEIGHT = _number(
    "ht_m", "Height of the target above its mark",
    "ht|th|target height|reflector height|zielhöhe|zielhoehe|reflektorhöhe|висота цілі|"
    "висота відбивача",
    units.LENGTHS, -10, 100,
)  # fmt: skip
_ABOVE_GROUND = _number(
    "above_ground_m", "Height of the instrument above the ground, not above its mark",
    "above ground|height above ground|höhe über grund|висота над землею", units.LENGTHS, 0.1, 1000,
)  # fmt: skip
_APPLIED = _number(
    "applied_ppm", "Correction that the instrument had already applied",
    "applied|ppm|angebracht|введена поправка", units.PPM, -1000, 1000,
)  # fmt: skip
_DEFLECTION = _number(
    "deflection_arcsec", "Deflection of the vertical along the azimuth from 1 to 2",
    "deflection|lotabweichung|відхилення виска", units.SMALL_ANGLES, -120, 120,
)  # fmt: skip
_HEIGHT_RANGE_M = (-500, 9000)

_EQUIPMENT = _column(
    "equipment", Kind.TEXT, "Serial numbers of the meter, reflector and sensors, joined by +",
    "equipment|ausrüstung|обладнання",
)  # fmt: skip

AIR = (
    _number(
        "N", "Group refractivity, or the refractive index n",
        "n|refractivity|refractive index|brechzahl|brechungsindex|індекс заломлення|"
        "показник заломлення",
        units.PPM, 50, 500,
    ),
    _number(
        "t_c", "Air temperature",
        "t|temp|temperature|air temperature|dry bulb|temperatur|lufttemperatur|т|температура",
        units.TEMPERATURES, -70, 60,
    ),
    _number(
        "p_hpa", "Air pressure at the instrument",
        "p|pressure|air pressure|druck|luftdruck|р|тиск", units.PRESSURES, 300, 1100,
    ),
    _number(
        "rh_pct", "Relative humidity",
        "rh|humidity|relative humidity|feuchte|luftfeuchte|luftfeuchtigkeit|relative feuchte|"
        "вологість|відносна вологість",
        units.HUMIDITIES, 0, 100,
    ),
    _number(
        "tw_c", "Wet-bulb temperature",
        "tw|wet bulb|feuchttemperatur|змочений термометр", units.TEMPERATURES, -70, 60,
    ),
    _number(
        "td_c", "Dew point", "td|dew point|taupunkt|точка роси", units.TEMPERATURES, -90, 60
    ),
    _number(
        "e_hpa", "Water vapour pressure",
        "e|vapour pressure|vapor pressure|dampfdruck|е|парціальний тиск|пружність водяної пари",
        units.PRESSURES, 0, 200,
    ),
)  # fmt: skip
HUMIDITIES = AIR[3:]


def _both_ends(*columns: InputColumn) -> tuple[InputColumn, ...]:
    return tuple(column.at_end(end) for end in (1, 2) for column in columns)


def _first_and_return(column: InputColumn) -> tuple[InputColumn, InputColumn]:
    """`distance_m`, which may also be called `distance1_m`, and `distance2_m`."""
    first = replace(column.at_end(1), name=column.name)
    return replace(first, aliases=column.aliases + first.aliases), column.at_end(2)


EPOCH_COLUMNS = (
    _FROM, _TO, _LINE, _TIME, _DATE,
    *_both_ends(_ZENITH),
    *_first_and_return(_DISTANCE),
    _number(
        "gamma_arcsec", "Whole central angle, in place of a distance",
        "gamma|γ|central angle|zentriwinkel|центральний кут", units.SMALL_ANGLES, 0.03, 6500,
    ),
    *_both_ends(*AIR),
    *_both_ends(_INSTRUMENT_HEIGHT, _TARGET_HEIGHT),
    _number(
        "height1_m", "Height of mark 1", "height1|höhe1|hoehe1|висота1", units.LENGTHS,
        *_HEIGHT_RANGE_M,
    ),
    _number(
        "known_dh_m", "Independently known height of mark 2 minus mark 1",
        "known dh|known height difference|bekannter höhenunterschied|відоме перевищення",
        units.LENGTHS, -9000, 9000,
    ),
    *_both_ends(_DEFLECTION),
    *_first_and_return(_APPLIED),
    *_both_ends(_ABOVE_GROUND),
    *_both_ends(_EQUIPMENT),
    _EXCLUDED, _NOTE,
)  # fmt: skip

SIGHT_COLUMNS = (
    replace(_FROM, name="station", meaning="Where the instrument stood"),
    replace(_TO, name="target", meaning="What it sighted"),
    _TIME, _DATE, _ZENITH,
    _column("face", Kind.FACE, "I or II; else told by the angle", "face|lage|круг|коло"),
    _DISTANCE, _INSTRUMENT_HEIGHT, _TARGET_HEIGHT, _APPLIED, *AIR, _EXCLUDED, _NOTE, _ABOVE_GROUND,
    _EQUIPMENT,
)  # fmt: skip

DIRECTION = _column(
    "direction", Kind.ANGLE, "Reading of the horizontal circle, clockwise",
    "direction|hz|ha|horizontal direction|horizontal angle|horizontal circle|hz angle|azimuth|"
    "richtung|horizontalrichtung|horizontalwinkel|hz winkel|напрям|напрямок|"
    "горизонтальний напрям|горизонтальний напрямок|горизонтальний кут",
    units.ANGLES, (-360, 360),
)  # fmt: skip
"""A further column of sights. Only a series reads it; a campaign has no use for it."""

WEATHER_COLUMNS = (
    _column("station", Kind.NAME, "Where the weather was read", _STATION), _TIME, _DATE, *AIR,
)  # fmt: skip

STATION_COLUMNS = (
    _column("name", Kind.NAME, "Station", f"name|point|punkt|назва|{_STATION}"),
    _column(
        "latitude", Kind.ANGLE, "Geodetic latitude, north positive",
        "latitude|lat|breite|широта", units.ANGLES, (-90, 90),
    ),
    _column(
        "longitude", Kind.ANGLE, "Longitude, east positive",
        "longitude|lon|long|länge|laenge|довгота", units.ANGLES, (-180, 360),
    ),
    # X and Y are no aliases: which of them points north depends on the country.
    _number(
        "easting_m", "Projected easting", "easting|east|e|westing|rechtswert|ostwert|схід",
        units.LENGTHS, -1e8, 1e8,
    ),
    _number(
        "northing_m", "Projected northing", "northing|north|n|southing|hochwert|nordwert|північ",
        units.LENGTHS, -1e8, 1e8,
    ),
    _number(
        "height_m", "Height of the mark; `heights` says above what",
        "height|h|höhe|hoehe|висота", units.LENGTHS, *_HEIGHT_RANGE_M,
    ),
    _number(
        "elevation_m", "Height of the mark above sea level",
        "h msl|h m asl|orthometric|ortho|sea level height|höhe ü m|"
        "elevation|elev|altitude|orthometric height|ortho height|normal height|reduced level|rl|"
        "height above sea level|height above mean sea level|height msl|height amsl|height asl|"
        "elevation msl|elevation amsl|elevation asl|msl|amsl|masl|orthometrische höhe|normalhöhe|"
        "meereshöhe|höhe über meer|höhe nhn|höhe nn|höhe ü nhn|höhe ü nn|позначка|відмітка|"
        "нормальна висота|абсолютна висота|висота над рівнем моря",
        units.LENGTHS, *_HEIGHT_RANGE_M,
    ),
    _number(
        "ellipsoid_height_m", "Height of the mark above the ellipsoid",
        "ellipsoid ht|h ellipsoid|"
        "ellipsoid height|ellipsoidal height|ell height|ellip height|h ell|hae|"
        "height above ellipsoid|ellipsoidische höhe|ellipsoidhöhe|еліпсоїдальна висота|"
        "геодезична висота",
        units.LENGTHS, *_HEIGHT_RANGE_M,
    ),
    _number("epsg", "EPSG code of the coordinates", "epsg", (), 1024, 32_767),
    _column("fixed", Kind.YES_OR_NO, "`yes` holds it in adjustments", "fixed|fest|вихідний"),
    _ABOVE_GROUND,
    _number(
        "geoid_height_m", "Height of sea level above the ellipsoid",
        "geoid height|geoid|geoid undulation|undulation|geoid separation|geoidhöhe|geoidundulation|"
        "висота геоїда|висота квазігеоїда|аномалія висоти",
        units.LENGTHS, -200, 200,
    ),
)  # fmt: skip

TERRAIN_COLUMNS = (
    _FROM, _TO, _LINE,
    _number(
        "along_m", "Horizontal distance from the station `from`, growing from row to row",
        "along|chainage|distance|dist|abstand|entfernung|відстань|віддаль",
        units.LENGTHS, 0, 200_000,
    ),
    _number(
        "ground_m", "Height of the ground; empty where it is not known",
        "ground|elevation|height|h|terrain|gelände|geländehöhe|höhe|hoehe|висота|позначка|рельєф",
        units.LENGTHS, *_HEIGHT_RANGE_M,
    ),
)  # fmt: skip


def _value(name: str, meaning: str, accepted: tuple[Unit, ...], most: float) -> InputColumn:
    """A correction or an uncertainty. It has no alias, so that no error is read as a correction."""
    stem = name.rpartition("_")[0]
    return _number(name, meaning, stem, accepted, 0 if stem.endswith("_u") else -most, most)


EQUIPMENT_COLUMNS = (
    _column("kind", Kind.TEXT, "`meter`, `reflector` or `sensor`", "kind|art|вид"),
    _column(
        "serial", Kind.TEXT, "Serial number or name, without `+`, `,` or `;`",
        "serial|serial number|seriennummer|серійний номер|заводський номер",
    ),
    _column("model", Kind.TEXT, "Make and model", "model|modell|модель"),
    _column("preset", Kind.TEXT, "A meter's own `instrument`", "preset"),
    _number("wavelength_nm", "Or its carrier wavelength", "wavelength nm", (), 300, 1700),
    _number("reference_N", "Its reference refractivity", "reference n", (), 200, 400),
    _column(
        "certificate", Kind.TEXT, "Number of the certificate",
        "certificate|kalibrierschein|свідоцтво|сертифікат",
    ),
    _column("valid_from", Kind.TEXT, "First day of validity", "valid from|gültig ab|чинне з"),
    _column("valid_until", Kind.TEXT, "Last day", "valid until|gültig bis|чинне до"),
    _number(
        "coverage_factor", "The certificate's uncertainties are divided by this; empty means 1",
        "coverage factor", (), 1, 4,
    ),
    _value("additive_constant_mm", "Constant of a meter or reflector", units.MILLIMETRES, 100),
    _value("additive_constant_u_mm", "Its uncertainty", units.MILLIMETRES, 50),
    _value("scale_ppm", "Correction of scale", units.PPM, 100),
    _value("scale_u_ppm", "Its uncertainty", units.PPM, 50),
    _number("unit_length_m", "U, of the cyclic terms", "unit length", (units.METRE,), 0.001, 1000),
    _value("cyclic_sin1_mm", "Factor of sin(2πD/U)", units.MILLIMETRES, 50),
    _value("cyclic_cos1_mm", "Factor of cos(2πD/U)", units.MILLIMETRES, 50),
    _value("cyclic_sin2_mm", "Factor of sin(4πD/U)", units.MILLIMETRES, 50),
    _value("cyclic_cos2_mm", "Factor of cos(4πD/U)", units.MILLIMETRES, 50),
    _value("cyclic_u_mm", "Uncertainty of their sum", units.MILLIMETRES, 50),
    _value("reading_u_mm", "Standard deviation of repeated distances", units.MILLIMETRES, 50),
    _value("t_correction_k", "Correction of a sensor's temperature", units.KELVIN_STEPS, 10),
    _value("t_u_k", "Its uncertainty", units.KELVIN_STEPS, 10),
    _value("p_correction_hpa", "Correction of a sensor's pressure", units.PRESSURES, 30),
    _value("p_u_hpa", "Its uncertainty", units.PRESSURES, 30),
    _value("rh_correction_pct", "Correction of a relative humidity", units.HUMIDITIES[:1], 30),
    _value("rh_u_pct", "Its uncertainty", units.HUMIDITIES[:1], 30),
    _column("radiation_shield", Kind.TEXT, "A thermometer's own shield", "radiation shield"),
    _number("register_entry", "Filled in by the team's register", "register entry", (), 1, 1e15),
)  # fmt: skip

TABLES = {
    "epochs": EPOCH_COLUMNS,
    "sights": SIGHT_COLUMNS,
    "weather": WEATHER_COLUMNS,
    "stations": STATION_COLUMNS,
    "terrain": TERRAIN_COLUMNS,
    "equipment": EQUIPMENT_COLUMNS,
}

# A table needs one column of each group.
REQUIRED = {
    "epochs": (
        ("from", "line"),
        ("to", "line"),
        ("z1",),
        ("z2",),
        ("distance_m", "gamma_arcsec", "distance2_m"),
    ),
    "sights": (("station",), ("target",), ("z",)),
    "weather": (tuple(column.name for column in AIR),),
    "stations": (("name",), ("height_m", "elevation_m", "ellipsoid_height_m", "above_ground_m")),
    "terrain": (("from", "line"), ("to", "line"), ("along_m",), ("ground_m",)),
    "equipment": (("kind",), ("serial",)),
}
