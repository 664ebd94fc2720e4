"""The path model `ground` against the truth of synthetic lines; see docs/accuracy.md."""

from functools import cache

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import nbar
from benchmarks.air import campaigns, example, scoring
from benchmarks.air.campaigns import Campaign
from tests.support.files import reference

TRACED = "traced"
SETS = (TRACED, *scoring.MOST_ERROR_RATIO)

with_and_without_terrain = pytest.mark.parametrize(
    "terrain", [False, True], ids=["bare", "terrain"]
)


@cache
def lines(name):
    if name == TRACED:
        return campaigns.make(144, campaigns.HELD_OUT_SEED)
    return Campaign.read(reference(f"air/{name}"))


@cache
def score(name, terrain):
    return scoring.score(lines(name), terrain=terrain)


@with_and_without_terrain
@pytest.mark.parametrize("name", SETS)
def test_the_distance_beats_the_1995_method(name, terrain):
    most_ratios = scoring.MOST_ERROR_RATIO.get(name, scoring.MOST_ERROR_RATIO["mast-plain"])
    assert score(name, terrain).error_ratio <= most_ratios[terrain]


@with_and_without_terrain
def test_layered_air_loses_little(terrain):
    assert score("layered", terrain).line_S_ppm.rms <= scoring.MOST_LAYERED_PPM


@with_and_without_terrain
@pytest.mark.parametrize("name", SETS)
def test_the_uncertainties_are_honest(name, terrain):
    results = score(name, terrain).results
    assert {what: result for what, result in results.items() if not result.is_honest} == {}


@with_and_without_terrain
@pytest.mark.parametrize("name", SETS)
def test_few_clean_epochs_are_flagged(name, terrain):
    assert score(name, terrain).flagged <= scoring.MOST_CLEAN_FLAGGED


@with_and_without_terrain
@pytest.mark.parametrize("blunder", scoring.BLUNDERS)
@pytest.mark.parametrize("name", SETS)
def test_blunders_are_flagged(name, blunder, terrain):
    caught = scoring.blunders_caught(lines(name), blunder, terrain=terrain, rounds=1)
    assert caught >= scoring.LEAST_BLUNDERS_CAUGHT


@with_and_without_terrain
@pytest.mark.parametrize("time", ["day", "night"])
def test_a_line_that_is_observed_in_one_kind_of_weather_is_covered(time, terrain):
    found = scoring.score(scoring.day_and_night(lines(TRACED))[time], terrain=terrain)
    assert found.line_S_ppm.coverage >= scoring.LEAST_COVERAGE


def test_the_example_is_what_its_script_writes():
    for name, table in example.tables().items():
        stored = pl.read_csv(example.FOLDER / f"{name}.csv")
        assert_frame_equal(stored, table, rel_tol=0, abs_tol=1e-4)


def test_the_example_holds_its_truth():
    found = nbar.compute(
        example.FOLDER / "epochs.csv",
        stations=example.FOLDER / "stations.csv",
        terrain=example.FOLDER / "terrain.csv",
        settings=campaigns.SETTINGS | {"sigma_dh_m": None},
    )
    truth = pl.read_csv(example.FOLDER / "truth.csv").unique("to")
    error_m = pl.col("corrected_distance_m") - pl.col("chord_m")
    within = error_m.abs() < 3 * pl.col("corrected_distance_m_u")
    assert found.lines.join(truth, on="to").select(within).to_series().to_list() == 3 * [True]
    assert found.warnings == []
