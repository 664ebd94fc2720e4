"""A synthetic series in the service: appends, storage, plots, memory, and the campaigns beside it.

Appends and plots are compared by the processor time of the API, the workers and PostgreSQL.
"""

import statistics
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import polars as pl

from benchmarks import load, memory
from benchmarks.bulk import archive_bytes
from benchmarks.measuring import AS_SERVE_DOES, Figure, at_most, service
from nbar import limits
from tests.support.client import Client, Visitor

_START = date(2022, 1, 3)
_SETTINGS = {"references": "P0,P1,P2,P3", "instrument": "leica", "alarm_displacement_mm": "30"}
_LARGE, _SMALL = (55, 36), (12, 24)  # targets, and rounds a day. The first is La Valette's size.
_YEAR, _TURNS = 365, 7
_APART_S = 10  # between two readings


def growth() -> Iterator[Figure]:
    with service(*AS_SERVE_DOES) as stack:
        team = Client(stack.start_api("--workers=1"), stack.team().token)
        surveyors, visitor = stack.team(), Visitor(team.url, team.token)
        idle_s = [load.round_trip_s(surveyors) for _ in range(110)][10:]
        short, long, busy_s = _Feed(team, *_LARGE), _Feed(team, *_LARGE), list[float]()
        short.append(10)

        with memory.peaks_mib() as peaks:
            for days in (337, 337, 337):  # Each file is nearly as large as an upload may be.
                long.send(days)
                while team.read(long.path)["status"] != "done" and len(busy_s) < 100:
                    busy_s.append(load.round_trip_s(surveyors))
                sights = long.done()["sight_count"]
        yield _within_the_bound(f"{sights:,} sights in three files, upload to done", peaks)
        what = "the paper's campaign beside that, 95th percentile, against idle"
        yield at_most(5, what, load.percentile(busy_s, 95), load.percentile(idle_s, 95))
        appends_s = _processor_medians_s(partial(long.append, 1), partial(short.append, 1))
        yield at_most(1.5, "a day's append, 2,000,000 sights stored against 20,000", *appends_s)

        def plot(days: int) -> None:
            visitor.open(f"{long.path}/target/parts.svg?name=P9&days={days}").raise_for_status()

        def results(days: int, **query: str) -> None:
            period = {"from": str(_START + timedelta(days=long.days - days))}
            team.get(f"{long.path}/results", **period, **query).raise_for_status()

        def report(days: int) -> None:
            results(days, target="P9", format="html")

        for what, work in (("a target's plot", plot), ("a target's HTML report", report)):
            times_s = _processor_medians_s(partial(work, _YEAR), partial(work, 30))
            yield at_most(3, f"{what}, a year against a month", *times_s)
        for name in ("csv", "html"):
            with memory.peaks_mib(("api",)) as peaks:
                used_s = _processor_s(partial(results, 500, format=name))
            yield _within_the_bound(f"{name} of 990,000 sights in {used_s:.0f} s", peaks)


def storage() -> Iterator[Figure]:
    """On a small site, where what each append adds weighs most. Nothing is vacuumed by hand."""
    grown_bytes = []
    for days in (_YEAR, 1):
        with service(*AS_SERVE_DOES) as stack:
            feed, empty_bytes = _Feed(stack.team(), *_SMALL), archive_bytes(stack)
            while feed.days < _YEAR:
                sights = feed.append(days)["sight_count"]
            grown_bytes.append(archive_bytes(stack) - empty_bytes)
    once, daily = (size / sights for size in grown_bytes)
    text = f"a year of daily appends against one upload: {daily / once:.2f} times (at most 1.2)"
    yield Figure(f"{text}; {daily:.0f} bytes a sight against {once:.0f}", daily <= 1.2 * once)


class _Feed:
    """Prisms that stand still, sighted in two faces."""

    def __init__(self, team: Client, targets: int, rounds: int) -> None:
        self.team, self.targets, self.rounds = team, targets, rounds
        self.path, self.days, self._numbers = "", 0, count()

    def append(self, days: int) -> Any:
        self.send(days)
        return self.done()

    def send(self, days: int) -> None:
        content = pl.concat(self._day(self.days + n) for n in range(days)).write_csv().encode()
        assert len(content) <= limits.UPLOAD_BYTES
        files, self.days = {"file": (f"{next(self._numbers)}.csv", content)}, self.days + days
        route = f"{self.path}/files" if self.path else "/series"
        answer = self.team.post(route, files=files, data=_SETTINGS)
        answer.raise_for_status()
        self.path = f"/series/{answer.json()['id']}"

    def done(self) -> Any:
        while True:
            found = self.team.request("GET", self.path, headers={"Prefer": "wait=60"}).json()
            if found["status"] not in ("queued", "running"):
                assert found["status"] == "done", found["error"]
                return found

    def _day(self, day: int) -> pl.DataFrame:
        turn, target, face = np.indices((self.rounds, self.targets, 2)).reshape(3, -1)
        second = 86_400 * (day + turn / self.rounds) + _APART_S * (2 * target + face)
        noise = np.random.default_rng(day).normal(0, [[2e-4], [2e-4], [2e-4]], (3, len(turn)))
        t_c = 10 + 3 * np.sin(2 * np.pi * second / 86_400)
        z_deg = 84 + target % 7 + noise[1]
        return pl.DataFrame(
            {
                "station": "Pillar",
                "target": [f"P{number}" for number in target],
                "time": (np.datetime64(_START) + second.astype("timedelta64[s]")).astype(str),
                "distance_m": ((400 + 150 * (target % 9)) * (1 - t_c * 1e-6) + noise[0]).round(4),
                "z_deg": np.where(face, 360 - z_deg, z_deg).round(5),
                "direction_deg": ((83 * target + 180 * face + noise[2]) % 360).round(5),
                "t_c": t_c.round(1),
                "p_hpa": (950 + np.sin(second / 50_000)).round(1),
            }
        )


def _processor_s(work: Callable[[], object]) -> float:
    before_s = sum(load.processor_s().values())
    work()
    return sum(load.processor_s().values()) - before_s


def _processor_medians_s(*works: Callable[[], object]) -> list[float]:
    """The works take turns, after one round to warm up."""
    times_s = [[_processor_s(work) for work in works] for _ in range(_TURNS + 1)]
    return [statistics.median(column) for column in zip(*times_s[1:], strict=True)]


def _within_the_bound(what: str, peaks: dict[str, int]) -> Figure:
    text = ", ".join(f"{kind} {mib} MiB" for kind, mib in peaks.items())
    return Figure(f"{what}: {text} (at most 1024)", max(peaks.values()) <= 1024)
