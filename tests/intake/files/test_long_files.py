"""Long files and odd JSON. Python's own json module says what a document holds."""

import json
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbar import InputError, limits
from nbar.intake.files.document import read_document
from nbar.intake.rows import NUMBER_MARK
from nbar.model.sources import Source
from tests.intake.table.reading import read

HEADER = "from,to,z1_deg,z2_deg,distance_m"
TEXTS = st.text('a°′😀}{[]",\\\n', max_size=6)
OBJECTS = st.lists(st.dictionaries(st.sampled_from("xy😀"), TEXTS | st.floats(0, 9)), min_size=1)


def long_table(odd_rows):
    rows = (odd_rows.get(row, f"A,B,90.1,89.91,{2000 + row}") for row in range(2, 51_000))
    return "\n".join([HEADER, *rows])


def document(text):
    return read_document(Source("t.json", text.encode()))


def test_a_comment_and_a_repeated_header_are_skipped_late_in_a_file():
    table = read(long_table({30_000: HEADER, 50_400: "# rain,,,,"}))
    kept = [row for row in range(2, 51_000) if row not in (30_000, 50_400)]
    assert (table["source_row"], table["distance_m"]) == (kept, [2000 + row for row in kept])
    assert table.warnings == ["rows 50400 begin with # and were read as comments."]


def test_a_fault_late_in_a_file_is_placed_on_its_row():
    with pytest.raises(InputError) as refused:
        read(long_table({50_444: "A,B,90 61,89.91,2000"}))
    assert [(p.row, p.column) for p in refused.value.problems] == [(50_444, "z1_deg")]


@given(objects=OBJECTS, escaped=st.booleans())
def test_the_rows_of_a_document_hold_what_the_json_module_reads(objects, escaped):
    text = json.dumps({"name": "}, {😀", "epochs": objects}, ensure_ascii=escaped)
    found = document(text)
    (_, keys), *rows = found.records("epochs", "t.json")
    cells = [[cell.removesuffix(NUMBER_MARK) for cell in cells[: len(keys)]] for _, cells in rows]
    written = json.loads(text, parse_float=str)["epochs"]
    assert cells == [[row.get(key, "") for key in keys] for row in written]
    assert found.name == "}, {😀"


def test_a_fault_in_a_document_is_placed():
    with pytest.raises(InputError, match="at line 2, column 8"):
        document('[{"°": 1},\n {"°": row}]')


def test_the_keys_count_towards_the_length_of_a_json_row():
    rows = [{"a": 1}] * 500 + [{"k" * limits.ROW_CHARACTERS: 1}, {"a": 1}]
    with pytest.raises(InputError, match="a row may have at most 65,536 characters"):
        document(json.dumps(rows))


def test_a_document_may_have_no_more_rows_than_the_limit():
    with patch.object(limits, "SIGHTS", 300):
        assert len(document(json.dumps([{"a": 1}] * 299)).tables["epochs"]) == 299
        with pytest.raises(InputError, match="a JSON document 300 rows"):
            document(json.dumps([{"a": 1}] * 301))
