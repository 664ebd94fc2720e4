"""What each plot draws, against the JSON."""

import math
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import nbar
from nbar.i18n.language import ENGLISH
from nbar.output.reports import plots
from nbar.output.reports.plots import drawing, history
from tests.output.reports import readers
from tests.output.reports.campaigns import changed, full, on_a_grid
from tests.support.files import EPOCH, as_csv, compute


def drawn(name, results):
    axes = Figure(layout="constrained").subplots()
    plots.draw(axes, name, results._results, ENGLISH)
    return axes


def curve(axes, label):
    (found,) = (line for line in axes.lines if line.get_label().strip().startswith(label))
    return list(found.get_xdata()), list(found.get_ydata())


def counted(field, line=None):
    epochs = full().to_dict()["epochs"]
    return [e[field] for e in epochs if not e["excluded"] and line in (None, e["line"])]


def bars(axes):
    """The middle of each error bar, and half its length."""
    ends = np.array([(low, high) for (_, low), (_, high) in axes.collections[0].get_segments()])
    return list(ends.mean(axis=1)), list((ends[:, 1] - ends[:, 0]) / 2)


def test_k_stands_at_its_local_hour():
    hours, k = curve(drawn("k", full()), "Yew – Ash")
    assert hours == pytest.approx([11.25, 19 + 40 / 60])
    assert k == counted("k", line=2)


def test_the_refined_mean_has_bars_of_twice_its_uncertainty():
    axes = drawn("refractivity", full())
    assert curve(axes, "N₁") == (counted("epoch"), counted("N1"))
    assert curve(axes, "N₂") == (counted("epoch"), counted("N2"))
    middles, halves = bars(axes)
    assert middles == pytest.approx(counted("refined_N_bar"))
    assert halves == pytest.approx([2 * u for u in counted("refined_N_bar_u")])


def test_the_band_of_the_closures_is_twice_their_root_mean_square():
    axes, closures = drawn("closure", full()), counted("closure_N")
    assert curve(axes, "δN") == (counted("epoch"), closures)
    rms = math.hypot(*closures) / math.sqrt(len(closures))
    band = axes.patches[0]
    assert (band.get_y(), band.get_height()) == pytest.approx((-2 * rms, 4 * rms))


def test_the_map_has_east_to_the_right_and_north_up():
    stations = on_a_grid().to_dict()["stations"]
    places = {text.get_text(): text.xy for text in drawn("network", on_a_grid()).texts}
    for station in stations:
        north_deg, east_deg = (
            station[f] - stations[0][f] for f in ("latitude_deg", "longitude_deg")
        )
        east_km = 111.3 * east_deg * math.cos(math.radians(station["latitude_deg"]))
        assert places[station["name"]] == pytest.approx((east_km, 111.2 * north_deg), abs=0.1)


@pytest.mark.parametrize("kind", ["displayed", "corrected"])
def test_each_epochs_distance_is_drawn_in_mm_from_the_value_that_the_legend_gives(kind):
    distances_m = np.array(counted(f"{kind}_distance_m", line=2))
    zero_m = distances_m.mean() if kind == "displayed" else full().lines["corrected_distance_m"][1]
    times, changes_mm = curve(drawn("distances-2", full()), f"{kind}: {zero_m:.4f} m")
    assert times == [np.datetime64("2025-06-01T11:15"), np.datetime64("2025-06-02T19:40")]
    assert changes_mm == pytest.approx(1000 * (distances_m - zero_m))


def hill(start, end):
    """From A the ground falls to a valley at a quarter of the line, and then rises to B."""
    points = [(0, 200.0), (1113.55, 150.0), (4454.2, 261.2)]
    if start == "B":
        points = [(4454.2 - along_m, ground_m) for along_m, ground_m in points[::-1]]
    return as_csv([{"from": start, "to": end, "along_m": a, "ground_m": g} for a, g in points])


@pytest.mark.parametrize("ends", ["AB", "BA"])
def test_the_profile_has_the_beam_over_the_terrain_whichever_way_that_was_given(ends):
    tower = {"above_ground1_m": 1.5, "above_ground2_m": 12.0}
    back = {"from": "B", "to": "A", "z1_deg": EPOCH["z2_deg"], "z2_deg": EPOCH["z1_deg"]}
    back |= {"above_ground1_m": 12.0, "above_ground2_m": 1.5, "N1": 299.9, "N2": 301.3}
    results = nbar.compute(as_csv([EPOCH | tower, EPOCH | back]), terrain=hill(*ends))
    axes, rise_m = drawn("profile-1", results), results.lines["height_difference_m"][0]
    along_km, beam_m = curve(axes, "beam")
    assert along_km == pytest.approx([0, 1.1135, 4.4542], abs=0.002)
    assert (beam_m[0], beam_m[-1]) == pytest.approx((0, rise_m))
    assert curve(axes, "ground")[1] == pytest.approx([-1.5, -51.5, rise_m - 12], abs=0.1)
    assert (axes.get_title("left"), axes.get_title("right")) == ("A", "B")


def test_a_ground_that_was_only_assumed_is_not_drawn():
    points = [(0, 200), (500, 190), (1000, 170), (2200, None), (4454.2, 271.6)]
    profile = as_csv([{"from": "A", "to": "B", "along_m": a, "ground_m": g} for a, g in points])
    axes = drawn("profile-1", nbar.compute(as_csv([EPOCH]), terrain=profile))
    assert axes.get_legend_handles_labels()[1] == ["beam", "ground not known"]
    assert np.ptp(curve(axes, "ground not known")[1]) == 0


@pytest.mark.parametrize(
    ("terrain", "model", "has_profile"),
    [(hill(*"AB"), "ground", True), (None, "ground", False), (hill(*"AB"), "layered", False)],
)
def test_only_terrain_that_the_method_used_has_a_profile(terrain, model, has_profile):
    results = nbar.compute(as_csv([EPOCH]), terrain=terrain, settings={"path_model": model})
    assert readers.says(results, "html", "The beam over") == has_profile


def test_the_plan_marks_the_line_on_which_a_check_failed():
    lines = on_a_grid()._results.lines
    flags = ["short_line", "implausible_k", *[""] * (lines.height - 2)]
    summary = on_a_grid().summary | {"flags": {"short_line": 1, "implausible_k": 1}}
    axes = drawn(
        "network",
        changed(on_a_grid(), lines=lines.with_columns(flags=pl.Series(flags)), summary=summary),
    )
    places = {text.get_text(): list(text.xy) for text in axes.texts}
    (marked,) = (each for each in axes.collections if each.get_label() == "flagged line")
    assert [ends.tolist() for ends in marked.get_segments()] == [
        [places[lines["from"][1]], places[lines["to"][1]]]
    ]


def test_epochs_without_times_are_drawn_by_their_numbers():
    results = compute([EPOCH | {"time": None}] * 2, instrument="leica")
    assert curve(drawn("distances-1", results), "corrected")[0] == [1, 2]


def test_a_history_is_each_visits_change_in_mm_with_bars_of_twice_its_uncertainty():
    def visit(day, longer_m, higher_m, *differs_in):
        return {
            "first_time": datetime(2025, 6, day, tzinfo=UTC),
            "corrected_distance_m": 1000 + (longer_m or 0),
            "distance_change_m": longer_m,
            "distance_change_m_u": longer_m and 0.001,
            "height_difference_m": -5 + (higher_m or 0),
            "height_change_m": higher_m,
            "height_change_m_u": higher_m and 0.02,
            "differs_in": differs_in,
        }

    later = [visit(9, 0.007, 0.03), visit(2, 0.003, 0.02), visit(5, 0.1, 0.1, "method")]
    panels = list(Figure().subplots(2))
    history.draw(panels, [{"visits": [visit(1, None, None)]}, {"visits": later}], ENGLISH)
    hollow = [axes.containers.pop().lines[0] for axes in panels]
    assert [(p.get_ydata()[0], p.get_markerfacecolor()) for p in hollow] == [(100, "white")] * 2
    assert bars(panels[0]) == (pytest.approx([0, 3, 7]), pytest.approx([0, 2, 2]))
    assert bars(panels[1]) == (pytest.approx([0, 20, 30]), pytest.approx([0, 40, 40]))


def test_a_thinned_plot_keeps_its_extremes():
    values = np.random.default_rng(0).normal(size=50_000)
    values[[123, 40_000]] = 9, -9
    kept = drawing.thinned(pl.DataFrame({"k": values}), "k")["k"]
    assert (kept.len(), kept.min(), kept.max()) == (600, -9, 9)


def test_a_report_of_many_lines_draws_a_few_and_says_what_it_left_out():
    results = compute([EPOCH | {"to": f"B{n}"} for n in range(210)] * 2, instrument="leica")
    text = readers.words_of(results, "html")
    assert readers.rendered(results, "html").count(b"<img") == 12 + 3  # and k, N and δN
    assert text.count("Each epoch's distance") == text.count("Limited by") == 1
    assert "Only the first 12 of 210 lines are drawn" in text
