"""The table in a file of any kind: text, a workbook or a JSON document."""

from nbar.errors import InputError, refusal, short_list
from nbar.i18n.language import Phrase, either, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.files import delimited, spaced, workbook
from nbar.intake.files.decoding import reported_encoding, text_stream
from nbar.intake.files.document import Document
from nbar.intake.headers import layout
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import ColumnMapping
from nbar.intake.report import IntakeReport
from nbar.intake.table.reader import read_table
from nbar.model.epochs import ROW
from nbar.model.sources import OBSERVATIONS, Source


def table_in_file(source: Source, report: IntakeReport) -> TextTable:
    mapping = ColumnMapping(report.settings.columns, source.name, directions=report.uses_directions)
    read = _table_in_workbook if workbook.is_workbook(source) else _table_in_text
    return read(source, mapping, report)


def tables_in_document(document: Document, source: Source, report: IntakeReport) -> list[TextTable]:
    mapping = ColumnMapping(report.settings.columns, source.name, directions=report.uses_directions)
    reported_encoding(source, report)
    if source.role != OBSERVATIONS:
        document = _only_for_its_role(document, source, report)
    if not document.tables:
        wanted = either(("epochs", "sights")) if source.role == OBSERVATIONS else source.role
        raise refusal(
            Phrase("the JSON holds no rows; give a list of {wanted}", wanted=wanted),
            file=source.name,
        )
    tables = []
    for kind in document.tables:
        file = source.name if len(document.tables) == 1 else f"{source.name} ({kind})"
        role = OBSERVATIONS if kind == "epochs" else kind
        header = layout.header_of_keys(document.records(kind, file), role, mapping)
        tables.append(read_table(header, mapping, file, report, format="json"))
    return tables


def _only_for_its_role(document: Document, source: Source, report: IntakeReport) -> Document:
    """A bare list, which is kept under `epochs`, is whatever the file was sent as."""
    taken = source.role if source.role in document.tables else "epochs"
    if others := [kind for kind in document.tables if kind != taken]:
        message = "{file}: it was sent as {role}, so these lists were not used: {others}."
        report.warn(notice(message, file=source.name, role=source.role, others=short_list(others)))
    rows = document.tables.get(taken)
    return Document(None, {}, {source.role: rows} if rows else {})


def _table_in_text(source: Source, mapping: ColumnMapping, report: IntakeReport) -> TextTable:
    encoding = reported_encoding(source, report)
    # A delimiter that the file lacks gives one column, so it is tried only as a last resort.
    present = [one for one in delimited.DELIMITERS if one.encode() in source.content]
    for delimiters in (present, list(delimited.DELIMITERS)):
        name, header, fault = _best_header(source, encoding, delimiters, mapping)
        if header and header.score >= 2:
            break
    if header is None or header.score < 2:
        by_spaces = _header_between_spaces(source, encoding, mapping, header)
        name, header = ("spaces", by_spaces) if by_spaces else (name, header)
    if fault and (header is None or header.score < 2):
        raise fault
    facts: dict[str, object] = {"format": "text", "encoding": encoding, "delimiter": name}
    if not encoding.startswith("utf") and encoding != report.settings.encoding:
        facts["encoding_guessed"] = True
    return read_table(header, mapping, source.name, report, **facts)


def _best_header(
    source: Source, encoding: str, delimiters: list[str], mapping: ColumnMapping
) -> tuple[str, Header | None, InputError | None]:
    """The name of the best delimiter, its header, and a fault that any of them met."""
    candidates: dict[str, Header] = {}
    fault = None
    for delimiter in delimiters:
        rows = delimited.records(text_stream(source.content, encoding), delimiter, source.name)
        try:
            if header := layout.find_header(rows, source.role, mapping):
                candidates[delimited.DELIMITERS[delimiter]] = header
        except InputError as error:  # Perhaps only because this is not the delimiter.
            fault = error
    name = max(
        candidates, key=lambda n: (candidates[n].rank, len(candidates[n].headings)), default=""
    )
    return name, candidates.get(name), fault


def _header_between_spaces(
    source: Source, encoding: str, mapping: ColumnMapping, delimited_header: Header | None
) -> Header | None:
    """None unless spaces give two known columns, or the delimiters give no table at all."""

    def lines() -> spaced.Lines:
        return delimited.whole_lines(text_stream(source.content, encoding), source.name)

    splits = (spaced.split(lines(), cell) for cell in (spaced.PHRASE, spaced.WORD))
    found = [one for rows in splits if (one := layout.find_header(rows, source.role, mapping))]
    rough = max(found, key=lambda one: one.rank, default=None)
    has_columns = delimited_header is not None and (
        len(delimited_header.headings) > 1 or delimited_header.score > 0
    )
    if rough is None or (has_columns and rough.rank < (2, 0)):
        return None
    try:
        rows = spaced.records(lines(), rough.row, source.name)
        header = layout.find_header(rows, source.role, mapping)
    except InputError:
        if has_columns or rough.score < 2:
            return None  # This is probably no table.
        raise
    return header if header and (header.rank >= (2, 0) or not has_columns) else None


def _table_in_workbook(source: Source, mapping: ColumnMapping, report: IntakeReport) -> TextTable:
    with workbook.sheets(source) as sheets:
        found = {n: layout.find_header(s.rows, source.role, mapping) for n, s in sheets.items()}
        name = _choose_sheet(found, mapping, source, report)
        table = read_table(
            found.get(name), mapping, source.name, report, format="workbook", sheet=name
        )
    _warn_of_hidden_rows(sheets[name].hidden, table)
    return table


def _choose_sheet(
    found: dict[str, Header | None], mapping: ColumnMapping, source: Source, report: IntakeReport
) -> str:
    """The sheet that the setting names, or the only one with the columns that are needed."""
    stated = report.settings.sheet
    if source.role == OBSERVATIONS:
        report.sheets += found
    if stated and source.role == OBSERVATIONS:
        report.use("sheet")
        for name in found:
            if name.strip().casefold() == stated.strip().casefold():
                return stated if stated in found else name
        cause = Phrase(
            "there is no sheet {stated!r}; the sheets are {found}",
            stated=stated,
            found=short_list(found),
        )
        raise refusal(cause, file=source.name)
    filled = {name: header for name, header in found.items() if header}
    complete = [n for n, h in filled.items() if not layout.missing_columns(h.kind, h.fields)]
    if source.role != OBSERVATIONS:
        own = [n for n in complete if not layout.is_better_as_another_kind(filled[n], mapping)]
        complete = own or complete
    if len(complete) > 1:
        advice = (
            Phrase("set sheet to one")
            if source.role == OBSERVATIONS
            else Phrase("send a file with only one")
        )
        raise refusal(
            Phrase(
                "the sheets {complete} each hold a table; {advice}",
                complete=short_list(complete),
                advice=advice,
            ),
            file=source.name,
        )
    chosen = complete[0] if complete else max(filled, key=lambda n: filled[n].score, default="")
    if others := [name for name in filled if name != chosen]:
        message = "{file}: sheet “{sheet}” was read; not used: {others}."
        report.warn(notice(message, file=source.name, sheet=chosen, others=short_list(others)))
    return chosen


def _warn_of_hidden_rows(hidden: list[range] | None, table: TextTable) -> None:
    if hidden is None:
        message = (
            "{file}: in this kind of workbook nbar cannot see error cells or hidden rows. Save it "
            "as XLSX to have them checked."
        )
        table.report.warn(notice(message, file=table.file))
        return
    last = table.cells[ROW][-1]
    numbers = [n for rows in hidden for n in range(rows.start, min(rows.stop, last + 1))]
    if numbers and (rows := table.row_numbers(table.cells[ROW].is_in(numbers))).len():
        message = (
            "{file}: rows {rows} are hidden or filtered out in the workbook, but were read like "
            "the others. To leave them out, delete them or mark them as excluded."
        )
        table.report.warn(notice(message, file=table.file, rows=short_list(rows, 30)))
