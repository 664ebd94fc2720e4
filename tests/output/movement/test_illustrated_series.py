from dataclasses import replace
from datetime import timedelta
from hashlib import sha256
from unittest.mock import patch

import numpy as np
import polars as pl
import pytest
from lxml import html
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

from nbar.i18n.language import ENGLISH
from nbar.output.movement import arrows, curves, summary
from nbar.output.movement.series_formats import PLOTTED_COLUMNS, write_series
from tests.output.reports.readers import BLANK, html_lines, pdf_pages
from tests.tracking.site import PRISMS, START, Site, as_csv, at, monitor

MARKUP = "<b>$x^$ #[_a_]"
VELOCITY_MM_A_DAY = (12, -5, 0)  # east, north and up


@pytest.fixture(scope="module")
def sights():
    site = Site(days=3, mm_per_day={"Middle": VELOCITY_MM_A_DAY})
    return site.sights().with_columns(pl.col("target").replace("Near", MARKUP))


@pytest.fixture(scope="module")
def results(sights):
    return monitor(sights, zero_azimuth_deg=0)._results


def with_blank_plots(results, name, lang="en"):
    with (
        patch.object(curves, "drawn", return_value=BLANK),
        patch.object(arrows, "drawn", return_value=BLANK),
    ):
        return b"".join(write_series(results, name, lang))


def captions(results):
    return html.fromstring(with_blank_plots(results, "html")).xpath("//figcaption/text()")


def panels(count):
    return list(Figure().subplots(count, squeeze=False).flat)


def test_html_opens_with_what_moves_the_plan_and_the_references(results, sights):
    needed = results.rows.select("time", "station", "target", *PLOTTED_COLUMNS)
    page = html.fromstring(b"".join(write_series(replace(results, rows=needed), "html")))
    assert page.xpath("//main/*/@id")[:4] == ["verdict", "plan", "references", "targets"]
    verdict = " ".join(page.get_element_by_id("verdict").text_content().split())
    assert "1 of 3 targets" in verdict
    assert "References: 4 in use" in verdict
    speed = float(verdict.split("Middle ")[1].split()[0].removesuffix("References:"))
    assert speed == pytest.approx(13, abs=1)
    assert len(page.xpath("//img")) == 1 + 2 + len(PRISMS)
    assert MARKUP in page.xpath("//td/text()")
    assert MARKUP in page.xpath("//figcaption/text()")
    assert sha256(as_csv(sights)).hexdigest() in page.get_element_by_id("origin").text_content()


def test_the_first_page_of_the_pdf_has_the_answer_in_ukrainian(results):
    pages = pdf_pages(with_blank_plots(results, "pdf", "uk"))
    assert "рухаються цілі: 1 із 3" in pages[0]
    assert "Опорні призми" in pages[0]
    assert MARKUP in "".join(pages)


def test_the_verdict_is_green_only_for_still_targets_and_sound_references(results):
    still = results.targets.filter(pl.col("target") != "Middle")
    creeping = still.with_columns(pl.col("state").replace("sound", "creeping"))
    lost = still.with_columns(pl.col("state").replace("still", "lost"))
    few = [results.stations[0] | {"sound_references": ["R1", "R2"]}]
    assert summary.answer(still, results.stations, ENGLISH).tone == "good"
    for targets, stations in (
        (results.targets, results.stations),
        (creeping, results.stations),
        (lost, results.stations),
        (still, few),
    ):
        assert summary.answer(targets, stations, ENGLISH).tone == "care"


def test_an_arrow_starts_at_its_prism_and_points_the_way_that_it_moved(results):
    (axes,) = panels(1)
    arrows.draw(axes, results.targets, ENGLISH)
    (arrow,) = (one for one in axes.collections if isinstance(one, Quiver))
    assert arrow.XY.tolist() == [pytest.approx(PRISMS["Middle"][:2], abs=0.5)]
    days = 2.5  # from the middle of the baseline's day
    assert (*arrow.U, *arrow.V) == pytest.approx(np.multiply(VELOCITY_MM_A_DAY[:2], days), abs=6)
    assert {text.get_text() for text in axes.texts} == set(results.targets["target"])


def test_a_year_keeps_its_step_its_one_wild_sight_and_its_gap():
    times = pl.datetime_range(START, START + timedelta(days=365), "40m", eager=True)
    mm = np.where(times > at(24 * 100), 3.0, 0.0)
    mm[9000] = -9
    parts = {f"{part}_mm": mm for part in ("along", "across", "up")}
    rows = pl.DataFrame({"time": times, **parts, **{f"{name}_u": 0.5 for name in parts}})
    rows = rows.with_columns(
        corrected_distance_m=700 + pl.col("along_mm") / 1000,
        displayed_distance_m=699.98 + 2 * pl.col("along_mm") / 1000,
    ).filter(~pl.col("time").is_between(at(24 * 30), at(24 * 60)))
    along, *_, distance = every = panels(4)
    curves.draw_parts(every, rows, ENGLISH)
    drawn = along.lines[0].get_ydata()
    assert len(drawn) < 500
    assert set(drawn[~np.isnan(drawn)]) == {0, 3, -9}
    assert np.isnan(drawn).sum() == 1
    assert along.dataLim.intervaly.tolist() == [-10, 4]  # ±2u
    before, after = (line.get_ydata()[-1] for line in distance.lines)
    assert (before, after) == pytest.approx((6, 3))


def test_a_limit_is_drawn_for_the_time_in_which_it_held(results):
    limits = {
        "displacement_mm": [(at(-50), 9.0), (at(-9), 20.0), (at(24), None), (at(48), 2.5)],
        "velocity_mm_per_day": [],
    }
    displacement, velocity = every = panels(2)
    rows = results.rows.filter(target="Middle")
    curves.draw_limited(every, rows, limits, (at(0), at(72)), ENGLISH)
    assert [(*line.get_xdata(), line.get_ydata()[0]) for line in displacement.lines[1:]] == [
        (at(0), at(24), 20),
        (at(48), at(72), 2.5),
    ]
    assert len(velocity.lines) == 1


def test_each_station_has_its_plan_and_many_targets_are_not_all_drawn(results):
    def copies(table):
        return pl.concat(table.with_columns(station=pl.lit(name)) for name in "ABCDE")

    stations = [results.stations[0] | {"station": name} for name in "ABCDE"]
    many = replace(
        results, rows=copies(results.rows), targets=copies(results.targets), stations=stations
    )
    shown = captions(many)
    assert [caption[:8] for caption in shown[:5]] == [f"{name}: Level" for name in "ABCDE"]
    assert "B – Middle" in shown
    lines = " ".join(html_lines(with_blank_plots(many, "html")))
    assert "The fastest 12 of 15 are drawn." in lines
    assert "References, E: 4 in use" in lines


def test_sights_without_directions_have_no_plan_and_one_round_can_be_drawn(sights):
    first_round = sights.head(2 * len(PRISMS)).filter(target="High")
    brief = monitor(first_round.drop("direction_deg"), references=())
    page = html.fromstring(brief.render("html"))
    assert page.xpath("//figcaption/text()") == ["The fastest targets", "High"]
    assert "too short" in page.get_element_by_id("verdict").text_content()


def test_a_period_without_sights_has_only_its_plan(results):
    assert len(captions(replace(results, rows=results.rows.clear()))) == 1
