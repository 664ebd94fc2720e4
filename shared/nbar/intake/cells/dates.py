"""Calendar dates in their usual spellings. A column holds few, so each is read only once."""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta

from nbar.i18n.language import Phrase

_MONTH_NAMES = (
    "i january januar jänner jan січень січня січ",
    "ii february februar feb лютий лютого лют",
    "iii march märz maerz mar mär mrz березень березня бер",
    "iv april apr квітень квітня квіт кві",
    "v may mai травень травня трав тра",
    "vi june juni jun червень червня черв чер",
    "vii july juli jul липень липня лип",
    "viii august aug серпень серпня серп сер",
    "ix september sept sep вересень вересня вер",
    "x october oktober oct okt жовтень жовтня жовт жов",
    "xi november nov листопад листопада лист лис",
    "xii december dezember dec dez грудень грудня груд гру",
)
_MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CYRILLIC_NUMERALS = str.maketrans("іх", "ix")
_FILLER = re.compile(
    r"(?<=[0-9])(?:st|nd|rd|th)\b|\s*(?:р|року)\.?$|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b"
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_DOTTED = re.compile(r"\d\d\. ?\d\d?\. ?\d\d\.?")
_FIRST_OF_TWO_TIMES = re.compile(r"\d\d?:\d\d(?:(?::\d\d)?\s*[-–—/])?")  # as in 10:05 - 11:00
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1800, 2201)
_NOT_A_DATE = "this is not a date such as 1994-04-03, 03.04.1994 or 3.IV.1994"


class DateError(ValueError):
    """A text is no date, or could be two."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


@dataclass
class DateReader:
    """Reads one column's dates. Raises DateError for those that it cannot."""

    order: str | None
    year: int | None
    assumed: set[str] = field(default_factory=set)  # "century", "serial"
    used: set[str] = field(default_factory=set)  # the settings that have acted
    possible: set[str] = field(default_factory=lambda: set(_ORDERS))

    def learn_order(self, texts: list[str]) -> None:
        """Keep the orders of day, month and year in which all of these dates can be read."""
        for tokens in map(_tokens, texts):
            if len(tokens) in (2, 3) and all(map(str.isdecimal, tokens)) and len(tokens[0]) <= 2:
                self.possible &= _possible_orders(tokens) or self.possible

    def dotted_with_year_first(self, texts: list[str]) -> str | None:
        """A date such as 25.06.03, if its neighbours make likely that it begins with the year."""
        dotted = sorted(filter(_DOTTED.fullmatch, texts))
        year_first, day_first = (next_days(dotted, order, self.year) for order in ("ymd", "dmy"))
        return dotted[0] if year_first and not day_first else None

    def read(self, text: str) -> date:
        if _FIRST_OF_TWO_TIMES.fullmatch(text):
            raise DateError("this holds two times of day; write the date and one time")
        tokens = _tokens(text)
        if len(tokens) == 1 and tokens[0].isdecimal():
            return self._read_number(tokens[0])
        if len(tokens) not in (2, 3):
            raise DateError(_NOT_A_DATE)
        year, month, day = self._arrange(text, tokens)
        if not (month.isdecimal() and day.isdecimal() and (year or "0").isdecimal()):
            raise DateError(_NOT_A_DATE)
        return _date(self._full_year(year), int(month), int(day))

    def _read_number(self, digits: str) -> date:
        if len(digits) == 8:
            return _date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        if len(digits) != 5:
            raise DateError(_NOT_A_DATE)
        self.assumed.add("serial")
        return _SPREADSHEET_DAY_ZERO + timedelta(int(digits))

    def _arrange(self, text: str, tokens: list[str]) -> tuple[str, str, str]:
        """Year (empty if none is written), month and day."""
        named = [i for i, token in enumerate(tokens) if not token.isdecimal()]
        first, second, last = [*(_month_number(token) for token in tokens), ""][:3]
        if len(first) == 4:
            return first, second, last
        if self.order == "ymd" and len(last) == 2:
            self.used.add("date_order")
            return first, second, last
        if named:
            return (last, first, second) if named == [0] else (last, second, first)
        order = self._order_of(text, two_digit_year=len(last) == 2)
        if order == "ymd" and len(last) == 2:
            return first, second, last
        if order not in ("dmy", "mdy") and int(first) != int(second):
            raise DateError("day and month could be in either order; set date_order to dmy or mdy")
        if (
            order
            and order == self.order
            and order not in _possible_orders(tokens)
            and self.possible
        ):
            raise DateError(
                Phrase(
                    "there is no such day in the order {order}; set date_order to another",
                    order=order,
                )
            )
        return (last, first, second) if order == "mdy" else (last, second, first)

    def _order_of(self, text: str, *, two_digit_year: bool) -> str | None:
        if self.order:
            self.used.add("date_order")
            return self.order
        if "." in text and "dmy" in self.possible:
            return "dmy"  # With dots, the day nearly always comes first.
        if len(self.possible) == 1:
            return next(iter(self.possible))
        if two_digit_year:
            raise DateError("the year could be first or last; set date_order to dmy, mdy or ymd")
        return None

    def _full_year(self, digits: str) -> int:
        if len(digits) in (0, 2):
            self.used.add("year")
        if not digits:
            if self.year is None:
                raise DateError("the date has no year; set year")
            return self.year
        if len(digits) != 2:
            return int(digits)
        self.assumed.add("century")
        pivot = (self.year or 2019) - 50
        return pivot + (int(digits) - pivot) % 100


def days_of(texts: list[str], order: str, year: int | None) -> list[date] | None:
    """None unless all of the texts are dates in this order of day, month and year."""
    reader = DateReader(order, year)
    try:
        return [reader.read(text) for text in texts]
    except DateError:
        return None


def next_days(texts: list[str], order: str, year: int | None) -> int:
    """How many of the dates, read in this order, are followed by the next day."""
    days = set(days_of(texts, order, year) or ())
    return sum(day + timedelta(days=1) in days for day in days)


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(_FILLER.sub("", text.lower())) if len(text) <= 40 else []


def _possible_orders(tokens: list[str]) -> set[str]:
    """The orders in which a date of numbers has a month up to 12 and a day up to 31."""
    may_begin_with_year = len(tokens) == 3 and len(tokens[2]) <= 2
    return {
        order
        for order in _ORDERS
        if order != "ymd" or may_begin_with_year
        if 1 <= int(tokens[order.index("m")]) <= 12 and 1 <= int(tokens[order.index("d")]) <= 31
    }


def _month_number(token: str) -> str:
    month = _MONTHS.get(token) or _MONTHS.get(token.translate(_CYRILLIC_NUMERALS))
    return str(month) if month else token


def _date(year: int, month: int, day: int) -> date:
    if year not in YEARS:
        raise DateError(
            Phrase("the year must be between {first} and {last}", first=YEARS[0], last=YEARS[-1])
        )
    try:
        return date(year, month, day)
    except (ValueError, OverflowError):
        raise DateError("there is no such day in the calendar") from None
