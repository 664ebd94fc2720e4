"""The memory of the largest campaigns: one request at a time, and many at once."""

import re
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks import load
from benchmarks.measuring import AS_SERVE_DOES, KINDS, Figure, our_processes, seconds, service
from benchmarks.monitoring import SETTINGS, monitoring_csv
from nbar import limits
from nbar.limits import MIB
from nbar_cli import processes
from tests.support.client import Client, Visitor

_ONE_REQUEST_MIB = 768
_BOUND_MIB = 1024  # of one API process, as docs/performance.md states it
_AT_ONCE = 8
_UNPAIRED, _READERS = 400_000, 4
_PAGES = (
    "revisions/1/report/csv",
    "revisions/1/report/json",
    "revisions/1/report/text",
    "revisions/1/report/html",
    "revisions/1/plots/k.svg",
    "revisions/1/files/1",
    "?page=2000",
    "comparison?before=1&after=2",
)


def one_at_a_time() -> Iterator[Figure]:
    with service(*AS_SERVE_DOES) as stack:
        team, content = stack.team(), monitoring_csv(limits.EPOCHS)
        visitor = Visitor(stack.url, team.token)

        def measured(what: str, work: Callable[[], object]) -> Figure:
            with peaks_mib() as peaks:
                took_s = seconds(work)
            text = ", ".join(f"{kind} {mib} MiB" for kind, mib in peaks.items())
            text = f"{what}: {took_s:.1f} s; {text} (at most {_ONE_REQUEST_MIB})"
            return Figure(text, max(peaks.values()) <= _ONE_REQUEST_MIB)

        def edit() -> None:
            cell = {"epoch": 5, "column": "t1_c", "value": 12.34}
            team.revise(campaign, reason="misread", edits=[cell])
            load.results_when_done(team, campaign)

        def upload() -> None:
            load.results_when_done(team, team.upload(content, None, **SETTINGS))

        yield measured("500,000 epochs, upload to done", upload)
        campaign = f"/campaigns/{team.read('/campaigns')['campaigns'][0]['id']}"
        yield measured("a revision with an edit, to done", edit)
        for page in _PAGES:
            path = f"{campaign}/{page}".replace("/?", "?")
            yield measured(page, partial(_download, visitor, path))


def other_kinds() -> Iterator[Figure]:
    """The largest uploads that are no CSV of epochs, and the largest PDF and workbook."""
    with service(*AS_SERVE_DOES) as stack:
        team = Client(stack.start_api("--workers=1"), stack.team().token)
        visitor = Visitor(team.url, team.token)

        def measured(what: str, work: Callable[[], object], most_mib: int) -> Figure:
            with peaks_mib(("api", "pdf_child", "worker")) as peaks:
                took_s = seconds(work)
            text = ", ".join(f"{kind} {mib} MiB" for kind, mib in peaks.items() if mib)
            text = f"{what}: {took_s:.1f} s; {text} (at most {most_mib})"
            return Figure(text, max(peaks.values()) <= most_mib)

        def upload(what: str, content: bytes, most_mib: int) -> Figure:
            def work() -> None:
                load.results_when_done(team, team.upload(content, None, **SETTINGS))

            return measured(f"{what} in {len(content) // MIB} MiB, upload to done", work, most_mib)

        table = pl.read_csv(monitoring_csv(limits.EPOCHS))
        yield upload("500,000 epochs as JSON", table.write_json().encode(), _ONE_REQUEST_MIB)
        # A PDF of 500 epochs is the largest that has tags for screen readers.
        for name, epochs in (
            ("pdf", 500),
            ("pdf", limits.PDF_EPOCHS),
            ("xlsx", limits.XLSX_EPOCHS),
        ):
            campaign = team.computed(monitoring_csv(epochs), None, **SETTINGS)
            path = f"{campaign}/revisions/1/report/{name}"
            download = partial(_download, visitor, path)
            yield measured(f"{name} of {epochs:,} epochs", download, _ONE_REQUEST_MIB)
        yield upload("2,000,000 sights", _as_sights(table), _BOUND_MIB)


def many_at_once() -> Iterator[Figure]:
    """All go to one API process. No worker takes the large uploads, as only the API is measured."""
    with service(*AS_SERVE_DOES) as stack:
        team = stack.team()
        campaign = team.upload(monitoring_csv(limits.EPOCHS), None, **SETTINGS)
        load.results_when_done(team, campaign)
        processes.stop(*(child for child in stack.children if "--queue=large" in child.command))
        team = Client(stack.start_api("--workers=1"), team.token)
        content = _as_large_as_allowed(monitoring_csv(limits.EPOCHS))

        def upload() -> str:
            answer = team.post("/campaigns", data=content, params=SETTINGS)
            return _outcome(answer.status_code, "Retry-After" in answer.headers)

        def download() -> str:
            return _download(Visitor(team.url, team.token), f"{campaign}/revisions/1/report/html")

        uploads = f"eight uploads of 500,000 epochs in {len(content) // MIB} MiB"
        yield from _beside_small_campaigns(uploads, upload, team)
        yield from _beside_small_campaigns("eight HTML reports of 500,000 epochs", download, team)


def unpaired_sights() -> Iterator[Figure]:
    rows = ["station,target,time,z_deg,distance_m"]
    rows += ["A,B,2025-06-01T12:00,90.1,1000", "B,A,2025-06-01T12:00,89.908,1000"]
    rows += [f"A,P{number},2025-06-01T12:00,90.1,1000" for number in range(_UNPAIRED)]
    with service(*AS_SERVE_DOES) as stack:
        team = Client(stack.start_api("--workers=1"), stack.team().token)
        with peaks_mib() as peaks:
            load.results_when_done(team, campaign := team.upload("\n".join(rows).encode()))
        text = f"one epoch and 400,000 unpaired sights, upload: api {peaks['api']} MiB"
        yield Figure(f"{text} (at most {_BOUND_MIB})", peaks["api"] <= _BOUND_MIB)

        def read(_: int) -> tuple[int, int]:
            first = team.get(f"{campaign}/results")
            sights = first.json()["sights"]
            count, onward = len(sights["unpaired"]), sights["unpaired_next"]
            while onward:
                page = team.read(onward)
                count, onward = count + len(page["unpaired"]), page["next"]
            return len(first.content), count

        with peaks_mib() as peaks, ThreadPoolExecutor(_READERS) as pool:
            began_s = time.perf_counter()
            sizes, counts = zip(*pool.map(read, range(_READERS)), strict=True)
        text = (
            f"four readers of the results ({max(sizes) / 1e6:.1f} MB) and of every further page: "
            f"{time.perf_counter() - began_s:.1f} s; api {peaks['api']} MiB, "
            f"postgres {peaks['postgres']} MiB (at most {_ONE_REQUEST_MIB})"
        )
        yield Figure(text, set(counts) == {_UNPAIRED} and max(peaks.values()) <= _ONE_REQUEST_MIB)


def _as_sights(epochs: pl.DataFrame) -> bytes:
    """Each epoch as two ends in two faces."""
    z_deg = (90 + pl.col("distance_m") / 250_000).round(5)
    sights = (
        epochs.select("time", "distance_m", station=station, target=target, z_deg=face.round(5))
        for station, target in (("from", "to"), ("to", "from"))
        for face in (z_deg, 360 - z_deg)
    )
    return pl.concat(sights).sort("time", maintain_order=True).write_csv().encode()


def _as_large_as_allowed(content: bytes) -> bytes:
    """With a note on each row that brings the file to the largest size."""
    header, *rows = content.splitlines()
    note = b"," + b"n" * ((limits.UPLOAD_BYTES - len(content) - 99) // len(rows) - 1)
    return header + b",note\n" + b"".join(row + note + b"\n" for row in rows)


def _beside_small_campaigns(what: str, large: Callable[[], str], team: Client) -> Iterator[Figure]:
    load.round_trip_s(team)  # to warm up
    with peaks_mib() as peaks, ThreadPoolExecutor(_AT_ONCE) as pool:
        running = [pool.submit(large) for _ in range(_AT_ONCE)]
        small_s: list[float] = []
        while len(small_s) < 2 or not all(future.done() for future in running):
            small_s.append(load.round_trip_s(team))
            time.sleep(0.5)
    outcomes = Counter(future.result() for future in running)
    listed = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    text = f"{what}: {listed}; api {peaks['api']} MiB (at most {_BOUND_MIB})"
    yield Figure(text, peaks["api"] <= _BOUND_MIB)
    yield Figure(f"{len(small_s)} small campaigns meanwhile: {load.percentiles(small_s)}")


def _download(visitor: Visitor, path: str) -> str:
    with visitor.get(visitor.url + path, stream=True) as answer:
        for _ in answer.iter_content(MIB):
            pass
        return _outcome(answer.status_code, "Retry-After" in answer.headers)


def _outcome(status: int, says_when: bool) -> str:
    if status in (200, 202):
        return "served"
    if status == 503 and says_when:
        return "told to try again"
    raise AssertionError(f"the answer was {status}")


@contextmanager
def peaks_mib(kinds: Sequence[str] = KINDS) -> Iterator[dict[str, int]]:
    """The kernel's high-water mark of resident memory: the largest of each kind of process."""
    peaks = dict.fromkeys(kinds, 0)
    ended = threading.Event()

    def look() -> None:
        for kind, process in our_processes(kinds):
            with suppress(OSError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                for kib in re.findall(r"VmHWM:\s*(\d+)", status):
                    peaks[kind] = max(peaks[kind], int(kib) // 1024)

    def watch() -> None:  # A worker that has grown is replaced, and its mark goes with it.
        while not ended.wait(0.1):
            look()

    for _, process in our_processes():
        with suppress(OSError):
            Path(f"/proc/{process.pid}/clear_refs").write_text("5")  # The mark begins anew.
    threading.Thread(target=watch).start()
    try:
        yield peaks
    finally:
        ended.set()
        look()
