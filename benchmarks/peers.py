"""Without a server: against GeodePy, and against importing our own foundations."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from geodepy import survey

from benchmarks.measuring import ABOUT_LINEAR, PAPER, Figure, at_most, faster, medians_s
from benchmarks.monitoring import SETTINGS, monitoring_csv
from nbar import pipeline
from nbar.intake.campaign import read_campaign
from nbar.method.arrays import Floats
from nbar.method.blocks import in_blocks
from nbar.method.humidity import saturation_in_air_hpa
from nbar.method.refractivity import group_N
from nbar.model.campaign import ParsedCampaign
from nbar.model.sources import Source

_POINTS = 100_000


def _geodepy_N(t_c: float, p_hpa: float, rh_pct: float) -> float:
    e_hpa = survey.humidity2part_water_vapour_press(rh_pct, t_c)
    return float(survey.group_refractivity(0.658, t_c, p_hpa, e_hpa, 420)) / 100


def refractivity() -> Iterator[Figure]:
    weather = np.random.default_rng(0).uniform((-40, 600, 0), (50, 1100, 100), (_POINTS, 3))
    weather, rows = weather.T.copy(), weather.tolist()

    def ciddor_N(t_c: Floats, p_hpa: Floats, rh_pct: Floats) -> Floats:
        e_hpa = rh_pct / 100 * saturation_in_air_hpa(t_c, p_hpa)
        return group_N("ciddor", 658, t_c, p_hpa, e_hpa, 420)

    def ours() -> Floats:
        return in_blocks(ciddor_N, _POINTS, *weather)  # as the method calls it

    def theirs() -> list[float]:
        return [_geodepy_N(*row) for row in rows]

    yield faster(20, "Ciddor at 100,000 points, against GeodePy", *medians_s(5, ours, theirs))
    worst_ppm = np.abs(ours() - theirs()).max()
    yield Figure(
        f"largest difference: {worst_ppm:.4f} ppm (at most 0.003)", bool(worst_ppm <= 0.003)
    )


def _on_lines(campaign: ParsedCampaign, epochs: int, lines: int) -> ParsedCampaign:
    """The first epochs of the campaign, dealt out to lines that are each observed once an hour."""
    n = pl.int_range(epochs)
    dealt = campaign.epochs.head(epochs).with_columns(
        to=(n % lines).cast(pl.String), time=pl.first("time") + pl.duration(hours=n // lines)
    )
    return replace(campaign, epochs=dealt)


def computation() -> Iterator[Figure]:
    year = read_campaign([Source("year.csv", monitoring_csv(_POINTS))], SETTINGS)
    rows = year.epochs.select("distance_m", "^(t|p|rh)[12]_(c|hpa|pct)$").to_dicts()
    constants = survey.first_vel_params(0.658, None, 1.000286338)

    def theirs() -> None:
        for row in rows:
            near = row["t1_c"], row["p1_hpa"], row["rh1_pct"]
            _geodepy_N(*near)
            _geodepy_N(row["t2_c"], row["p2_hpa"], row["rh2_pct"])
            survey.first_vel_corrn(row["distance_m"], constants, *near)

    def ours(epochs: int, lines: int) -> Callable[[], object]:
        return partial(pipeline.compute, _on_lines(year, epochs, lines))

    layered = replace(year, settings=replace(year.settings, path_model="layered"))
    times_s = medians_s(5, partial(pipeline.compute, layered), theirs)
    yield faster(2, "100,000 epochs, layered model, against GeodePy", *times_s)
    times_s = medians_s(5, ours(_POINTS, 100), theirs)
    yield at_most(4, "100,000 epochs on 100 lines, ground model, against GeodePy", *times_s)
    times_s = medians_s(5, ours(_POINTS, 100), ours(_POINTS // 10, 100))
    yield at_most(ABOUT_LINEAR, "the same, against 10,000 epochs on 100 lines", *times_s)
    times_s = medians_s(5, ours(10_000, 10_000), ours(1000, 1000))
    yield at_most(ABOUT_LINEAR, "10,000 lines of one epoch, against 1,000", *times_s)
    times_s = medians_s(3, ours(24_000, 3000), ours(2400, 300))
    yield at_most(ABOUT_LINEAR, "3,000 lines of eight epochs, against 300", *times_s)


def startup() -> Iterator[Figure]:
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    ours = partial(run, [Path(sys.executable).with_name("nbar"), "compute", PAPER])
    floor = partial(run, [sys.executable, "-c", "import numpy, polars"])
    yield at_most(
        4, "nbar compute, against importing NumPy and Polars", *medians_s(15, ours, floor)
    )
