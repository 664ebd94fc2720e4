"""Timing, figures and their limits, and a service to measure."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from nbar_cli.processes import Child
from tests.support.stack import Stack, running_stack

PAPER = Path(__file__).parents[1] / "examples" / "paper" / "campaign.csv"
KINDS = ("api", "worker", "postgres")
AS_SERVE_DOES = ("worker --queue=small", "worker --queue=large --concurrency=1", "sweep")
ABOUT_LINEAR = 20
"""Ten times the work may take this many times as long. A quadratic step would give 100."""


@dataclass(frozen=True)
class Figure:
    text: str
    met: bool | None = None  # None where the figure has no limit

    def __str__(self) -> str:
        return f"{ {True: 'ok', False: 'FAILED', None: ''}[self.met]:<7}{self.text}"


def at_most(times: float, what: str, ours_s: float, base_s: float) -> Figure:
    ratio = ours_s / base_s
    text = f"{what}: {ratio:.2f} times (at most {times:g}); {ours_s:.4g} s against {base_s:.4g} s"
    return Figure(text, ratio <= times)


def faster(times: float, what: str, ours_s: float, peer_s: float) -> Figure:
    ratio = peer_s / ours_s
    text = f"{what}: {ratio:.1f} times faster (at least {times:g})"
    return Figure(f"{text}; {ours_s:.4g} s against {peer_s:.4g} s", ratio >= times)


def seconds(work: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


def medians_s(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The works take turns, after one round to warm up, so that a slow spell hits them alike."""
    times_s = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times_s[1:], strict=True)]


def our_processes(kinds: Sequence[str] = KINDS) -> Iterator[tuple[str, psutil.Process]]:
    """Each process of the service, with its kind."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            words = {child.name(), *(Path(word).stem for word in child.cmdline())}
            yield from ((kind, child) for kind in kinds if kind in words)


@contextmanager
def service(*parts: str) -> Iterator[Stack]:
    with (
        tempfile.TemporaryDirectory(prefix="nbar-bench-") as folder,
        running_stack(Path(folder), *parts, child=Child) as stack,
    ):
        yield stack
