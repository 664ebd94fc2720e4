"""Small campaigns while others use the service. All of it is on loopback, and bounded."""

import math
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import psutil

from benchmarks import released
from benchmarks.measuring import (
    AS_SERVE_DOES,
    KINDS,
    PAPER,
    Figure,
    at_most,
    our_processes,
    service,
)
from benchmarks.monitoring import SETTINGS, monitoring_csv
from tests.support.client import Client

_TEAMS, _EACH, _ROUNDS, _SAMPLES = 20, 10, 5, 200
_PAUSES_S = (0.1, 0.3, 0.6)
_PARTS = ("worker", "sweep")
# δN of the paper's first epoch, and ΣδN² of the other ten: tests/data/paper/expected.csv
_FIRST_CLOSURE, _OTHER_SQUARES = -0.1509, 1.7894


def fairness() -> Iterator[Figure]:
    with service(*AS_SERVE_DOES) as stack:
        surveyors, monitors = stack.team(), stack.team()
        idle_s = [round_trip_s(surveyors) for _ in range(_SAMPLES + 10)][10:]
        busy_s: list[float] = []
        for seed in range(4):
            large = monitors.upload(monitoring_csv(500_000, seed), None, **SETTINGS)
            while monitors.read(large)["status"] in ("queued", "running") and len(busy_s) < 2000:
                busy_s.append(round_trip_s(surveyors))
            if len(busy_s) >= _SAMPLES:
                break
        what = "the paper's campaign beside 500,000 epochs, 95th percentile, against idle"
        yield at_most(3, what, _percentile(busy_s, 95), _percentile(idle_s, 95))
        yield Figure(f"idle: {percentiles(idle_s)}")
        yield Figure(f"busy: {percentiles(busy_s)}; {len(busy_s)} samples")


def twenty_teams() -> Iterator[Figure]:
    """Each team waits for one campaign's results before it sends the next.

    The release cannot be asked to wait, so its teams poll. The best of three pauses counts.
    """
    with (
        service(*_PARTS) as stack,
        released.service(_TEAMS, *_PARTS) as (old_stack, old_teams),
    ):
        sides: dict[str, tuple[list[Client], float | None]] = {
            "today": ([stack.team() for _ in range(_TEAMS)], None)
        } | {f"{released.COMMIT}, polling every {s:g} s": (old_teams, s) for s in _PAUSES_S}
        turns = count()
        for teams in (sides["today"][0], old_teams):
            _turn(teams, 0.1, next(turns), each=5)  # to warm up
        rounds = [[_turn(*side, next(turns)) for side in sides.values()] for _ in range(_ROUNDS)]
        requests = (entry for s in (stack, old_stack) for entry in s.logged(message="request"))
        faults = sum(entry["status"] >= 500 for entry in requests)

    rates = {}
    for name, own in zip(sides, zip(*rounds, strict=True), strict=True):
        times_s = [s for turn in own for s in turn.times_s]
        rates[name] = statistics.median(turn.rate for turn in own)
        yield Figure(f"{name}: {rates[name]:.1f} campaigns a second; {percentiles(times_s)}")
        each_ms = {k: 1000 * sum(turn.processor_s[k] for turn in own) / len(times_s) for k in KINDS}
        shares = ", ".join(f"{kind} {ms:.0f} ms" for kind, ms in each_ms.items())
        yield Figure(f"  processor time for each: {shares}")
    ratio = rates.pop("today") / max(rates.values())
    yield Figure(f"against the release at its best: {ratio:.2f} times (at least 2)", ratio >= 2)
    yield Figure(f"every m_N was right; {faults} answers were 5xx", not faults)


@dataclass(frozen=True)
class _Turn:
    rate: float  # campaigns a second
    times_s: list[float]
    processor_s: dict[str, float]


def _turn(teams: list[Client], pause_s: float | None, turn: int, each: int = _EACH) -> _Turn:
    def work(team: Client, number: int) -> list[float]:
        first = (turn * _TEAMS + number) * _EACH
        return [round_trip_s(team, pause_s, (first + n) / 1000) for n in range(each)]

    began_s, used_s = time.perf_counter(), _processor_s()
    with ThreadPoolExecutor(_TEAMS) as pool:
        times_s = [s for own in pool.map(work, teams, range(_TEAMS)) for s in own]
    rate = len(times_s) / (time.perf_counter() - began_s)
    return _Turn(rate, times_s, {kind: s - used_s[kind] for kind, s in _processor_s().items()})


def _processor_s() -> dict[str, float]:
    used_s = dict.fromkeys(KINDS, 0.0)
    for kind, process in our_processes():
        with suppress(psutil.Error):
            used_s[kind] += sum(process.cpu_times()[:4])
    return used_s


def results_when_done(team: Client, campaign: str, pause_s: float | None = None) -> Any:
    """With `Prefer: wait`, or else by polling after each pause."""
    headers = {} if pause_s else {"Prefer": "wait=60"}
    while True:
        time.sleep(pause_s or 0)
        answer = team.request("GET", f"{campaign}/results", headers=headers)
        if answer.status_code != 409 or "Retry-After" not in answer.headers:
            answer.raise_for_status()
            return answer.json()


def round_trip_s(team: Client, pause_s: float | None = None, shift_N: float = 0) -> float:
    """Upload to results. The shift of one N₁ gives each campaign an m_N of its own."""
    content = PAPER.read_bytes().replace(b"287.8", b"%.3f" % (287.8 + shift_N))
    began_s = time.perf_counter()
    campaign = team.upload(content)
    m_N = results_when_done(team, campaign, pause_s)["summary"]["m_N"]
    took_s = time.perf_counter() - began_s
    if abs(m_N - math.sqrt(((_FIRST_CLOSURE + shift_N) ** 2 + _OTHER_SQUARES) / 22)) > 5e-5:
        raise AssertionError(f"{campaign} has the wrong m_N, {m_N}")
    return took_s


def _percentile(times_s: list[float], rank: int) -> float:
    return statistics.quantiles(times_s, n=100, method="inclusive")[rank - 1]


def percentiles(times_s: list[float]) -> str:
    return ", ".join(f"p{n} {1000 * _percentile(times_s, n):.0f} ms" for n in (50, 95, 99))
