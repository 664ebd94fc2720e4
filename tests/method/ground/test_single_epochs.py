import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import nbar
from nbar import pipeline
from nbar.intake.campaign import read_campaign
from nbar.method.epoch_results import solve_epochs
from nbar.model.sources import Source
from nbar.pipeline.method_input import MethodInput
from tests.method.ground import tower
from tests.method.ground.tower import LENGTH_M, LEVEL_GROUND_M, RISE_M, compute, epoch, first_epoch
from tests.support.files import PAPER, as_csv

RESULTS = ("refined_N_bar", "corrected_distance_m", "height_difference_m")


def holds(found, name, truth):
    return abs(found[name] - truth) < 1.96 * found[f"{name}_u"]


@pytest.mark.parametrize("layer_N", [-0.3, 0.8])
@pytest.mark.parametrize("ground_m", [None, LEVEL_GROUND_M])
def test_it_removes_most_of_the_error_of_a_ground_layer(layer_N, ground_m):
    ground, layered = (
        first_epoch(epoch(layer_N), ground_m=ground_m, path_model=model)
        for model in ("ground", "layered")
    )
    for name, truth in zip(RESULTS, (tower.mean_N(layer_N), LENGTH_M, RISE_M), strict=True):
        assert abs(ground[name] - truth) < 0.5 * abs(layered[name] - truth), name
        assert holds(ground, name, truth), name


def test_the_uncertainty_is_larger_in_an_inversion_than_in_neutral_air():
    neutral, inverted = (first_epoch(epoch(layer_N))["refined_N_bar_u"] for layer_N in (0, 1.5))
    assert inverted > 2 * neutral


@pytest.mark.parametrize("missing", ["N1", "N2"])
def test_one_end_is_enough(missing):
    both, one = (first_epoch(epoch(0.5) | changes) for changes in ({}, {missing: None}))
    assert holds(one, "refined_N_bar", tower.mean_N(0.5))
    assert both["refined_N_bar_u"] < one["refined_N_bar_u"] < 1.5
    assert one["refined_N_bar_u_air"] == pytest.approx(0.1, rel=1e-3)


def test_with_gamma_alone_there_is_N_and_a_height_but_no_distance():
    gamma_arcsec = math.degrees(math.sqrt(LENGTH_M**2 - RISE_M**2) / 6_371_000) * 3600
    rows = [row | {"distance_m": None, "gamma_arcsec": gamma_arcsec} for row in tower.day()]
    results, measured = compute(rows), compute(tower.day())
    assert results.epochs["refined_N_bar"].to_list() == pytest.approx(
        measured.epochs["refined_N_bar"].to_list(), abs=0.01
    )
    line = results.lines.row(0, named=True)
    assert line["corrected_distance_m"] is line["corrected_distance_m_u"] is None
    assert holds(line, "height_difference_m", RISE_M)


def test_a_known_height_difference_improves_N_and_leaves_the_height_to_the_angles():
    exact = {"sigma_dh_m": 0.001, "sigma_z_arcsec": 0.1}
    free, levelled = (
        first_epoch(epoch(1) | known, **exact) for known in ({}, {"known_dh_m": RISE_M})
    )
    assert levelled["refined_N_bar"] == pytest.approx(tower.mean_N(1), abs=0.06)
    assert levelled["refined_N_bar_u"] < 0.9 * free["refined_N_bar_u"]
    for name in ("height_difference_m", "height_difference_m_u"):
        assert levelled[name] == pytest.approx(free[name], abs=1e-4)


def test_a_known_height_of_the_wrong_sign_is_flagged_and_does_not_move_N():
    found = first_epoch(epoch(0) | {"known_dh_m": -RISE_M})
    assert "known_dh_mismatch" in found["flags"]
    assert found["refined_N_bar"] == pytest.approx(tower.mean_N(0), abs=0.3)


def test_a_movement_shows_in_full():
    rows = tower.day()
    still = compute(rows).epochs
    rows[7] = epoch(tower.layer_at(7), 7, longer_m=0.004, higher_m=0.03)
    moved = compute(rows).epochs
    for name, change_m in (("corrected_distance_m", 0.004), ("height_difference_m", 0.03)):
        expected_m = [change_m * (n == 7) for n in range(24)]
        assert (moved[name] - still[name]).to_list() == pytest.approx(
            expected_m, abs=change_m / 100
        )


def test_an_epoch_entered_from_the_other_end_has_the_same_results():
    row = epoch(0.7) | {"N2": None}
    forward, back = compute([row, tower.turned(row)], LEVEL_GROUND_M).epochs.rows(named=True)
    assert back["height_difference_m"] == pytest.approx(-forward["height_difference_m"], abs=1e-6)
    for name in ("refined_N_bar", "refined_N_bar_u", "height_difference_m_u"):
        assert back[name] == pytest.approx(forward[name], abs=1e-5)


def test_an_epoch_on_a_tripod_is_not_taken_to_be_on_the_tower_of_the_others():
    low = epoch(0.7, 30) | {"above_ground2_m": 2.0}
    among = compute([low, *tower.day(range(3))]).epochs["refined_N_bar"][0]
    assert among == pytest.approx(first_epoch(low)["refined_N_bar"])
    assert among != pytest.approx(first_epoch(epoch(0.7))["refined_N_bar"], abs=0.01)


def test_the_setting_stands_in_for_a_height_above_the_ground():
    unstated = first_epoch(epoch(0.7) | {"above_ground1_m": None}, above_ground_m=tower.LOW_M)
    assert unstated["refined_N_bar"] == pytest.approx(first_epoch(epoch(0.7))["refined_N_bar"])


def with_columns(row, settings, **columns):
    """For columns that intake derives, and a table of epochs cannot state."""
    campaign = read_campaign([Source("line.csv", as_csv([row]))], settings)
    epochs = campaign.epochs.with_columns(
        pl.lit(v, pl.Float64).alias(k) for k, v in columns.items()
    )
    return pipeline.compute(replace(campaign, epochs=epochs)).epochs.row(0, named=True)


def test_the_uncertainty_grows_with_the_time_between_the_sights():
    found = [with_columns(epoch(0), tower.SETTINGS, sight_gap_s=gap_s) for gap_s in (0, 240, 3600)]
    for name in RESULTS:
        assert found[0][f"{name}_u"] < found[1][f"{name}_u"] < found[2][f"{name}_u"]
    # In an hour k changes by 0.05, which moves one sight by 0.05·S²/2R, and Δh by half of that.
    assert found[2]["height_difference_m_u_timing"] > 0.05 * LENGTH_M**2 / (4 * 6_371_000)


@pytest.mark.parametrize("path_model", ["ground", "layered"])
def test_one_barometer_for_both_ends_does_not_average_out(path_model):
    weather = {"N1": None, "t1_c": 15, "p1_hpa": 1000, "rh1_pct": 50}
    weather |= {"N2": None, "t2_c": 14.6, "p2_hpa": 992.9, "rh2_pct": 50}
    settings = {"instrument": "leica", "sigma_p_hpa": 2, "sigma_t_c": 0, "sigma_rh_pct": 0}
    found = with_columns(
        epoch(0) | weather,
        settings | {"path_model": path_model, "radiation_shield": "ventilated"},
        p2_carried_m=60,
    )
    assert found["refined_N_bar_u_air"] == pytest.approx(2 * found["N1"] / 1000, rel=0.01)


@pytest.mark.parametrize("changes", [{}, {"known_dh_m": RISE_M}, {"N1": None}])
def test_the_parts_and_the_corrections_add_up(changes):
    found = with_columns(epoch(1) | changes, {"reference_N": 280}, sight_gap_s=120)
    for name in RESULTS:
        parts = [value for key, value in found.items() if key.startswith(f"{name}_u_")]
        assert math.hypot(*parts) == pytest.approx(found[f"{name}_u"])
    corrections_m = sum(value for name, value in found.items() if name.startswith("correction_"))
    assert found["displayed_distance_m"] + corrections_m == pytest.approx(
        found["corrected_distance_m"], abs=1e-8
    )
    path_m = found["displayed_distance_m"] * (1e6 + 280) / (1e6 + found["refined_N_bar"])
    assert found["corrected_distance_m"] == pytest.approx(path_m, abs=1e-5)


def test_tables_1_to_3_are_the_same_in_both_models():
    ground, layered = (
        nbar.compute(PAPER, settings={"path_model": m}) for m in ("ground", "layered")
    )
    tables = ground.epochs.columns[: ground.epochs.columns.index("refined_N_bar")]
    assert_frame_equal(ground.epochs[tables], layered.epochs[tables], check_exact=True)
    assert ground.summary["m_N"] == layered.summary["m_N"]


def test_the_noise_is_what_each_input_does_to_the_layered_results():
    """Change an input of a steep line, and see how the bending, closure and excess follow."""
    steep = epoch(0) | {"z1_deg": 80.008, "z2_deg": 100.008, "N2": 270.7}

    def misfits(row):
        campaign = read_campaign([Source("line.csv", as_csv([row]))], tower.SETTINGS)
        given = MethodInput.of(campaign)
        return solve_epochs(given.observed, given.settings).misfits

    def change(**steps):
        moved = misfits(steep | {name: steep[name] + step for name, step in steps.items()})
        return np.array(
            [
                moved.bending_urad - plain.bending_urad,
                moved.closure_N - plain.closure_N,
                plain.N_bar - moved.N_bar,
            ]
        )[:, 0]

    plain, seen = misfits(steep), np.ix_([0, 1, 3], [0, 1, 3], [0])
    by_angles, by_end1 = (
        change(z1_deg=math.degrees(1e-6), z2_deg=math.degrees(1e-6)),
        change(N1=0.1),
    )
    assert plain.noise.of_angles(np.ones(1))[seen][..., 0] == pytest.approx(
        np.outer(by_angles, by_angles), abs=5e-3
    )
    end1_alone = replace(plain.noise, end2_N=np.zeros(1)).of_sensors()
    assert end1_alone[seen][1:, 1:, 0] == pytest.approx(
        np.outer(by_end1, by_end1)[1:, 1:], abs=1e-5
    )


def test_an_assumed_humidity_is_as_wrong_at_one_end_as_at_the_other():
    weather = {"N1": None, "t1_c": 35, "p1_hpa": 1000, "N2": None, "t2_c": 34.6, "p2_hpa": 993.3}
    exact = {
        "sigma_t_c": 0,
        "sigma_p_hpa": 0,
        "sigma_rh_pct": 0,
        "sigma_N": None,
        "reference_N": None,
    }
    found = first_epoch(epoch(0) | weather, instrument="leica", **exact)
    # 25 % of the 56.3 hPa that saturate air at 35 °C, at 11.27/T for each hPa.
    assert found["refined_N_bar_u_air"] == pytest.approx(0.25 * 56.3 * 11.27 / 308, rel=0.02)


def test_the_height_has_the_uncertainty_of_the_length_times_the_slope():
    found = first_epoch(epoch(0), sigma_distance_mm=100)
    assert found["height_difference_m_u_distance"] == pytest.approx(
        0.1 * RISE_M / LENGTH_M, rel=0.01
    )


def test_a_known_height_counts_in_the_direction_of_its_epoch():
    row = epoch(1) | {"known_dh_m": RISE_M}
    forward, back = compute([row, tower.turned(row) | {"known_dh_m": -RISE_M}]).epochs[
        "refined_N_bar"
    ]
    assert back == pytest.approx(forward, abs=1e-5)


def changed_ground(place, value):
    ground_m = LEVEL_GROUND_M.copy()
    ground_m[place] = value
    return ground_m


@pytest.mark.parametrize(
    ("ground_m", "flag"),
    [
        (changed_ground(slice(10, 14), np.nan), "terrain_void"),
        (changed_ground(slice(2, 38), np.nan), "terrain_void"),
        (changed_ground(0, np.nan), "terrain_void"),
        (changed_ground(slice(1, 6), 125), "beam_under_terrain"),
        (changed_ground(20, 900), "beam_under_terrain"),
        (changed_ground(-1, 160), "terrain_mismatch"),
    ],
)
def test_a_faulty_profile_gives_a_flag_and_a_wider_uncertainty_and_no_wild_value(ground_m, flag):
    sound, faulty = (compute(tower.day(), terrain) for terrain in (LEVEL_GROUND_M, ground_m))
    assert sound.summary["flags"] == {}
    assert faulty.summary["flags"] == {flag: 24}
    assert len(faulty.warnings) == len(sound.warnings) + 1
    assert (faulty.epochs["refined_N_bar_u"] > sound.epochs["refined_N_bar_u"]).all()
    assert (faulty.epochs["refined_N_bar"] - sound.epochs["refined_N_bar"]).abs().max() < 0.5
    assert faulty.lines["corrected_distance_m_u"][0] > sound.lines["corrected_distance_m_u"][0]


def test_a_profile_may_run_against_its_line():
    valley_m = np.concatenate([[100], np.linspace(80, 100, 40)])
    forward, back = (
        first_epoch(row, ground_m=valley_m) for row in (epoch(1), tower.turned(epoch(1)))
    )
    assert back["height_difference_m"] == pytest.approx(-forward["height_difference_m"], abs=1e-5)
    mirrored = first_epoch(epoch(1), ground_m=valley_m[::-1])
    assert mirrored["height_difference_m"] != pytest.approx(
        forward["height_difference_m"], abs=1e-3
    )


@pytest.mark.parametrize(
    "changes", [{"z1_deg": 87.0}, {"distance_m": 3.0}, {"N1": None, "N2": None}]
)
def test_odd_epochs_and_sigmas_of_zero_give_finite_results(changes):
    zero = {name: 0 for name in (*tower.SETTINGS, "sigma_k", "sigma_height_m") if "sigma" in name}
    results = compute([row | changes for row in tower.day(range(6))], **zero)
    for table in (results.epochs, results.lines):
        assert table["height_difference_m_u"].is_finite().fill_null(False).all()
        assert table["refined_N_bar_u"].null_count() == table["refined_N_bar"].null_count()
