"""A table of text as typed columns, each read by the parser for its kind."""

import polars as pl

from nbar import limits
from nbar.i18n.language import Phrase
from nbar.intake.cells.angles import read_angles
from nbar.intake.cells.gaps import DASHES, report_error_cells, without_missing
from nbar.intake.cells.numbers import read_numbers
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.cells.times import DITTO, read_times
from nbar.intake.headers.meanings import Field
from nbar.model.columns import LINE_SEPARATORS, TABLES, Kind
from nbar.model.epochs import ROW
from nbar.model.times import INSTANT

_NO = "no|n|false|[+-]?0+(?:[.,]0*)?|nan|nein|falsch|ні|н|нет|хибність|ложь"
_NO_BY_COLUMN = {
    "excluded": f"{_NO}|ok|keep|use|used|include|included",
    "fixed": f"{_NO}|free|adjust|approx|new|frei|neu|визначуваний",
}
_YES = "yes|y|true|1(?:[.,]0*)?|x|ja|wahr|так|істина|fix|fixed|fest|вихідний"
_FACES = {
    **dict.fromkeys(("1", "i", "і", "l", "left", "fl", "f1", "d", "кл"), 1),
    **dict.fromkeys(("2", "ii", "іі", "r", "right", "fr", "f2", "кп"), 2),
}
_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]"


def read_values(table: TextTable) -> pl.DataFrame:
    """ROW, `time`, and one typed column for each column that the file has."""
    names = [column.name for column in TABLES[table.kind] if column.kind is Kind.NAME]
    if table.kind == "epochs" and table.grouped:
        _fold_heading_rows(table)
    report_error_cells(table)
    columns = {ROW: table.cells[ROW]}
    for key, field in table.fields.items():
        if key == field.column.name and field.column.kind is not Kind.TIME:
            columns[key] = _read(table, field).rechunk()  # Polars would later copy all at once.
    if "line" in columns:
        _split_line(table, columns)
    names = [name for name in names if name in columns]

    if table.kind != "stations" and table.grouped and names:
        _fill_names(columns, names)
    if any(column.kind is Kind.TIME for column in TABLES[table.kind]):
        if table.has_times:
            group = columns[names[-1]] if names else table.text("station")
            columns["time"] = read_times(table, group)
        else:
            columns["time"] = pl.repeat(None, table.cells.height, dtype=INSTANT, eager=True)
    for name in names:
        require(table, columns[name], name if name in table.fields else "line")
        table.report.names.update(columns[name].drop_nulls().unique())
    return pl.DataFrame(columns)


def require(table: TextTable, values: pl.Series, key: str) -> None:
    table.refuse(values.is_null(), key, "a value is needed here")


def _read(table: TextTable, field: Field) -> pl.Series:
    kind, key = field.column.kind, field.key
    if kind is Kind.ANGLE:
        return read_angles(table, field)
    if kind is Kind.NUMBER:
        return read_numbers(table, field)
    if kind is Kind.FACE:
        text = without_missing(table.text(key)).str.to_lowercase().str.replace("[.,]0*$", "")
        faces = text.replace_strict(_FACES, default=None, return_dtype=pl.Int64).cast(pl.Int64)
        table.refuse(text.is_not_null() & faces.is_null(), key, "the face must be I or II")
        return faces

    text = table.text(key).str.normalize("NFC")
    longest = limits.NAME_CHARACTERS if kind is Kind.NAME else limits.NOTE_CHARACTERS
    if key != "line":
        table.refuse(
            text.str.len_chars() > longest,
            key,
            Phrase("may have at most {most} characters", most=longest),
        )
    table.refuse(text.str.contains(_CONTROL), key, "this holds a control character")
    if kind is Kind.NAME:  # NA may be a station, so only dashes and ditto marks count as blank.
        return blanked(text, text.str.contains(f"{DITTO}|{DASHES}"))
    if kind is Kind.TEXT:
        return text
    text = blanked(without_missing(text), _is_one_of(_NO_BY_COLUMN[key], text))
    if kind is Kind.YES_OR_NO:
        table.refuse(~_is_one_of(_YES, text), key, "write yes or no")
    return text


def _is_one_of(words: str, text: pl.Series) -> pl.Series:
    return text.str.contains(f"(?i)^(?:{words})$")


def _fold_heading_rows(table: TextTable) -> None:
    """Move a line or date that stands alone on a row, as in the paper, to the row under it."""
    carried = [key for key in ("line", "from", "to", "date") if key in table.fields]
    heading = pl.all_horizontal(pl.exclude(ROW, *carried).is_null())
    # A heading stays if the next row has its own line or date. It is then refused as incomplete.
    taken_up = pl.all_horizontal(
        pl.col(k).is_null() | pl.col(k).shift(-1).is_null() for k in carried
    )
    heading = heading & taken_up & pl.col(ROW).shift(-1).is_not_null()
    if table.cells.select(heading.any()).item():
        group = (~heading).shift(fill_value=True).cum_sum()
        is_heading = table.cells.select(heading).to_series()
        grouped = table.cells.with_columns(_group=group)
        filled = grouped.with_columns(pl.col(carried).forward_fill().over("_group"))
        table.cells = filled.drop("_group")
        table.drop_rows(is_heading)


def _split_line(table: TextTable, columns: dict[str, pl.Series]) -> None:
    """Turn "A - B" into from and to, at the strongest separator that occurs."""
    line = columns.pop("line")
    if "from" in columns and "to" in columns:
        return  # The line column only labels them.
    marked = line
    for separator in LINE_SEPARATORS:
        done = marked.str.contains("\0", literal=True).fill_null(False)
        marked = marked.zip_with(done, marked.str.replace_all(separator, "\0"))
    ends = marked.str.split("\0")
    first, second = (ends.list.get(i, null_on_oob=True).str.strip_chars() for i in (0, 1))
    unclear = (ends.list.len() != 2) | (first == "") | (second == "")
    table.refuse(
        unclear,
        "line",
        "write the line as A - B, with spaces around the one dash between the stations",
    )
    longest = limits.NAME_CHARACTERS
    for name in (first, second):
        table.refuse(
            name.str.len_chars() > longest,
            "line",
            Phrase("a name may have at most {most} characters", most=longest),
        )
    columns["from"], columns["to"] = first, second


def _fill_names(columns: dict[str, pl.Series], names: list[str]) -> None:
    """A blank name repeats the one above, but a station that is written needs its target too."""
    station = columns[names[0]]
    for name in names[1:]:
        target = columns[name]
        columns[name] = target.forward_fill().zip_with(station.is_null(), target)
    columns[names[0]] = station.forward_fill()
