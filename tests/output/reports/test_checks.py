"""Which checks a report calls passed, failed or not possible."""

import re

import pytest

import nbar
from tests.output.reports.campaigns import (
    changed,
    full,
    on_a_grid,
    over_terrain,
)
from tests.output.reports.readers import says, words_of
from tests.support.files import EPOCH, compute


def outcome(results, subject, needs):
    text = words_of(results, "text")
    made = re.search(rf"(Passed|Failed): {subject}", text)
    assert bool(made) != bool(re.search(rf"Not possible: checks that need [^.]*{needs}", text))
    return made[1] if made else "Not possible"


LATER = {"time": "2025-06-01T13:00"}
WEATHER = {"N1": None, "N2": None, "t1_c": 15, "p1_hpa": 990, "t2_c": 14.5, "p2_hpa": 981.6}


@pytest.mark.parametrize(
    ("subject", "needs", "impossible", "passing", "failing"),
    [
        ("Both ends", "weather", [{"N2": None}], [{}], [{"N2": 280}]),
        (
            "Height differences agree",
            "two epochs",
            [{}],
            [{}, LATER],
            [{}, {}, LATER | {"z1_deg": 89.15}],
        ),
        (
            "Distances agree between epochs",
            "two corrected",
            [{}],
            [{}, LATER],
            [{}, {}, LATER | {"distance_m": 4455}],
        ),
        (
            "Distances agree between the two",
            "each end",
            [{}],
            [{"distance2_m": 4454.2}],
            [{"distance2_m": 4454.5}],
        ),
        (
            "The height difference fits",
            "a known",
            [{}],
            [{"known_dh_m": 71.66}],
            [{"known_dh_m": 75}],
        ),
        ("The pressure", "barometers", [{}], [WEATHER], [WEATHER | {"p2_hpa": 995}]),
    ],
)
def test_a_check_passes_only_if_it_could_have_failed(subject, needs, impossible, passing, failing):
    found = [
        outcome(compute([EPOCH | row for row in rows], instrument="leica"), subject, needs)
        for rows in (impossible, passing, failing)
    ]
    assert found == ["Not possible", "Passed", "Failed"]


def test_an_excluded_blunder_fails_no_check():
    blunder = EPOCH | LATER | {"N2": 280}
    assert says(compute([EPOCH, blunder]), "text", "Look at these epochs.")
    mended = compute([EPOCH, blunder | {"excluded": "sun"}])
    assert says(mended, "text", "No check failed.")
    assert says(mended, "text", "(1 of 2 epochs; only excluded ones)")


def test_a_page_of_epochs_calls_no_check_impossible_that_other_epochs_may_allow():
    whole = compute([EPOCH, EPOCH | LATER | {"known_dh_m": 71.66}])._results
    page = changed(nbar.Results(whole), epochs=whole.epochs[:1], observed=whole.observed[:1])
    assert "known height" not in words_of(page, "text").partition("Not possible")[2].split(".")[0]


def test_a_loop_beyond_its_limit_fails_and_names_the_likeliest_line():
    first, second, *rest = on_a_grid().to_dict()["loops"]
    assert outcome(on_a_grid(), "The sum of the height differences", "a loop") == "Passed"
    suspects = [{"line": 1, "from": "A", "to": "B"}, {"line": 2, "from": "A", "to": "C"}]
    loops = [
        *rest * 300,
        first | {"flagged": True, "likeliest_lines": suspects[:1]},
        second | {"flagged": True, "likeliest_lines": suspects},
    ]
    results = changed(on_a_grid(), loops=loops)
    assert outcome(results, "The sum of the height differences", "a loop") == "Failed"
    assert says(results, "text", "Excluded: 0 · Misclosures beyond their limit: 2")
    assert says(results, "text", "beyond the limit; the likeliest cause is the line A – B")
    assert says(results, "text", "the cause is one of the lines A – B, A – C")
    assert says(results, "text", f"Only 200 of {len(loops)} are listed here")


def test_the_terrain_is_checked_only_where_there_is_one():
    assert outcome(over_terrain(), "The terrain", "terrain") == "Passed"
    assert outcome(full(), "The terrain", "terrain") == "Not possible"
