"""A long file is read in parts. Python's own csv and json modules say what it holds."""

import csv
import io
import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nbar import InputError
from nbar.intake.files import delimited, json_values
from nbar.intake.files.document import read_document
from nbar.intake.rows import NUMBER_MARK, Block
from nbar.model.sources import Source
from tests.intake.table.reading import read

ODD_CELLS = ["", " a", "a ", '"a,\n b"', '5"', "\xa0", "x^", "\ufeff", "a,b", "\r", "\n", "°′"]
HEADER = "from,to,z1_deg,z2_deg,distance_m"


@settings(max_examples=60)
@given(
    odd=st.dictionaries(st.integers(150, 299), st.sampled_from(ODD_CELLS), max_size=4),
    column=st.integers(0, 2),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_blocks_hold_what_the_csv_module_reads(odd, column, end):
    rows = [[str(n), "b", "c"] for n in range(400)]
    for row, cell in odd.items():
        rows[row][column] = cell
    text = end.join(map(",".join, rows))
    with patch.object(delimited, "_BLOCK_CHARACTERS", 100):
        records = list(delimited.records(io.StringIO(text, newline=""), ",", "t.csv"))
    found = [row for one in records for row in (one.rows() if isinstance(one, Block) else [one])]
    expected = enumerate(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True), 1)
    assert found == [(number, cells) for number, cells in expected if any(cells)]
    assert any(isinstance(one, Block) for one in records)


def long_table(**odd_rows):
    rows = [HEADER, *(f"A,B,90.1,89.91,{2000 + row}" for row in range(2, 501))]
    for name, text in odd_rows.items():
        rows[int(name.removeprefix("row")) - 1] = text
    return "\n".join(rows)


def test_a_comment_and_a_repeated_header_are_skipped_within_a_block():
    table = read(long_table(row300=HEADER, row400="# rain,,,,"))
    kept = [row for row in range(2, 501) if row not in (300, 400)]
    assert (table["source_row"], table["distance_m"]) == (kept, [2000 + row for row in kept])
    assert table.warnings == ["rows 400 begin with # and were read as comments."]


def test_a_fault_within_a_block_is_placed_on_its_row():
    with pytest.raises(InputError) as refused:
        read(long_table(row444="A,B,90.1,89.91,far"))
    assert [(p.row, p.column) for p in refused.value.problems] == [(444, "distance_m")]


TEXTS = st.text('a°}{[]",\\\n', max_size=6)
OBJECTS = st.lists(st.dictionaries(st.sampled_from("xyz"), TEXTS | st.floats(0, 9)), min_size=1)


def parsed_in_parts(text):
    with patch.multiple(json_values, _CHUNK_BYTES=61, _SHORTEST_RUN=0):
        return read_document(Source("t.json", text.encode()))


@given(objects=OBJECTS, indent=st.sampled_from([None, 1]))
def test_runs_hold_what_the_json_module_reads(objects, indent):
    text = json.dumps({"name": "}, {", "epochs": objects * 3}, indent=indent, ensure_ascii=False)
    (_, keys), *rows = parsed_in_parts(text).records("epochs", "t.json")
    found = [[cell.removesuffix(NUMBER_MARK) for cell in cells[: len(keys)]] for _, cells in rows]
    written = json.loads(text, parse_float=str)["epochs"]
    assert found == [[row.get(key, "") for key in keys] for row in written]


@given(row=st.integers(0, 39), indent=st.sampled_from([None, 1]))
def test_a_fault_after_runs_is_placed_where_the_json_module_finds_it(row, indent):
    text = json.dumps([{"°": f"row {n}."} for n in range(40)], indent=indent, ensure_ascii=False)
    text = text.replace(f'"row {row}."', "row")
    with pytest.raises(json.JSONDecodeError) as theirs:
        json.loads(text)
    with pytest.raises(InputError) as ours:
        parsed_in_parts(text)
    assert f"at line {theirs.value.lineno}, column {theirs.value.colno}" in str(ours.value)
