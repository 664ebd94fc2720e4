"""Recognise what a file holds: observations, weather, stations, terrain or equipment.

Only the upload page does this. It shows each role, and asks where a file fits none or several.
"""

from dataclasses import replace

from nbar.errors import InputError
from nbar.intake.files.document import is_document, read_document
from nbar.intake.headers.layout import looks_like_a_number
from nbar.intake.instruments.formats import read_instrument_file
from nbar.intake.mapping.guesses import guess_columns
from nbar.intake.mapping.samples import sample_of_rows, samples_of, top_of
from nbar.intake.mapping.tables import OF_OBSERVATIONS, TableTop
from nbar.intake.report import IntakeReport
from nbar.intake.terrain import is_elevation_model
from nbar.model.columns import AIR, REQUIRED
from nbar.model.settings import Settings
from nbar.model.sources import OBSERVATIONS, ROLES, TERRAIN, WEATHER, Source

_START_BYTES = 1 << 14
_AIR = {column.name for column in AIR}
_ALSO_COORDINATES = {"N", "e_hpa"}  # N and E head northings and eastings too.


def roles_of(source: Source, settings: Settings) -> list[str]:
    """One role, or none if it is not clear. A workbook has the roles of all its sheets."""
    if is_elevation_model(source):
        return [TERRAIN]
    if _is_from_an_instrument(source, settings):
        return [OBSERVATIONS]
    try:
        if not is_document(source):
            samples = samples_of(source, settings)
        else:
            document = read_document(source, settings.encoding)
            lists = list(document.tables)
            if lists != ["epochs"]:  # A bare list is kept under this name, whatever it holds.
                return [OBSERVATIONS] if set(lists) & set(OF_OBSERVATIONS) else lists
            samples = [sample_of_rows(source, document.records("epochs", source.name))]
    except InputError:
        return []
    found = {_role_of_table(sample, settings) for sample in samples}
    return [role for role in ROLES if role in found]


def _is_from_an_instrument(source: Source, settings: Settings) -> bool:
    """The instruments' readers refuse a file only after they have recognised it."""
    start = replace(source, content=source.content[:_START_BYTES])
    try:
        return read_instrument_file(start, 1, IntakeReport(settings)) is not None
    except InputError:
        return True


def _role_of_table(sample: Source, settings: Settings) -> str | None:
    """The role that fits, and that reads every column which any other fitting role reads."""
    read: dict[str, set[str]] = {}
    for role in ROLES:
        if (top := top_of(replace(sample, role=role), settings)) is None:
            continue
        meanings = {column.header: column.meaning.name for column in top.columns if column.meaning}
        if role == OBSERVATIONS and (not top.missing or {"z1", "z2"} & {*meanings.values()}):
            return role  # No other table has zenith angles.
        meanings |= {guess.header: guess.meaning for guess in guess_columns(top)}
        if _fits(top, meanings):
            read[role] = set(meanings)
    every_header = set().union(*read.values())
    best = [role for role, headers in read.items() if headers == every_header]
    return best[0] if len(best) == 1 else None


def _fits(top: TableTop, meanings: dict[str, str]) -> bool:
    """`meanings` has the name of each column that is known or guessed, by its header."""
    names = set(meanings.values())
    if top.kind in OF_OBSERVATIONS:
        return bool(names & {"z", "z1", "z2"} and names & {"to", "target", "line"})
    if top.kind != WEATHER:
        return all(names & set(group) for group in REQUIRED[top.kind])
    # One word of weather can stand in any text, so a log needs two columns and numbers.
    numeric = (column for column in top.columns if any(map(looks_like_a_number, column.cells)))
    readings = _AIR & {meanings.get(column.header) for column in numeric}
    return len(names) > 1 and bool(readings) and not names <= {"station", *_ALSO_COORDINATES}
