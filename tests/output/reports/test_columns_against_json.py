"""Every printed column against its JSON field."""

import re
import textwrap
from datetime import datetime, timedelta

import pytest

from nbar.output.reports.sections import flags
from tests.output.reports import readers
from tests.output.reports.campaigns import (
    FULL_ROWS,
    PRINTED_ORDER,
    calibrated,
    changed,
    full,
    on_a_grid,
)
from tests.output.reports.expected_columns import (
    ANSWER,
    EPOCH_TABLES,
    KNOWN,
    MEANS,
    MISCLOSURE,
    OBSERVED_TABLES,
    RARE_OBSERVATIONS,
    REDUCED,
    correction,
    in_gon,
)
from tests.support.files import EPOCH, compute

EPOCH_ROW = r"([\d.-]{10} )?\d\d:\d\d†? "
LINE_ROW = r"\w+ – \w+ (?=[\d+−—])"


def printed_epochs(results):
    epochs = results.to_dict()["epochs"]
    return [epochs[number - 1] for number in PRINTED_ORDER]


def flag_words(row):
    return ", ".join(flags.NAMES[code] for code in row["flags"])


def assert_header(head, columns, name):
    """Text has a line of symbols over a line of units; the others have a unit in each cell."""
    if name == "text":
        first_lines = (textwrap.wrap(c.symbol, 16)[0] for c in columns)
        runs = ["".join(first_lines), "".join(c.unit for c in columns)]
    else:
        runs = ["".join(c.symbol + c.unit for c in columns)]
    assert all(readers.squeezed(run) in head for run in runs), head


def assert_cells(cells, columns, row):
    """Returns the cells that follow the columns."""
    for text, column in zip(cells[: len(columns)], columns, strict=True):
        if column.of(row) is None:
            assert text == "—", column.symbol
            continue
        value, step = readers.number(text)
        assert step == pytest.approx(column.step), column.symbol
        assert value == pytest.approx(column.of(row), abs=0.50001 * step), column.symbol
        assert text.startswith("+") == (column.signed and value > 0), column.symbol
    return " ".join(cells[len(columns) :])


def assert_table(lines, name, title, row_pattern, columns, rows):
    """Returns what follows the columns in each row."""
    head, printed = readers.table(lines, title, row_pattern, len(rows))
    assert_header(head, columns, name)
    return [
        assert_cells(re.sub(f"^{row_pattern}", "", line).split(), columns, row)
        for line, row in zip(printed, rows, strict=True)
    ]


def assert_sheet(sheet, first, columns, rows):
    """The columns begin at the 0-based column `first`. Returns the cell after them in each row."""
    header, *body = (cells[first:] for cells in sheet.iter_rows(max_row=len(rows) + 1))
    for n, column in enumerate(columns):
        is_degrees = column.step < 0.001 and column.symbol.startswith("z") and not column.unit
        unit = "°" if is_degrees else column.unit
        assert header[n].value == (f"{column.symbol}, {unit}" if unit else column.symbol)
        expected = [column.of(row) for row in rows]
        assert [cells[n].value for cells in body] == pytest.approx(expected, rel=1e-10)
        shown_step = readers.number(body[0][n].number_format)[1]
        assert shown_step == pytest.approx(1e-7 if is_degrees else column.step)
    return [next((cell.value for cell in cells[len(columns) :]), None) or "" for cells in body]


def test_the_campaign_would_show_a_wrong_sign_or_a_swapped_column():
    rows = printed_epochs(full())
    for columns in EPOCH_TABLES.values():
        printed = {c: tuple(round(c.of(row) / c.step) for row in rows) for c in columns}
        assert all(any(steps) for steps in printed.values())
        assert len(set(printed.values())) == len(printed)
    assert len({flag_words(row) for row in rows}) > 2


@pytest.mark.parametrize("title", EPOCH_TABLES)
@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_each_printed_column_of_the_epochs(name, title):
    lines, rows = readers.lines_of(full(), name), printed_epochs(full())
    rest = assert_table(lines, name, f"{title}.", EPOCH_ROW, EPOCH_TABLES[title], rows)
    for words, row in zip(rest, rows, strict=True):  # A PDF wraps the words of several flags.
        expected = flag_words(row) if title == "Table 4" else ""
        assert expected.startswith(words)
        assert bool(words) == bool(expected)


@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_each_printed_column_of_the_means(name):
    lines, rows = readers.lines_of(full(), name), full().to_dict()["lines"]
    rest = assert_table(lines, name, "Means of each line", LINE_ROW, MEANS, rows)
    assert not any(rest)


def test_each_column_of_the_workbook():
    sheets, rows = readers.workbook(full()), printed_epochs(full())
    for title, columns in EPOCH_TABLES.items():
        after = assert_sheet(sheets[title], 2, columns, rows)
        assert after == [
            flag_words(row) if title == "Table 4" else row["excluded"] or "" for row in rows
        ]
        assert [cells[:2] for cells in sheets[title].values][1 : len(rows) + 1] == [
            (f"{row['from']} – {row['to']}", in_kyiv(row["time"])) for row in rows
        ]
    lines = full().to_dict()["lines"]
    assert_sheet(sheets["Lines"], 1, MEANS, lines)
    assert assert_sheet(sheets["Results"], 1, ANSWER, lines) == [flag_words(row) for row in lines]
    for title, columns in OBSERVED_TABLES.items():
        assert_sheet(sheets[title], 2, columns, observed_epochs())


def observed_epochs():
    return [FULL_ROWS[number - 1] | {"epoch": number} for number in PRINTED_ORDER]


def in_kyiv(utc):
    """In summer."""
    return datetime.fromisoformat(utc.removesuffix("Z")) + timedelta(hours=3)


@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_the_printed_corrections_add_up_to_the_printed_distance(name):
    _, rows = readers.table(readers.lines_of(full(), name), "Table 4.", EPOCH_ROW, 7)
    for row in rows:
        cells = re.sub(f"^{EPOCH_ROW}", "", row).split()
        displayed_m, *corrections_mm, chord_m = (readers.number(text)[0] for text in cells[4:11])
        assert displayed_m + sum(corrections_mm) / 1000 == pytest.approx(chord_m, abs=0.00035)


@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_each_row_stands_under_its_line_with_its_local_date_and_time(name):
    pattern = rf"{EPOCH_ROW}|\w+ – \w+$"
    _, rows = readers.table(readers.lines_of(full(), name), "Table 1.", pattern, 10)
    assert [re.match(pattern, row)[0].strip() for row in rows] == [
        *("Ash – Box", "2025-06-01 09:00", "14:30", "2025-06-02 01:45"),
        *("Box – Ash", "2025-06-02 18:20"),
        *("Yew – Ash", "2025-06-01 11:15", "2025-06-02 12:05†", "19:40"),
    ]


@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_each_printed_column_of_the_answer(name):
    lines, rows = readers.lines_of(full(), name), full().to_dict()["lines"]
    title = "Slope distances and height differences"
    rest = assert_table(lines, name, title, LINE_ROW, ANSWER, rows)
    assert all(flag_words(row).startswith(words) for words, row in zip(rest, rows, strict=True))
    assert any(rest)


@pytest.mark.parametrize("title", OBSERVED_TABLES)
@pytest.mark.parametrize("name", readers.PRINTED_FORMATS)
def test_each_printed_observation_is_the_files(name, title):
    lines = readers.lines_of(full(), name)
    assert_table(lines, name, f"{title}.", EPOCH_ROW, OBSERVED_TABLES[title], observed_epochs())


def test_each_rare_observation_is_the_files():
    empty = dict.fromkeys(c.value for columns in RARE_OBSERVATIONS.values() for c in columns)
    base = empty | EPOCH | {"N1": None, "N2": None, "t2_c": 0.0, "p2_hpa": 961.7}
    rows = [
        base | {"t1_c": -2.5, "p1_hpa": 970.3, "tw1_c": -3.1, "td2_c": -6.4},
        base | {"time": "2025-06-01T13:00", "N1": 301.3, "e2_hpa": 4.2},
    ]
    rows[0] |= {"distance2_m": 4454.2031, "applied2_ppm": 1.5, "height1_m": 312.456}
    rows[0] |= {"known_dh_m": 71.664, "above_ground1_m": 1.4, "above_ground2_m": 12.5}
    rows[1] |= {"distance_m": None, "gamma_arcsec": 144.2}
    rows[1] |= {"deflection1_arcsec": -2.3, "deflection2_arcsec": 1.7}
    lines = readers.lines_of(compute(rows, instrument="leica", wick="wet"), "html")
    for title, columns in RARE_OBSERVATIONS.items():
        skipped = r"\d+ \S+ \S+ " if title == "Table 5" else r"\d+ "
        assert_table(lines, "html", f"{title}.", EPOCH_ROW + skipped, columns, rows)


@pytest.mark.parametrize("name", readers.FORMATS)
def test_each_printed_angle_in_gon(name):
    columns, rows = [in_gon(c) for c in EPOCH_TABLES["Table 1"]], printed_epochs(full())
    if name == "xlsx":
        assert_sheet(readers.workbook(full(), angles="gon")["Table 1"], 2, columns, rows)
    else:
        lines = readers.lines_of(full(), name, angles="gon")
        assert_table(lines, name, "Table 1.", EPOCH_ROW, columns, rows)
    assert not {"″", "′"} & set(readers.words_of(full(), name, angles="gon").replace("z′", ""))
    assert readers.says(full(), name, "z̄₁ + z̄₂ = 200 gon", angles="gon")
    assert readers.says(full(), name, "0.309 mgon", angles="gon")  # sigma_z_arcsec, which is 1″


@pytest.mark.parametrize("name", readers.FORMATS)
def test_each_printed_column_of_the_reduced_distances_and_the_loops(name):
    survey = on_a_grid().to_dict()
    loops = [loop | {"misclosure_m": 0.012 * (-2) ** n} for n, loop in enumerate(survey["loops"])]
    known = [loops[1] | {"stations": ["A", "B"], "known_height_difference_m": 12.345}]
    results = changed(on_a_grid(), loops=loops, known_heights=known)
    tables = (
        ("Reduced", "Reduced distances", REDUCED, survey["lines"]),
        ("Loops", "Loops of height differences", MISCLOSURE, loops),
        ("Fixed stations", "Height differences between fixed", (KNOWN, *MISCLOSURE), known),
    )
    for sheet, title, columns, rows in tables:
        if name == "xlsx":
            assert_sheet(readers.workbook(results)[sheet], 1, columns, rows)
        else:
            route = r"\w( – \w)+ (?=[\d+−])"
            assert_table(readers.lines_of(results, name), name, title, route, columns, rows)


@pytest.mark.parametrize("name", readers.FORMATS)
def test_table_4_itemises_the_calibration_and_still_adds_up(name):
    calibration = (
        correction("C₁", "correction_additive_m"),
        correction("C₂", "correction_scale_m"),
        correction("C₃", "correction_cyclic_m"),
    )
    usual, rows = EPOCH_TABLES["Table 4"], printed_epochs(calibrated())
    columns = (*usual[:6], *calibration, *usual[6:])
    if name == "xlsx":
        assert_sheet(readers.workbook(calibrated())["Table 4"], 2, columns, rows)
    else:
        assert_table(
            readers.lines_of(calibrated(), name), name, "Table 4.", EPOCH_ROW, columns, rows
        )
    for row in rows:
        displayed_m, *corrections_mm, chord_m = (column.of(row) for column in columns[4:14])
        assert displayed_m + sum(corrections_mm) / 1000 == pytest.approx(chord_m, abs=1e-9)
