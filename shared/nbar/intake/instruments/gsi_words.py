"""The words of Leica GSI-8 and GSI-16 as columns, and the values in them.

A line is a record of words. A word is its index and information (6 characters, the last of
which is the unit digit), a sign, and 8 or 16 characters of data.
"""

import re

import polars as pl

from nbar import limits
from nbar.errors import InputError, Problem, clip
from nbar.i18n.language import Phrase
from nbar.intake.sights.readings import check_sight_count
from nbar.model.epochs import ROW

WORD = r"[0-9]{2}[0-9.]{4}[+-]"
FOOT_DIGITS = ("1", "7")
LENGTH_WORDS = ("31", "87", "88")
STATION_CODES = ("2", "21")

_RECORD = rf"^(?:\*(?:{WORD}.{{16}}(?: +|$))+|(?:{WORD}.{{8}}(?: +|$))+)$"
_LONGEST_RECORD = 1000
_USED = ("11", "16", "17", "19", "21", "22", "31", "41", "42", "43", "51", "58", "59", "84",
         "87", "88", "95", "531", "532", "560", "561", "562")  # fmt: skip
_STEPS_PER_UNIT = {"0": 1e3, "6": 1e4, "8": 1e5, "1": 1e3, "7": 1e4}
_DEGREES_PER_STEP = {"2": 0.9e-5, "3": 1e-5, "5": 360 / 6400 * 1e-4}
_PACKED = "4"


def read_words(text: str, file: str) -> pl.DataFrame:
    """ROW, and one column for each word that we look at, under its index. Raises InputError."""
    words = _words(_records(text, file))
    problems: list[Problem] = []

    def refuse(where: pl.Expr, index: str, cause: str) -> None:
        found = words.filter(where).select(ROW, index).head(limits.PROBLEMS).rows()
        problems.extend(Problem(cause, file, row, place_of(index), value) for row, value in found)

    for index in ("17", "19", "22", "31", "59", "87", "88", "560", "561", "562"):
        refuse(has(index) & integer(index).is_null(), index, "the data is not a number")
    refuse(
        name("41").is_in(STATION_CODES) & has("43") & integer("43").is_null(),
        "43",
        "the instrument height must be whole millimetres",
    )
    angle_units = [*_DEGREES_PER_STEP, _PACKED]
    refuse(~unit("22").is_in(angle_units), "22", "the unit digit is not an angle's")
    refuse(_is_badly_packed("22"), "22", "minutes and seconds must be below 60")
    refuse(has("51") & ~has("59") & ppm().is_null(), "51", "this is not a ppm and a prism constant")
    for index in LENGTH_WORDS:
        refuse(~unit(index).is_in(list(_STEPS_PER_UNIT)), index, "the unit digit is not a length's")
    if problems:
        raise InputError(problems)
    return words


def place_of(index: str) -> str:
    """What a refusal calls a word."""
    return Phrase("word {index}", index=index)


def has(index: str) -> pl.Expr:
    return pl.col(index).is_not_null()


def unit(index: str) -> pl.Expr:
    return pl.col(index).str.head(1)


def integer(index: str) -> pl.Expr:
    return pl.col(index).str.slice(1).cast(pl.Int64, strict=False)


def name(index: str) -> pl.Expr:
    return pl.col(index).str.slice(2).str.replace(r"^[0 ]*(.)", "${1}").str.strip_chars()


def length_m(index: str, foot_m: float) -> pl.Expr:
    steps = unit(index).replace_strict(_STEPS_PER_UNIT, default=None, return_dtype=pl.Float64)
    unit_m = pl.when(unit(index).is_in(FOOT_DIGITS)).then(foot_m).otherwise(1)
    return integer(index) / steps * unit_m


def angle_deg(index: str) -> pl.Expr:
    """Null if the word is faulty. Packed DDDMMSSs is split as a whole number, to lose no digit."""
    packed = integer(index).abs()
    sexagesimal = packed // 100_000 + packed // 1000 % 100 / 60 + packed % 1000 / 36_000
    step = unit(index).replace_strict(_DEGREES_PER_STEP, default=None, return_dtype=pl.Float64)
    size = pl.when(unit(index) == _PACKED).then(sexagesimal).otherwise((packed * step).round(10))
    return pl.when(~_is_badly_packed(index)).then(size * integer(index).sign())


def _is_badly_packed(index: str) -> pl.Expr:
    packed = integer(index).abs()
    return (unit(index) == _PACKED) & ((packed // 1000 % 100 >= 60) | (packed % 1000 >= 600))


def ppm() -> pl.Expr:
    """Word 59, or the first of word 51's two signed integers. Zero needs no unit digit."""
    short = pl.col("51").str.extract(r"^.([+-][0-9]+)[+-][0-9]+$").cast(pl.Float64)
    return pl.coalesce(length_m("59", 1.0), short, pl.when(integer("59") == 0).then(0.0))


def prism_m(foot_m: float) -> pl.Expr:
    """Word 58, or the second of word 51's integers where it has three digits, and so is in mm."""
    short_mm = pl.col("51").str.extract(r"[0-9]([+-](?:[0-9]{3}|0+))$").cast(pl.Float64)
    zero = pl.when(integer("58") == 0).then(0.0)
    return pl.coalesce(length_m("58", foot_m), zero, short_mm / 1000)


def time_text() -> pl.Expr:
    """Text from words 560 to 562, or 17 and 19; without a year if none is recorded."""

    def digits(index: str, length: int, start: int, count: int = 2) -> pl.Expr:
        return pl.col(index).str.tail(length).str.slice(start, count)

    year = pl.coalesce(digits("562", 4, 0, 4), digits("17", 8, 4, 4)).forward_fill().fill_null("")
    month = pl.coalesce(digits("561", 6, 0), digits("19", 8, 0), digits("17", 8, 2)).forward_fill()
    day = pl.coalesce(digits("561", 6, 2), digits("19", 8, 2), digits("17", 8, 0)).forward_fill()
    clock = pl.coalesce(
        pl.format("{}:{}:{}", digits("560", 6, 0), digits("560", 6, 2), digits("560", 6, 4)),
        pl.format("{}:{}", digits("19", 8, 4), digits("19", 8, 6)),
    )
    date = pl.format("{}.{}.{} ", day, month, year).fill_null("")
    return date + clock


def _records(text: str, file: str) -> pl.DataFrame:
    check_sight_count(text.count("\n"), file)
    line = pl.col("line")
    records = (
        pl.DataFrame({"line": text.split("\n")})
        .select(pl.int_range(1, pl.len() + 1).alias(ROW), line.str.strip_chars(" \t\x1a\ufeff"))
        .filter(line != "")
    )
    too_long = line.str.len_chars() > _LONGEST_RECORD
    broken = records.filter(too_long | ~line.str.contains(_RECORD))
    if broken.height:
        shown = broken.head(limits.PROBLEMS).rows()
        raise InputError((_fault_of(record, file, row) for row, record in shown), broken.height)
    return records


def _fault_of(record: str, file: str, row: int) -> Problem:
    """The first faulty word of a record that cannot be split into words."""
    if len(record) > _LONGEST_RECORD:
        cause = Phrase("a row may have at most {most:,} characters", most=_LONGEST_RECORD)
        return Problem(cause, file, row, value=clip(record))
    width = 16 if record.startswith("*") else 8
    rest = re.sub(rf"^\*?(?:{WORD}.{{{width}}}(?: +|$))*", "", record)
    word = re.split(rf" +(?={WORD})", rest)[0]
    found = re.match(r"11|41|[0-9]{2,3}", word)
    place = place_of(found[0]) if found else None
    if not re.match(WORD, word):
        cause = Phrase("this is not a GSI word: it is cut short or malformed")
    else:
        cause = Phrase(
            "the word is cut short or too long: its data has {count} characters, but GSI-{width} "
            "has {width}",
            count=len(word) - len("11....+"),
            width=width,
        )
    return Problem(cause, file, row, place, clip(word or record))


def _words(records: pl.DataFrame) -> pl.DataFrame:
    """Each column holds its unit digit, sign and data."""
    line = pl.col("line")
    wide = line.str.starts_with("*")

    def word(index: str) -> pl.Expr:
        # Words 11 and 41 carry a record number where the others could carry a third digit.
        head = index + (
            "[0-9.]{3}" if index in ("11", "41") else r"\." * (3 - len(index)) + "[0-9.]{2}"
        )
        narrow, broad = (
            line.str.extract(rf"(?:^\*?| ){head}([0-9.][+-].{{{n}}})") for n in (8, 16)
        )
        return pl.when(wide).then(broad).otherwise(narrow).alias(index)

    return records.select(ROW, *map(word, _USED))
