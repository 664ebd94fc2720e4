"""Faces, repeats and return distances that disagree never give a precise result."""

import math
import re

import polars as pl
import pytest

import nbar
from nbar.intake.campaign import read_campaign
from nbar.model.sources import Source
from tests.intake.instruments.files import m5, set_up
from tests.support.files import as_csv

S, DH, N_BAR = "corrected_distance_m", "height_difference_m", "refined_N_bar"
each_model = pytest.mark.parametrize("model", ["ground", "layered"])


def one_round(hour=12, z_deg=89.9, /, **wrong):
    """Both faces from both ends. `wrong` replaces cells of face II at A."""
    same = {"distance_m": 1500.0, "hi_m": 1.5, "ht_m": 1.5, "N": 286.338}
    back_deg = 180.0117 - z_deg
    rows = [
        same | {"station": a, "target": b, "time": f"2025-06-14 {hour}:0{n}", "z_deg": z}
        for n, (a, b, z) in enumerate(
            [
                ("A", "B", z_deg),
                ("A", "B", 360 - z_deg),
                ("B", "A", back_deg),
                ("B", "A", 360 - back_deg),
            ]
        )
    ]
    rows[1] |= wrong
    return rows


def computed(rows, model="ground"):
    content = as_csv(rows) if isinstance(rows, list) else rows
    return nbar.compute(
        content,
        settings={"instrument": "leica", "path_model": model, "recorded_ppm": "not-applied"},
    )


def line(rows, model="ground"):
    return computed(rows, model).lines.row(0, named=True)


def with_way_back(rows, distance_m):
    return [row | {"distance_m": distance_m} if row["station"] == "B" else row for row in rows]


@each_model
@pytest.mark.parametrize("rounds", [1, 6])
@pytest.mark.parametrize("back_m", [1503.1, 1500.05])
def test_a_return_distance(model, rounds, back_m):
    rows = with_way_back([row for n in range(rounds) for row in one_round(12 + n)], back_m)
    results = computed(rows, model)
    for table in (results.lines, results.epochs):
        assert table[f"{S}_u"].min() >= (back_m - 1500) / 2
        assert table[f"{S}_u"].max() == pytest.approx((back_m - 1500) / 2, abs=0.002)


def test_reductions_and_exports_carry_the_disagreement():
    results = computed(with_way_back(one_round(), 1503.1))
    assert results.lines["horizontal_distance_m_u"][0] >= 1.549
    exported = results.render("starnet").decode()
    assert re.search(r"1501\.549\d* +1\.55", exported)


@each_model
@pytest.mark.parametrize("rounds", [1, 2, 6])
@pytest.mark.parametrize(
    ("wrong", "names"),
    [
        ({"distance_m": 1503.1}, (S, DH)),
        ({"distance_m": 1500.012}, (S,)),
        ({"z_deg": 360 - 85.1}, (DH, N_BAR, S)),
        ({"N": 268.338}, (N_BAR, S)),
    ],
    ids=["distance", "12 mm", "angle", "N"],
)
def test_the_uncertainty_reaches_the_result_without_the_wrong_face(model, rounds, wrong, names):
    right, found = (
        line([row for n in range(rounds) for row in one_round(12 + n, 85, **cells)], model)
        for cells in ({}, wrong)
    )
    assert "readings_disagree" in found["flags"]
    assert "readings_disagree" not in right["flags"]
    for name in names:
        assert abs(found[name] - right[name]) <= 1.5 * found[f"{name}_u"]
    assert found[f"{names[0]}_u"] > 1.5 * right[f"{names[0]}_u"]


def test_the_parts_of_an_uncertainty_still_add_up():
    (epoch,) = computed(one_round(distance_m=1503.1, z_deg=270, N=260)).epochs.to_dicts()
    for name in (S, DH, N_BAR):
        parts = [u for key, u in epoch.items() if key.startswith(f"{name}_u_")]
        assert math.hypot(*parts) == pytest.approx(epoch[f"{name}_u"])


def test_a_face_is_compared_with_the_index_error_of_the_other_rounds():
    """An index error of 60″ cancels. In the last round, face II is 1′ off besides."""
    rows = [row for n in range(4) for row in one_round(12 + n)]
    rows = [row | {"z_deg": row["z_deg"] + 60 / 3600} for row in rows]
    assert "readings_disagree" not in line(rows)["flags"]
    rows[-1]["z_deg"] -= 1 / 60
    epochs = computed(rows).epochs
    assert epochs["flags"].list.contains("readings_disagree").to_list() == [False] * 3 + [True]
    assert epochs[f"{DH}_u"][-1] >= 1500 * math.radians(1 / 60) / 4


@pytest.mark.parametrize(
    ("old", "new", "name", "least_u_m"),
    [("4454.2", "4457.3", S, 1.55), ("89.0551", "89.0751", DH, 4454.2 * math.radians(1 / 60) / 2)],
)
def test_repeats_within_a_set_up_without_times(old, new, name, least_u_m):
    text = m5(set_up("A", rounds=2), set_up("B", rounds=2)).replace(old, new, 1)
    assert line(text.encode())[f"{name}_u"] >= least_u_m


@each_model
@pytest.mark.parametrize("each", [1, 2, 5])
def test_whole_epochs_that_disagree(model, each):
    rows = [
        row | {"distance_m": 1500 + 3.1 * (n % 2)}
        for n in range(2 * each)
        for row in one_round(10 + n)
    ]
    assert line(rows, model)[f"{S}_u"] >= 1.549


def test_one_wrong_epoch_that_is_not_pooled_leaves_the_line_precise():
    rows = [row for n in range(6) for row in one_round(12 + n)] + one_round(18, distance_m=1503.1)
    found = line(rows)
    assert (found[S], found[f"{S}_u"]) == (
        pytest.approx(1500, abs=0.005),
        pytest.approx(0, abs=0.01),
    )


def test_a_corrected_value_loses_its_spread():
    def spreads(**cells):
        source = Source("sights.csv", as_csv(one_round(distance_m=1503.1)))
        edits = {name: pl.lit(value) for name, value in cells.items()}
        epochs = read_campaign([source], {}, lambda read: read.with_columns(**edits)).epochs
        return epochs["distance_spread1_m"][0]

    assert spreads(distance2_m=1500.001) == pytest.approx(1.55)
    assert spreads(distance_m=1500.0) is None


def test_the_layered_model_takes_a_scatter_of_a_few_ppm_for_the_air():
    """Eight epochs, each 4 ppm off, give a mean that is 4/√7 ppm uncertain, as in method 1."""
    rows = [
        row | {"distance_m": 1500 + 0.006 * (-1) ** n}
        for n in range(8)
        for row in one_round(10 + n)
    ]
    exact = {"sigma_distance_mm": 0, "sigma_distance_ppm": 0, "sigma_N": 0}
    settings = {"instrument": "leica", "path_model": "layered", **exact}
    (u_m,) = nbar.compute(as_csv(rows), settings=settings).lines[f"{S}_u"]
    assert u_m == pytest.approx(0.006 / math.sqrt(7), rel=0.1)
