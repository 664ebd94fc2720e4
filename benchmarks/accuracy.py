"""The errors on synthetic lines that docs/accuracy.md gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from benchmarks.air import campaigns, scoring, trials
from benchmarks.air.campaigns import Campaign
from benchmarks.air.scoring import Errors, Score
from benchmarks.measuring import Figure
from tests.support import rays
from tests.support.scoring import EXACT, NOISY, errors, stored_rays

_GROUND = {"path_model": "ground"}
_TERRAIN = {False: "without terrain", True: "with terrain"}


def figures() -> Iterator[Figure]:
    yield from _reference_sets()
    yield from _own_sets()
    yield from _layered_rays()


def _reference_sets() -> Iterator[Figure]:
    if not scoring.REFERENCE_FOLDER.is_dir():
        yield Figure(f"The reference sets are not in {scoring.REFERENCE_FOLDER}, and are skipped.")
        return
    for name, ratios in scoring.MOST_ERROR_RATIO.items():
        yield from _whole_set(name, Campaign.read(scoring.REFERENCE_FOLDER / name), ratios)
    layered, most = Campaign.read(scoring.REFERENCE_FOLDER / "layered"), scoring.MOST_LAYERED_PPM
    for terrain, label in _TERRAIN.items():
        found = scoring.score(layered, terrain=terrain)
        text = f"layered, {label}: RMS error of S {found.line_S_ppm.rms:.3f} ppm (at most {most})"
        yield Figure(text, found.line_S_ppm.rms <= most)
        yield _summary(f"layered, {label}", found)
    yield from _in_the_sun(Campaign.read(scoring.REFERENCE_FOLDER / "similarity"))


def _own_sets() -> Iterator[Figure]:
    lines = campaigns.make(480, campaigns.HELD_OUT_SEED)
    yield from _whole_set("traced", lines, (None, None))
    parts = {
        kind: scoring.select(lines, pl.col(column) == kind)
        for column in ("ground", "weather")
        for kind in lines.truth[column].unique(maintain_order=True)
    }
    hard = {
        "short and level": campaigns.make(120, campaigns.HELD_OUT_SEED, ("level",)),
        "inversions of 4 to 10 K": campaigns.strong_inversions(300, campaigns.HELD_OUT_SEED),
    }
    for terrain, label in _TERRAIN.items():
        for kind, part in parts.items():
            yield _summary(f"traced, {label}, {kind}", scoring.score(part, terrain=terrain))
        for kind, part in hard.items():
            yield _guarded(f"{kind}, {label}", scoring.score(part, terrain=terrain))
        found = scoring.score(lines, terrain=terrain, known_dh=True)
        yield _summary(f"traced, {label}, Δh known", found)


def _whole_set(
    name: str, campaign: Campaign, most_ratios: tuple[float | None, float | None]
) -> Iterator[Figure]:
    found = scoring.score(campaign, terrain=False, path_model="layered")
    yield _summary(f"{name}, path_model=layered", found)
    for (terrain, label), most_ratio in zip(_TERRAIN.items(), most_ratios, strict=True):
        case, found = f"{name}, {label}", scoring.score(campaign, terrain=terrain)
        text = (
            f"{case}: RMS error of S {found.error_ratio:.3f} times "
            f"the 1995 method's {found.paper_line_S_ppm:.2f} ppm"
        )
        if most_ratio is None:
            yield Figure(text)
        else:
            yield Figure(f"{text} (at most {most_ratio})", found.error_ratio <= most_ratio)
        for what, result in found.results.items():
            yield Figure(f"{case}: {_describe(what, result)}", result.is_honest(terrain=terrain))
        met = found.flagged <= scoring.MOST_CLEAN_FLAGGED
        yield Figure(f"{case}: {found.flagged:.1%} of clean epochs flagged", met)
        for blunder in scoring.BLUNDERS:
            caught = scoring.blunders_caught(campaign, blunder, terrain=terrain)
            met = caught >= scoring.LEAST_BLUNDERS_CAUGHT
            yield Figure(f"{case}: {caught:.1%} of blunders of {blunder} flagged", met)
        for time, part in scoring.day_and_night(campaign).items():
            yield _guarded(f"{case}, {time} alone", scoring.score(part, terrain=terrain))
        yield from _changed(case, campaign, terrain=terrain)


def _changed(case: str, campaign: Campaign, *, terrain: bool) -> Iterator[Figure]:
    for trifle in trials.TRIFLES:
        shift = trials.largest_shift(campaign, trifle, terrain=terrain, **trials.DEFAULT_SHIELD)
        yield Figure(f"{case}: {trifle} moves a line by {shift:.3f}u", shift <= trials.MOST_SHIFT)
    still, moved = (
        trials.lines_flagged(visits, "marks_moved", terrain=terrain, **trials.DEFAULT_SIGMAS)
        for visits in (trials.in_two_visits(campaign, *move) for move in ((0, 0), trials.MOVEMENT))
    )
    met = still <= trials.MOST_FALSE_MOVEMENTS and moved >= trials.LEAST_MOVEMENTS_FOUND[terrain]
    yield Figure(
        f"{case}: marks_moved on {moved:.1%} of moved lines, {still:.1%} of still ones", met
    )


def _in_the_sun(campaign: Campaign) -> Iterator[Figure]:
    options: dict[str, Any] = {"terrain": True, **trials.DEFAULT_SHIELD}
    for noon_k, (most_ppm, least, most) in trials.IN_THE_SUN.items():
        case, heated = f"{noon_k} K of sun", trials.in_several_suns(campaign, noon_k, rounds=5)
        series = trials.series(heated)
        found = scoring.score(series, **options).line_S_ppm
        flagged = trials.lines_flagged(series, "thermometer_heated", **options)
        met = found.rms <= most_ppm and found.coverage >= scoring.LEAST_COVERAGE
        text = f"{case}, series: {_describe('S/ppm', found)}; {flagged:.1%} flagged"
        yield Figure(text, met and least <= flagged <= most)
        for plan in campaigns.PLANS:
            part = scoring.score(scoring.select(heated, pl.col("plan") == plan), **options)
            yield Figure(f"{case}, {plan}: {_describe('S/ppm', part.line_S_ppm)}")


def _guarded(case: str, found: Score) -> Figure:
    """A part of a set has few lines, so its coverage may be lower by chance."""
    covered = min(result.coverage for result in found.results.values())
    met = covered >= scoring.LEAST_COVERAGE_OF_FEW and found.flagged <= scoring.MOST_CLEAN_FLAGGED
    return replace(_summary(case, found), met=met)


def _summary(case: str, found: Score) -> Figure:
    paper = f"1995 method: S {found.paper_line_S_ppm:.2f}, N̄ {found.paper_epoch_N_ppm:.2f} ppm"
    results = (_describe(what, result) for what, result in found.results.items())
    return Figure(f"{case}: {'; '.join(results)}; {found.flagged:.1%} flagged; {paper}")


def _describe(what: str, result: Errors) -> str:
    covered = f"{result.coverage:.1%} within ±1.96u"
    return f"{what} {result.rms:.2f}, {covered}, u {result.u_over_rms:.2f} times the error"


def _layered_rays() -> Iterator[Figure]:
    fresh = rays.trace(5000, seed=1)
    for name, exact, noisy in (
        ("300 stored", stored_rays("exact"), stored_rays("noisy")),
        ("5000 fresh", fresh, rays.with_noise(fresh, seed=2)),
    ):
        cases = {
            "exact, Δh known": errors(exact, EXACT),
            "noisy, Δh known": errors(noisy, NOISY),
            "noisy, Δh unknown": errors(noisy, NOISY, ("known_dh_m",)),
            "noisy, Δh known, N₁ alone": errors(noisy, NOISY, ("N2",)),
            "noisy, Δh unknown, N₁ alone": errors(noisy, NOISY, ("N2", "known_dh_m")),
            "ground model, noisy, Δh known": errors(noisy, NOISY | _GROUND),
            "ground model, noisy, Δh unknown": errors(noisy, NOISY | _GROUND, ("known_dh_m",)),
        }
        for case, found in cases.items():
            yield Figure(
                f"{name}, {case}: RMS {found.paper_rms_ppm:.3f} ppm by the 1995 method, "
                f"{found.refined_rms_ppm:.3f} refined; {found.coverage:.1%} within ±1.96u; "
                f"worst chord {found.worst_chord_mm:.1f} mm; {found.flagged:.1%} flagged"
            )
