"""How the time to read an instrument's file grows with its size, on synthetic files."""

import statistics
import time
from collections.abc import Iterator
from datetime import timedelta

import nbar
from benchmarks.measuring import ABOUT_LINEAR, Figure, at_most
from tests.intake.instruments.files import NOON, WRITERS, set_up

LARGE_DAY = 5000  # sights: one every 6 s for eight hours
_ROUNDS = 5  # of two faces, in each set-up


def growth() -> Iterator[Figure]:
    for name in WRITERS:
        day, tenfold = (_file(name, sights) for sights in (LARGE_DAY, 10 * LARGE_DAY))
        _processor_s(day)  # to warm up
        # The two take turns, so that a slow spell of the machine hits them alike.
        turns_s = [(_processor_s(day), _processor_s(tenfold)) for _ in range(3)]
        day_s, tenfold_s = (statistics.median(column) for column in zip(*turns_s, strict=True))
        what = f"{name}, {10 * LARGE_DAY:,} sights to {LARGE_DAY:,}"
        yield at_most(ABOUT_LINEAR, what, tenfold_s, day_s)


def _file(name: str, sights: int) -> bytes:
    """A traverse with one instrument, so that the two ends of each line are an hour apart."""
    setups = [
        set_up(end, NOON + timedelta(hours=2 * n + (end == "B")), (f"P{n}", f"P{n + 1}"), _ROUNDS)
        for n in range(sights // (4 * _ROUNDS))
        for end in "AB"
    ]
    return WRITERS[name](*setups).encode()


def _processor_s(content: bytes) -> float:
    began_s = time.process_time()
    nbar.preview(content, settings={"pair_window_s": 7200})
    return time.process_time() - began_s
