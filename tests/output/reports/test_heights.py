"""The adjusted heights, and the lines that fail the test of heights."""

import pytest

import nbar
from nbar.output.reports import verdict
from tests.output.reports import readers
from tests.output.reports.campaigns import on_a_grid
from tests.output.reports.expected_columns import ADJUSTED
from tests.output.reports.readers import says
from tests.output.reports.test_columns_against_json import assert_sheet
from tests.support.files import EPOCH, NETWORK, as_csv, compute, rows_of


def test_the_sheet_of_heights_has_the_jsons_numbers():
    sheet = readers.workbook(on_a_grid())["Heights"]
    assert_sheet(sheet, 1, ADJUSTED, on_a_grid().to_dict()["adjusted_heights"])


def test_the_title_and_the_note_say_what_the_heights_refer_to():
    assert not says(compute([EPOCH]), "text", "Adjusted heights")
    relative = compute([EPOCH, EPOCH | {"to": "C"}], heights="sea_level")
    assert says(relative, "text", "are relative to A.")
    assert not says(relative, "text", "Adjusted heights above")
    fixed = nbar.compute(as_csv([EPOCH]), stations=b"name,elevation_m,fixed\nB,300,yes")
    assert says(fixed, "text", "Adjusted heights above sea level")
    assert says(fixed, "text", "Held fixed: B.")


@pytest.mark.parametrize("name", ["text", "html"])
def test_a_line_that_fails_the_test_fails_the_verdict_and_is_named(name):
    rows = rows_of(NETWORK / "exact.csv")
    for row in rows:
        if (row["from"], row["to"]) == ("Birch", "Elm"):
            row["hi1_m"] = float(row["hi1_m"]) + 1.2  # It lifts the reciprocal mean by half.
    results = compute(rows, instrument="leica", path_model="layered")
    assert says(results, name, "Look at these epochs.")
    assert says(results, name, "Height differences that do not fit the network")
    assert says(results, name, "Birch – Elm +600")
    assert ("Birch", "Elm") in verdict.flagged_lines(results._results)["from", "to"].rows()
