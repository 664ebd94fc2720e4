"""Small campaigns while others use the service. All of it is on loopback, and bounded."""

import math
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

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

_TEAMS, _EACH, _SAMPLES = 20, 100, 200
# δN of the paper's first epoch, and ΣδN² of the other ten: tests/data/paper/expected.csv
_FIRST_CLOSURE, _OTHER_SQUARES = -0.1509, 1.7894


def fairness() -> Iterator[Figure]:
    with service(*AS_SERVE_DOES) as stack:
        surveyors, monitors = stack.team(), stack.team()
        idle_s = [_round_trip_s(surveyors, 0.005) for _ in range(_SAMPLES + 10)][10:]
        busy_s: list[float] = []
        for seed in range(4):
            large = monitors.upload(monitoring_csv(500_000, seed), None, **SETTINGS)
            while monitors.read(large)["status"] in ("queued", "running") and len(busy_s) < 2000:
                busy_s.append(_round_trip_s(surveyors, 0.005))
            if len(busy_s) >= _SAMPLES:
                break
        what = "the paper's campaign beside 500,000 epochs, 95th percentile, against idle"
        yield at_most(3, what, _percentile(busy_s, 95), _percentile(idle_s, 95))
        yield Figure(f"idle: {_percentiles(idle_s)}")
        yield Figure(f"busy: {_percentiles(busy_s)}; {len(busy_s)} samples")


def twenty_teams() -> Iterator[Figure]:
    """Each team waits for one campaign's results before it sends the next."""

    def work(team: Client, number: int) -> list[float]:
        shifts = ((number * _EACH + n) / 1000 for n in range(_EACH))
        return [_round_trip_s(team, 0.1, shift_N) for shift_N in shifts]

    for workers in (1, 2):
        with service(*["worker --concurrency=1"] * workers, "sweep") as stack:
            teams = [stack.team() for _ in range(_TEAMS)]
            _round_trip_s(stack.team(), 0.1)
            began_s, used_s = time.perf_counter(), _processor_s()
            with ThreadPoolExecutor(_TEAMS) as pool:
                times_s = [s for each in pool.map(work, teams, range(_TEAMS)) for s in each]
            rate = len(times_s) / (time.perf_counter() - began_s)
            stored = stack.value("SELECT count(*) - 1 FROM summaries")
            faults = sum(entry["status"] >= 500 for entry in stack.logged(message="request"))
            text = f"worker processes: {workers}; {stored} of 2000 done and right, {faults} 5xx"
            yield Figure(text, stored == _TEAMS * _EACH and not faults)
            yield Figure(f"{rate:.1f} campaigns a second; {_percentiles(times_s)}")
            each_ms = {k: 1000 * (s - used_s[k]) / stored for k, s in _processor_s().items()}
            shares = ", ".join(f"{kind} {ms:.0f} ms" for kind, ms in each_ms.items())
            yield Figure(f"processor time for each, with its polling: {shares}")


def _processor_s() -> dict[str, float]:
    used_s = dict.fromkeys(KINDS, 0.0)
    for kind, process in our_processes():
        with suppress(psutil.Error):
            used_s[kind] += sum(process.cpu_times()[:4])
    return used_s


def _round_trip_s(team: Client, pause_s: float, shift_N: float = 0) -> float:
    """Upload to results. The shift of one N₁ gives each campaign an m_N of its own."""
    content = PAPER.read_bytes().replace(b"287.8", b"%.3f" % (287.8 + shift_N))
    began_s = time.perf_counter()
    campaign = team.upload(content)
    team.wait(campaign, pause_s)
    m_N = team.read(f"{campaign}/results")["summary"]["m_N"]
    took_s = time.perf_counter() - began_s
    if abs(m_N - math.sqrt(((_FIRST_CLOSURE + shift_N) ** 2 + _OTHER_SQUARES) / 22)) > 5e-5:
        raise AssertionError(f"{campaign} has the wrong m_N, {m_N}")
    return took_s


def _percentile(times_s: list[float], rank: int) -> float:
    return statistics.quantiles(times_s, n=100)[rank - 1]


def _percentiles(times_s: list[float]) -> str:
    return ", ".join(f"p{n} {1000 * _percentile(times_s, n):.0f} ms" for n in (50, 95, 99))
