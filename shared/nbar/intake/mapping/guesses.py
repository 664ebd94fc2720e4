"""Guesses for the columns that nbar does not know, from their words and their first cells.

No reader uses a guess. It is offered to the user, and counts once the user has confirmed it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from nbar.intake.headers.words import words_of
from nbar.intake.mapping.choices import Choice
from nbar.intake.mapping.tables import OF_OBSERVATIONS, FileColumn, TableTop
from nbar.model.columns import TABLES

_DATE = r"\d{1,4}([-./])\w{1,4}\1\d{2,4}"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_THOUSANDS = re.compile(r"(?<=\d)[\s.,'’](?=\d{3}[.,]\d+$)")
_SEXAGESIMAL = r"(?:0?[89]\d|2[67]\d)[°\s:-]+\d\d?['′’\s:-]+\d\d?(?:[.,]\d+)?\D{0,2}"
_SHAPES = (
    (_DATE, "date"),
    (f"{_DATE}[ T,]+{_CLOCK}.*", "time"),
    (_SEXAGESIMAL, "z"),
    (_CLOCK, "time"),
    (r".+ [-–—] .+", "line"),
    (r".*[^\W\d].*", "name"),
)
_SHORTEST_LINE_M = 20  # Heights of instruments and targets are less.
_ZENITH_RANGES = ((75, 115), (255, 315))  # degrees or gon, in either face
_GON_MISCLOSURE = 1.0  # Reciprocal zenith angles add up to 200 gon and a little more.

# Each quantity, with the beginnings of words that hint at it and the values that it may have.
_QUANTITIES = {
    "td": (r"taup|dew|роси", -90, 100),
    "tw": (r"feuchttemp|wet|змоч", -70, 140),
    "t": (r"temp|lufttemp|wärme|темп|тепл|°[cfс]|t$|т$", -70, 140),
    "p": (r"druck|luftdr|press|baro|тиск|hpa|гпа|mbar|mmhg|p$", 300, 1100),
    "rh": (r"feucht|luftfeu|hum|волог|rh$|rf$|%", 0, 100),
    "hi": (r"instr|gerät|kippach|прилад|інстр|ih$|hi$", 0, 10),
    "ht": (r"refl|prism|tafel|zielh|відбив|призм|th$|ht$", 0, 10),
    "z": (r"zen|vert|зен|верт|[zv]$", 75, 315),
    "distance": (r"dist|streck|schräg|entf|läng|range|length|slope|відст|відд|довж", 1, 2e5),
}
_IN_THE_OTHER_KIND = {"from": "station", "to": "target", "station": "from", "target": "to"}
# Columns whose cells would pass for those of a reading that nbar takes.
_LOOK_ALIKES = (
    r"hz|hor|richt|azim|гориз|напр|азим"
    r"|qnh|qff|sea$|meer|nn$|msl|slp|redu|мор[яі]|привед"
    r"|min$|max|мін$|макс|soil|boden|panel|ґрунт"
)
_ENDS = {
    1: r"(?:1|a|i|а|hin|von|from|fore|forward|туди|від)$|stand|start|anfang|прям|почат",
    2: r"(?:2|b|ii|б|nach|to|back|назад|до)$|rück|rueck|zurück|gegen|ziel|ende?$|return|звор|кін",
}


def guess_columns(table: TableTop) -> list[Choice]:
    """Nothing for a table that has what it needs: a warning names its unused columns."""
    taken = {column.meaning.name for column in table.columns if column.meaning}
    lacks_time = table.kind == "weather" and not taken & {"time", "date"}
    can_guess = table.kind in (*OF_OBSERVATIONS, "weather") and not table.lacks_header
    if not (can_guess and (table.missing or lacks_time)):
        return []
    alike: dict[str, list[FileColumn]] = defaultdict(list)
    for column in table.columns:
        is_open = not (column.meaning or column.is_mapped or column.position)
        if is_open and (quantity := _quantity(column)):
            alike[quantity].append(column)
    if not alike["distance"] and not taken & {"distance_m", "gamma_arcsec"}:
        alike["distance"] = alike["long"][:1]
    if table.kind == "weather" or alike["line"] or "line" in taken:
        alike["name"] = []  # A log's station is asked for, and a line names both stations.
    kind = table.kind
    if kind in OF_OBSERVATIONS and not taken & {"z", "z1", "z2"}:
        kind = "sights" if len(alike["z"]) == 1 else "epochs"
    if kind == "epochs":
        alike["ht"] = []  # A header may name the end that sights a target, or that where it stands.
    taken |= {_IN_THE_OTHER_KIND.get(name, name) for name in taken}
    unit = "gon" if kind == "epochs" and _add_up_to_200(alike["z"]) else ""
    guesses = {
        column.header: (name, unit if quantity == "z" else "")
        for quantity, columns in alike.items()
        for column, name in _assigned(columns, _names(quantity, kind), taken)
    }
    headers = dict.fromkeys(column.header for column in table.columns)
    return [Choice(table.source, table.kind, h, *guesses[h]) for h in headers if h in guesses]


def _quantity(column: FileColumn) -> str | None:
    cells = _filled(column)
    if not cells or _hints_at(_LOOK_ALIKES, column):
        return None
    if values := _numbers(column):
        return _quantity_of_numbers(column, values)
    for pattern, quantity in _SHAPES:
        if all(re.fullmatch(pattern, cell, re.IGNORECASE) for cell in cells):
            return quantity
    return None


def _quantity_of_numbers(column: FileColumn, values: list[float]) -> str | None:
    for quantity, (hint, low, high) in _QUANTITIES.items():
        if _hints_at(hint, column) and low <= median(values) <= high:
            return quantity
    decimals = max(len(re.sub(r"^.*[.,]|^[^.,]*$", "", cell)) for cell in _filled(column))
    if decimals >= 4 and all(map(_is_zenith, values)):
        return "z"
    if decimals >= 3 and min(values) > _SHORTEST_LINE_M:
        return "long"  # a distance, unless a header names another column as that
    names_an_end = any(_hints_at(hint, column) for hint in _ENDS.values())
    return "name" if names_an_end and not decimals else None


def _hints_at(pattern: str, column: FileColumn) -> bool:
    return any(re.match(pattern, word) for word in words_of(column.header).words)


def _filled(column: FileColumn) -> list[str]:
    return [cell.replace("−", "-") for cell in column.cells if cell.strip("-–— ")]


def _numbers(column: FileColumn) -> list[float]:
    """Empty unless each filled cell is a number."""
    cells = [_THOUSANDS.sub("", cell) for cell in _filled(column)]
    if not all(re.fullmatch(_NUMBER, cell) for cell in cells):
        return []
    return [float(cell.replace(",", ".")) for cell in cells]


def _is_zenith(value: float) -> bool:
    return any(low <= value <= high for low, high in _ZENITH_RANGES)


def _add_up_to_200(angles: list[FileColumn]) -> bool:
    """That shows gon. A sum of 180 shows nothing: it could be of decimal or packed degrees."""
    if len(angles) != 2:
        return False
    sums = [a + b for a, b in zip(*map(_numbers, angles), strict=False)]
    return bool(sums) and all(abs(total - 200) < _GON_MISCLOSURE for total in sums)


def _names(quantity: str, kind: str) -> list[str]:
    """The columns of a quantity in this kind of table; that of end 1 first."""
    pattern = "from|to|station|target" if quantity == "name" else rf"{quantity}[12]?(?:_[a-z]+)?"
    return [column.name for column in TABLES[kind] if re.fullmatch(pattern, column.name)]


def _assigned(
    columns: list[FileColumn], names: list[str], taken: set[str]
) -> Iterator[tuple[FileColumn, str]]:
    """A header that names an end gets that end. The others follow in the order of the file."""
    free, others = [name for name in names if name not in taken], []
    for column in columns:
        ends = [end for end, hint in _ENDS.items() if _hints_at(hint, column)]
        if len(names) == 2 and len(ends) == 1 and (name := names[ends[0] - 1]) in free:
            free.remove(name)
            yield column, name
        else:
            others.append(column)
    yield from zip(others, free, strict=False)
