"""The path model `ground` against the truth of synthetic lines; see docs/accuracy.md."""

from functools import cache

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import nbar
from benchmarks.air import campaigns, example, fit, scoring, trials
from benchmarks.air.campaigns import Campaign
from nbar.method.ground import priors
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
    assert {
        what: result for what, result in results.items() if not result.is_honest(terrain=terrain)
    } == {}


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


@pytest.mark.parametrize("kind", ["inversions", "level"])
def test_calm_nights_and_low_beams_are_covered_and_seldom_flagged(kind):
    hard = (
        campaigns.strong_inversions(60, 3)
        if kind == "inversions"
        else campaigns.make(36, 3, (kind,))
    )
    for terrain in (False, True):
        found = scoring.score(hard, terrain=terrain)
        assert found.epoch_N_ppm.coverage >= scoring.LEAST_COVERAGE
        assert found.flagged <= scoring.MOST_CLEAN_FLAGGED


@pytest.mark.parametrize("noon_k", trials.IN_THE_SUN)
def test_a_series_in_the_sun(noon_k):
    most_ppm, least, most = trials.IN_THE_SUN[noon_k]
    series = trials.in_several_suns(trials.series(lines("similarity")), noon_k, rounds=3)
    options = {"terrain": True, **trials.DEFAULT_SHIELD}
    found = scoring.score(series, **options).line_S_ppm
    assert found.rms <= most_ppm
    assert found.coverage >= scoring.LEAST_COVERAGE
    assert least <= trials.lines_flagged(series, "thermometer_heated", **options) <= most


@pytest.mark.parametrize(("terrain", "seed"), [(False, 1), (True, 2)])
@pytest.mark.parametrize("trifle", trials.TRIFLES)
def test_a_small_change_of_the_input_makes_a_small_change_of_the_result(trifle, terrain, seed):
    options = {"terrain": terrain, "seed": seed, **trials.DEFAULT_SHIELD}
    assert trials.largest_shift(lines(TRACED), trifle, **options) <= trials.MOST_SHIFT


@with_and_without_terrain
def test_a_movement_between_two_visits_is_found(terrain):
    still, moved = (
        trials.lines_flagged(visits, "marks_moved", terrain=terrain, **trials.DEFAULT_SIGMAS)
        for visits in (trials.in_two_visits(lines(TRACED), *m) for m in ((0, 0), trials.MOVEMENT))
    )
    assert still <= trials.MOST_FALSE_MOVEMENTS
    assert moved >= trials.LEAST_MOVEMENTS_FOUND[terrain]


def test_the_fitted_sizes_suit_other_lines_better_than_the_first_guess():
    sample = fit.Sample.of(lines(TRACED), terrain=True)
    assert sample.losses(priors.SIZES).mean() < sample.losses(fit.FIRST_GUESS).mean()


def test_the_example_is_what_its_script_writes():
    for name, table in example.tables().items():
        stored = pl.read_csv(example.FOLDER / f"{name}.csv")
        assert_frame_equal(stored, table, rel_tol=0, abs_tol=1e-4)


def test_the_example_holds_its_truth():
    found = nbar.compute(
        example.FOLDER / "epochs.csv",
        stations=example.FOLDER / "stations.csv",
        terrain=example.FOLDER / "terrain.csv",
        settings=campaigns.SETTINGS | {"sigma_dh_m": None, "heights": "ellipsoid"},
    )
    truth = pl.read_csv(example.FOLDER / "truth.csv").unique("to")
    error_m = pl.col("corrected_distance_m") - pl.col("chord_m")
    within = error_m.abs() < 3 * pl.col("corrected_distance_m_u")
    assert found.lines.join(truth, on="to").select(within).to_series().to_list() == 3 * [True]
    assert found.warnings == []
