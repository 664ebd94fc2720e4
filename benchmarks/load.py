"""Small campaigns while others use the service. All of it is on loopback, and bounded."""

import math
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import psutil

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

_TEAMS, _EACH, _SAMPLES = 20, 25, 200
_MOST_PROCESSOR_S = 0.25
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
        yield at_most(5, what, percentile(busy_s, 95), percentile(idle_s, 95))
        yield Figure(f"idle: {percentiles(idle_s)}")
        yield Figure(f"busy: {percentiles(busy_s)}; {len(busy_s)} samples")


def twenty_teams() -> Iterator[Figure]:
    """Each team waits for one campaign's results before it sends the next."""
    with service("worker", "sweep") as stack:
        teams = [stack.team() for _ in range(_TEAMS)]
        _send(teams, range(_EACH, _EACH + 3))  # to warm up
        began_s, before_s = time.perf_counter(), processor_s()
        times_s = _send(teams, range(_EACH))
        rate = len(times_s) / (time.perf_counter() - began_s)
        each_s = {kind: (s - before_s[kind]) / len(times_s) for kind, s in processor_s().items()}
        faults = sum(entry["status"] >= 500 for entry in stack.logged(message="request"))

    yield Figure(f"{rate:.1f} campaigns a second; {percentiles(times_s)}")
    shares = ", ".join(f"{kind} {1000 * s:.0f} ms" for kind, s in each_s.items())
    text = f"processor time for each: {shares} (at most {1000 * _MOST_PROCESSOR_S:.0f} in all)"
    yield Figure(text, sum(each_s.values()) <= _MOST_PROCESSOR_S)
    yield Figure(f"every m_N was right; {faults} answers were 5xx", not faults)


def _send(teams: list[Client], turns: range) -> list[float]:
    """Each team sends one campaign in each turn. No two campaigns are the same."""

    def work(team: Client, number: int) -> list[float]:
        return [round_trip_s(team, (turn * _TEAMS + number) / 1000) for turn in turns]

    with ThreadPoolExecutor(_TEAMS) as pool:
        return [s for own in pool.map(work, teams, range(_TEAMS)) for s in own]


def processor_s() -> dict[str, float]:
    used_s = dict.fromkeys(KINDS, 0.0)
    for kind, process in our_processes():
        with suppress(psutil.Error):
            used_s[kind] += sum(process.cpu_times()[:4])
    return used_s


def results_when_done(team: Client, campaign: str) -> Any:
    while True:
        answer = team.request("GET", f"{campaign}/results", headers={"Prefer": "wait=60"})
        if answer.status_code != 409 or "Retry-After" not in answer.headers:
            answer.raise_for_status()
            return answer.json()


def round_trip_s(team: Client, shift_N: float = 0) -> float:
    """Upload to results. The shift of one N₁ gives each campaign an m_N of its own."""
    content = PAPER.read_bytes().replace(b"287.8", b"%.3f" % (287.8 + shift_N))
    began_s = time.perf_counter()
    campaign = team.upload(content)
    m_N = results_when_done(team, campaign)["summary"]["m_N"]
    took_s = time.perf_counter() - began_s
    if abs(m_N - math.sqrt(((_FIRST_CLOSURE + shift_N) ** 2 + _OTHER_SQUARES) / 22)) > 5e-5:
        raise AssertionError(f"{campaign} has the wrong m_N, {m_N}")
    return took_s


def percentile(times_s: list[float], rank: int) -> float:
    return statistics.quantiles(times_s, n=100, method="inclusive")[rank - 1]


def percentiles(times_s: list[float]) -> str:
    return ", ".join(f"p{n} {1000 * percentile(times_s, n):.0f} ms" for n in (50, 95, 99))
