"""What to tell the user about a column that is missing, or that was not understood."""

import re
from difflib import get_close_matches

from nbar.errors import InputError, Problem, clip, refusal, short_list
from nbar.i18n.language import Phrase, either, notice
from nbar.intake.headers import layout
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import (
    IGNORE,
    OF_THE_AIR,
    ZENITHS,
    ColumnMapping,
    Field,
    Heading,
    vocabulary,
)
from nbar.intake.headers.sensors import names_something_else, sensor_of
from nbar.intake.headers.words import squash, words_of
from nbar.intake.report import IntakeReport
from nbar.intake.table.other_roles import other_role
from nbar.model.columns import Kind
from nbar.model.sources import WEATHER

_LISTED_ONE_BY_ONE = 3
_LIKE_A_TIME = re.compile(r"\d:\d\d|^\d{1,4}([-./])\w{1,4}\1\d{2,4}\b|^(?:19|20)\d{6,12}$")
_END_WORDS = {
    1: {"1", "stand", "standpunkt", "station", "instrument", "from", "von", "hin", "станції"},
    2: {"2", "ziel", "zielpunkt", "target", "reflector", "reflektor", "to", "nach", "rück", "цілі"},
}
_A_LOGGERS_OWN = re.compile(
    r"(?i)#$|(?:record|batt|coupler|host conn|button|stopped|started|eof|end of file|bad batt)"
)


def check_required(header: Header, fields: list[Field | None], file: str) -> None:
    """Raises InputError for each column that this kind of table needs and lacks."""
    missing = layout.missing_columns(header.kind, fields)
    if missing and (role := other_role(header)):
        cause = Phrase(
            "this looks like a table of {role}; send it as `{role}`, not as observations", role=role
        )
        raise refusal(cause, file=file)
    if missing:
        raise InputError(_missing_problem(header, names, file) for names in missing)


def likely_times(header: Header) -> list[str]:
    """The headers, not understood, whose first cells look like dates or times."""
    return [
        heading.text
        for position, heading in header.unused
        if (cells := header.sample_of(position)) and all(_LIKE_A_TIME.search(c[:80]) for c in cells)
    ]


def warn_of_unused(header: Header, mapping: ColumnMapping, file: str, report: IntakeReport) -> None:
    present = {field.column.name for field in header.fields if field}
    times, plain = likely_times(header), []
    for _, heading in header.unused:
        is_bookkeeping = header.kind == WEATHER and _A_LOGGERS_OWN.match(heading.text)
        if is_bookkeeping or mapping.name(heading) == IGNORE:
            continue
        meanings = ["time"] if heading.text in times else _likely_meanings(heading, header.kind)
        if meanings := [name for name in meanings if name not in present]:
            message = (
                "{file}: column “{column}” was not used. If it means {meaning}, rename it or "
                "map it in the setting columns."
            )
            meaning = " / ".join(meanings)
            report.warn(notice(message, file=file, column=clip(heading.text), meaning=meaning))
        else:
            plain.append(clip(heading.text))
    if len(plain) > _LISTED_ONE_BY_ONE:
        columns = short_list((f"“{name}”" for name in plain), most=len(plain))
        report.warn(notice("{file}: columns {columns} were not used.", file=file, columns=columns))
    else:
        for name in plain:
            report.warn(notice("{file}: column “{column}” was not used.", file=file, column=name))


def _missing_problem(header: Header, names: tuple[str, ...], file: str) -> Problem:
    cause = Phrase("the column {choices} is missing", choices=either(names))
    if names[0] in ZENITHS:
        cause = Phrase("{cause} (the zenith angle)", cause=cause)
    unused = [heading for _, heading in header.unused]
    near = [one for one in unused if {*_likely_meanings(one, header.kind)} & {*names}]
    if unused:
        listed = short_list(heading.text for heading in near or unused)
        cause = Phrase(
            "{cause}; if it is among {headers}, map it in the setting columns",
            cause=cause,
            headers=listed,
        )
    return Problem(cause, file, header.row or None, names[0])


def _likely_meanings(heading: Heading, table: str) -> list[str]:
    """The column with the most similar name; that of both ends, unless the header names one."""
    key, known, words = squash(heading.text), vocabulary(table), words_of(heading.text)
    close = get_close_matches(key, known, n=1, cutoff=0.75) if len(key) > 2 else []
    if not close:
        return ["applied_ppm"] if "ppm" in words.words and "applied" in known else []
    column = known[close[0]][0]
    of_the_air = column.name in OF_THE_AIR
    is_another_reading = len(words.words) > 2 or names_something_else(words)
    if of_the_air and table == WEATHER and is_another_reading and not sensor_of(words):
        return []  # As the temperature of a logger's panel.
    stem = close[0].replace("1", "{}").replace("2", "{}")
    ends = [end for end, marks in _END_WORDS.items() if marks & {*words.words}] or [1, 2]
    if column.kind is Kind.NAME or stem.count("{}") != 1:
        return [column.name]
    return [known[name][0].name for end in ends if (name := stem.format(end)) in known]
