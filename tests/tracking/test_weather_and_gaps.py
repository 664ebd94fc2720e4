import re
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

import nbar
from tests.tracking.site import J, N, Site, as_csv, at, changes, flagged, largest, monitor, said


def test_a_heated_thermometer_is_named_with_its_size_and_moves_nothing():
    results = monitor(Site(days=4, heating_k=8).sights())
    [warning] = said(results, "thermometer")
    assert float(re.search(r"about (\d+) K", warning)[1]) == pytest.approx(8, abs=1.5)
    # 8 K would be 6.5 mm here.
    assert largest(results.rows.filter(target="Middle"), "along_mm") < 1.2


def test_without_references_the_weather_is_applied_as_it_was_read():
    sights = Site(heating_k=8).sights()
    results = monitor(sights, references=[])
    thinner = 1 + 30 / 2 / 9500  # Near is 30 m below the station.
    ppm = J - N * pl.col("p_hpa") / (273.16 + pl.col("t_c")) * thinner
    by_formula = sights.filter(target="Near").select(pl.col("distance_m") * (1 + 1e-6 * ppm))
    near = results.rows.filter(target="Near")
    expected_m = by_formula.to_numpy().reshape(-1, 2).mean(axis=1)
    assert near["corrected_distance_m"].to_numpy() == pytest.approx(expected_m, abs=5e-5)
    assert (near["along_mm"].abs() < 1.96 * near["along_mm_u"]).mean() > 0.9
    assert said(results, "has no references")


def test_without_weather_the_references_hold_the_scale(sights):
    results = nbar.monitor(as_csv(sights.drop("t_c", "p_hpa")), settings={"references": "R1,R2,R3"})
    middle = results.rows.filter(target="Middle")
    assert np.ptp(middle["displayed_distance_m"].to_numpy()) > 0.004
    assert largest(middle, "along_mm") < 1
    assert middle["along_mm_u"].max() < 1.5
    assert middle["corrected_distance_m_u"].min() > 0.02
    assert said(results, "has no weather")


def test_weather_needs_the_meter(sights):
    with pytest.raises(nbar.InputError, match="choose the distance meter"):
        nbar.monitor(as_csv(sights))


def test_a_log_serves_as_the_sights_own_weather_does(sights, plain):
    log = as_csv(sights.select("time", "t_c", "p_hpa"))
    results = monitor(sights.drop("t_c", "p_hpa"), weather=log)
    assert largest(changes(results, plain), "ppm") < 0.01
    assert not flagged(results, "no_weather").height


def test_a_barometer_that_falls_back_to_sea_level_is_not_believed(sights, plain):
    when = pl.col("time").is_between(at(26), at(40))
    results = monitor(sights.with_columns(p_hpa=pl.when(when).then(1013.0).otherwise("p_hpa")))
    assert flagged(results, "no_weather").height == plain.rows.filter(when).height
    assert largest(changes(results, plain), "ppm") < 0.3


def test_weather_that_never_changes_does_not_hold_the_scale():
    sights = Site(days=4).sights().with_columns(t_c=12.0, p_hpa=900.0)
    results = monitor(sights)
    assert said(results, "did not change for hours")
    assert largest(results.rows.filter(target="Middle"), "along_mm") < 1


def test_a_gap_of_weeks_costs_those_sights_alone():
    sights = Site(days=24, shifts=[("Near", 200, (0, 0, -900))]).sights()
    results = monitor(sights.remove(pl.col("time").is_between(at(47.9), at(24 * 23))))
    after = results.rows.filter(pl.col("time") > at(48))
    assert after["flags"].list.len().sum() <= 1  # The gap ends between the faces of a sight.
    assert largest(after.filter(target="Middle"), "along_mm") < 1.5
    assert after.filter(target="Near")["up_mm"].mean() == pytest.approx(-900, abs=1)


def test_hours_without_references_are_marked_and_less_certain(sights):
    when = pl.col("time").is_between(at(26), at(40))
    results = monitor(sights.remove(when & pl.col("target").str.starts_with("R")))
    alone = flagged(results, "no_references").filter(target="Middle")
    assert at(27) < alone["time"].min() < alone["time"].max() < at(39)
    usual = results.rows.filter(pl.col("time") > at(41), target="Middle")
    for part in ("along_mm_u_repeatability", "across_mm_u"):
        assert alone[part].mean() > 1.5 * usual[part].median()
    assert (alone["along_mm"].abs() < 1.96 * alone["along_mm_u"]).all()


def test_one_round_a_day():
    sights = Site(days=12, mm_per_day={"Near": (0, 0, -2)}).sights()
    results = monitor(
        sights.filter((pl.col("time") - timedelta(hours=10)).dt.time() < pl.time(0, 39))
    )
    near = results.targets.row(0, named=True)
    assert (near["target"], near["state"]) == ("Near", "moving")
    assert near["up_mm"] == pytest.approx(-22, abs=2 * near["up_mm_u"])
    assert results.rows["flags"].list.len().sum() == 0


def test_certificates_are_applied(sights, plain):
    table = b"kind,serial,additive_constant_mm,scale_ppm\nmeter,M1,2,10\nreflector,P7,-5,"
    results = monitor(sights, equipment=table, equipment_at="Pillar=M1;Near=P7")
    added_mm = 1000 * (results.rows["corrected_distance_m"] - plain.rows["corrected_distance_m"])
    expected_mm = (
        2
        + plain.rows["corrected_distance_m"] / 100
        - 5 * (plain.rows["target"] == "Near").cast(float)
    )
    assert added_mm.to_numpy() == pytest.approx(expected_mm.to_numpy(), abs=0.02)
