"""Monitoring on real sights, and on traced ones. `./run bench` has the whole figures."""

from datetime import UTC, date, datetime

import polars as pl
import pytest

import nbar
from benchmarks import la_valette, one_way
from benchmarks.air import monitored_sites
from tests.support.files import ROOT, reference


def test_la_valette_scatters_less_than_with_the_usual_correction():
    reference("series/la-valette.zip")
    contents = la_valette.files(date(2019, 12, 10))
    others = la_valette.by_other_corrections(contents)
    ours, usual, raw = (
        la_valette.score(rows, others["weather"])
        for rows in (la_valette.by_nbar(contents), others["usual"], others["none"])
    )
    assert raw.along_ppm == pytest.approx((1.82, 1.52), abs=0.03)  # as a separate trial found
    assert (ours.along_ppm <= (0.63, 0.59)).all()
    assert ours.wander_ppm <= 2
    assert (ours.up_arcsec <= usual.up_arcsec).all()
    assert (ours.across_arcsec <= usual.across_arcsec).all()
    assert 0.9 <= ours.held.min() <= ours.held.max() <= 0.99


def test_the_jump_and_the_heated_thermometer_of_la_valette_are_found():
    reference("series/la-valette.zip")
    contents = la_valette.files(last=date(2019, 11, 9))
    results = nbar.monitor(*contents.values(), settings={"references": la_valette.REFERENCES})
    moved = results.rows.filter(pl.col("flags").list.contains("reference_moved"))
    assert "REF0200" in moved["target"]
    assert set(moved["time"].dt.date()) == {date(2019, 11, 7)}
    assert any("thermometer at stLval is heated" in warning for warning in results.warnings)


def test_a_jump_is_not_taken_for_creep_on_the_next_days():
    reference("series/la-valette.zip")
    contents = la_valette.files(date(2019, 12, 22), date(2019, 12, 30))
    plain, time = la_valette.by_nbar(contents), datetime(2019, 12, 27, 1, tzinfo=UTC)
    assert one_way.effect_of_a_jump_ppm(contents, plain, "REF_F02", time) <= 0.5


@pytest.mark.parametrize("site", monitored_sites.LAYOUTS)
def test_the_whole_uncertainty_holds_the_traced_truth(site):
    layout = monitored_sites.LAYOUTS[site]
    found = one_way.errors(layout, *monitored_sites.observe(layout, 6, seed=3))
    assert min(one_way.shares_held(found).values()) >= 0.9
    assert found["along_u"].mean() < 4 * found["along"].pow(2).mean() ** 0.5


def test_the_example_is_what_its_script_writes():
    written = pl.read_csv(monitored_sites.example().encode())
    stored = pl.read_csv(ROOT / "examples" / "monitoring" / "sights.csv")
    assert stored["time"].equals(written["time"])
    assert stored["distance_m"].to_numpy() == pytest.approx(
        written["distance_m"].to_numpy(), abs=2e-4
    )
