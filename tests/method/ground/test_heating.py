"""The sun on the thermometers, on the closed-form line to a tower."""

import math
from datetime import datetime, timedelta

import pytest

import nbar
from tests.method.ground import tower
from tests.method.ground.tower import LENGTH_M, compute, day, epoch, first_epoch, line
from tests.support.files import as_csv

S = "corrected_distance_m"
PASSIVE = {"radiation_shield": None}
N_PER_K = 280 / 288.15


def heated(noon_k):
    """The tower's day has its noon at hour 4.5. A warm thermometer gives too small an N."""
    rows = day()
    for hour, row in enumerate(rows):
        for name in ("N1", "N2"):
            row[name] -= N_PER_K * noon_k * max(math.cos(2 * math.pi * (hour - 4.5) / 24), 0)
    return rows


def test_the_shield_widens_an_epochs_uncertainty_by_day_and_hardly_at_night():
    def added_N(layer_N, shield):
        plain, found = (
            first_epoch(epoch(layer_N), radiation_shield=s)["refined_N_bar_u_air"]
            for s in ("ventilated", shield)
        )
        return math.sqrt(found**2 - plain**2)

    assert 0.7 < added_N(-0.4, None) < 1.2 * N_PER_K
    assert added_N(-0.4, "none") == pytest.approx(3 / 1.2 * added_N(-0.4, "passive"), rel=0.01)
    assert added_N(1.5, "passive") < 0.15


def test_a_line_of_one_epoch_has_that_epochs_result():
    results = compute([epoch(-0.4)], **PASSIVE)
    for name in (S, f"{S}_u", "height_difference_m", "height_difference_m_u"):
        assert results.lines[name][0] == pytest.approx(results.epochs[name][0], abs=1e-7)


def test_a_series_finds_the_heating_removes_it_and_says_its_size():
    results = compute(heated(3), **PASSIVE)
    found = results.lines.row(0, named=True)
    assert results.epochs[S][4] - LENGTH_M > 2.5e-6 * LENGTH_M
    assert found[S] == pytest.approx(LENGTH_M, abs=0.2e-6 * LENGTH_M)
    assert found["thermometer_heating_k"] == pytest.approx(3, abs=0.4)
    flagged = {
        n for n, codes in enumerate(results.epochs["flags"]) if "thermometer_heated" in codes
    }
    assert set(range(9)) <= flagged <= set(range(24)) - set(range(13, 21))
    size = f"A – B ({found['thermometer_heating_k']:.1f} K)"
    assert size in results.warnings[-1]
    assert size in " ".join(results.render().decode().split())


def test_without_sun_nothing_is_flagged_and_a_ventilated_thermometer_has_no_estimate():
    results = compute(day(), **PASSIVE)
    assert results.summary["flags"] == {}
    assert abs(results.lines["thermometer_heating_k"][0]) < 0.3
    assert line(day())["thermometer_heating_k"] is None


def test_a_wrong_clock_changes_nothing():
    rows, error = heated(3), timedelta(hours=7, minutes=20)
    late = [
        row | {"time": (datetime.fromisoformat(row["time"]) + error).isoformat()} for row in rows
    ]
    assert line(late, **PASSIVE)[S] == pytest.approx(line(rows, **PASSIVE)[S], abs=1e-9)


@pytest.mark.parametrize(("own", "setting"), [("ventilated", "none"), ("none", "ventilated")])
def test_a_sensors_own_shield_wins_over_the_setting(own, setting):
    row = epoch(-0.4) | {"equipment1": "T1", "equipment2": "T2"}
    sensors = [{"kind": "sensor", "serial": s, "radiation_shield": own} for s in ("T1", "T2")]
    settings = tower.SETTINGS | {"radiation_shield": setting}
    found = nbar.compute(as_csv([row]), equipment=as_csv(sensors), settings=settings)
    expected = first_epoch(epoch(-0.4), radiation_shield=own)
    assert found.epochs["refined_N_bar_u"][0] == pytest.approx(expected["refined_N_bar_u"])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("sensor", "umbrella")], "ventilated, passive or none"),
        ([("reflector", "none")], "has no such value"),
        ([("sensor", "none"), ("sensor", "passive")], "another shield"),
    ],
)
def test_a_shield_that_makes_no_sense_is_refused(rows, cause):
    items = [{"kind": kind, "serial": "T1", "radiation_shield": shield} for kind, shield in rows]
    with pytest.raises(nbar.InputError, match=cause):
        nbar.compute(as_csv([epoch(0) | {"equipment1": "T1"}]), equipment=as_csv(items))


def test_the_layered_model_knows_no_sun():
    one, other = (
        line(heated(3), path_model="layered", radiation_shield=s) for s in ("none", "ventilated")
    )
    assert one == other
