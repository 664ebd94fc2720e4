"""Monitoring: its scores on real and on synthetic series, and its time and memory."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

import nbar
from benchmarks import la_valette
from benchmarks.air.monitored_sites import HELD_OUT_SEED, LAYOUTS, Layout, observe
from benchmarks.measuring import Figure, at_most

PARTS = ("along", "east", "north", "up")
_WITHOUT_ANGLES = {"repeatability_arcsec": 100}  # The references' angles then have no weight.
_ABSENT = Figure(f"{la_valette.ARCHIVE} is absent, so La Valette is skipped.")


def real() -> Iterator[Figure]:
    if not la_valette.ARCHIVE.exists():
        yield _ABSENT
        return
    contents = la_valette.files()
    rows = la_valette.by_other_corrections(contents)
    rows["nbar without the zenith angles"] = la_valette.by_nbar(contents, **_WITHOUT_ANGLES)
    rows["nbar"] = la_valette.by_nbar(contents)
    scores = {name: la_valette.score(one, rows["weather"]) for name, one in rows.items()}
    for name, one in scores.items():
        met = (one.along_ppm <= (0.63, 0.59)).all() and one.wander_ppm <= 2
        text = f"{name}: scatter {one.along_ppm.round(3)}; wander {one.wander_ppm:.2f} ppm"
        yield Figure(text, bool(met) if name == "nbar" else None)
    for part in ("up_arcsec", "across_arcsec"):
        ours, usual = (getattr(scores[name], part) for name in ("nbar", "usual"))
        yield Figure(
            f"{part}: {ours.round(2)}, and usually {usual.round(2)}", bool((ours <= usual).all())
        )
    held = scores["nbar"].held
    text = f"1.96 times the repeatability holds {held.min():.1%} to {held.max():.1%} of the scatter"
    yield Figure(text, bool(0.9 <= held.min() <= held.max() <= 0.99))
    yield from _planted_jumps(la_valette.files(date(2019, 12, 20), date(2019, 12, 31)))


def _planted_jumps(contents: dict[str, bytes]) -> Iterator[Figure]:
    plain = la_valette.by_nbar(contents)
    for name in la_valette.REFERENCES:
        times = (datetime(2019, 12, 27, hour, tzinfo=UTC) for hour in (0, 8, 16))
        most_ppm = [effect_of_a_jump_ppm(contents, plain, name, time) for time in times]
        text = f"8 mm in {name} move any other sight by at most {max(most_ppm):.2f} ppm"
        yield Figure(text, bool(max(most_ppm) <= 0.5))


def effect_of_a_jump_ppm(
    contents: dict[str, bytes], plain: pl.DataFrame, reference: str, time: datetime
) -> float:
    """The largest change of another target's sight, if `reference` is 8 mm further from then on."""
    jumped = {n: la_valette.with_step(one, reference, time, 8) for n, one in contents.items()}
    both = la_valette.by_nbar(jumped).remove(target=reference).join(plain, on=("time", "target"))
    return float(1e6 * np.abs((both["along_mm"] / both["along_mm_right"]).to_numpy() - 1).max())


def simulated() -> Iterator[Figure]:
    for name, layout in LAYOUTS.items():
        sights, truth = observe(layout, 42, HELD_OUT_SEED)
        found, without = (errors(layout, sights, truth, **more) for more in ({}, _WITHOUT_ANGLES))
        held = shares_held(found)
        shares = ", ".join(f"{part} {share:.1%}" for part, share in held.items())
        yield Figure(f"{name}: ±1.96u holds {shares}", min(held.values()) >= 0.9)
        ppm = [
            one.select(
                (1000 * pl.col(column) / pl.col("corrected_distance_m")).pow(2).mean().sqrt()
            ).item()
            for one, column in ((found, "along"), (found, "along_u"), (without, "along"))
        ]
        yield Figure(
            "{}: along, error {:.2f} and u {:.2f} ppm; {:.2f} without the angles".format(name, *ppm)
        )


def errors(
    layout: Layout, sights: pl.DataFrame, truth: pl.DataFrame, **more: object
) -> pl.DataFrame:
    """Of each target after its baseline day: each of PARTS and `length` in mm, with its u."""
    settings = {"references": layout.references, "instrument": "leica", "zero_azimuth_deg": 0}
    rows = nbar.monitor(sights.write_csv().encode(), settings=settings | more).rows
    in_baseline = pl.col("time") < pl.min("time") + timedelta(days=1)
    place = pl.col("east_mm", "north_mm", "up_mm", "along_mm")
    truth = truth.with_columns(along_mm="chord_mm").with_columns(
        place - place.filter(in_baseline).median().over("target")
    )
    both = rows.join(truth, on=("target", "time"), suffix="_true")
    return both.remove(in_baseline | pl.col("target").is_in(layout.references)).select(
        "corrected_distance_m",
        **{part: pl.col(f"{part}_mm") - pl.col(f"{part}_mm_true") for part in PARTS},
        **{f"{part}_u": f"{part}_mm_u" for part in PARTS},
        length=1000 * pl.col("corrected_distance_m") - pl.col("chord_mm"),
        length_u=1000 * pl.col("corrected_distance_m_u"),
    )


def shares_held(found: pl.DataFrame) -> dict[str, float]:
    held = ((pl.col(p).abs() < 1.96 * pl.col(f"{p}_u")).mean() for p in (*PARTS, "length"))
    return found.select(held).row(0, named=True)


def speed() -> Iterator[Figure]:
    """The whole command, by processor time. Ten times the sights are the 75 days, repeated."""
    if not la_valette.ARCHIVE.exists():
        yield _ABSENT
        return
    with tempfile.TemporaryDirectory(prefix="nbar-bench-") as folder:
        paths = []
        for turn in range(10):
            for name, content in la_valette.files().items():
                for week in range(2088, 2076, -1):
                    content = content.replace(b",%d," % week, b",%d," % (week + 11 * turn))
                paths.append(Path(folder, f"{turn}-{name}"))
                paths[-1].write_bytes(content)
        output = Path(folder, "results.csv")
        turns = [(_floats_s(paths[:75]), _command(paths[:75], output)[0]) for _ in range(3)]
        floats_s, once_s = np.median(turns, axis=0)
        tenfold_s, peak_mib = _command(paths, output)
    yield at_most(5, "75 days, against the csv module's floats", once_s, floats_s)
    yield at_most(12, "750 days, against 75", tenfold_s, once_s)
    yield Figure(f"750 days take {peak_mib:.0f} MiB (at most 1024)", peak_mib <= 1024)


def _floats_s(paths: list[Path]) -> float:
    began_s = time.process_time()
    for path in paths:
        with path.open(newline="") as file:
            [[float(field) for field in row[2:] if field] for row in csv.reader(file)]
    return time.process_time() - began_s


def _command(paths: list[Path], output: Path) -> tuple[float, float]:
    """Its processor time in seconds, and its peak of memory in MiB."""
    references = f"references={','.join(la_valette.REFERENCES)}"
    words = [sys.executable, "-m", "nbar_cli", "monitor", "--set", references, "-o", output, *paths]
    with subprocess.Popen(list(map(str, words)), stderr=subprocess.DEVNULL) as command:
        _, status, used = os.wait4(command.pid, 0)
    if status:
        raise RuntimeError("nbar monitor failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
