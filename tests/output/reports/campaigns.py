"""Synthetic campaigns for the tests of reports."""

from dataclasses import replace
from functools import cache

import nbar
from tests.pipeline.synthetic import GRIDS, Survey
from tests.support.files import PAPER, ROOT, as_csv

TERRAIN = ROOT / "examples" / "terrain"

_HEADER = (
    "from", "to", "time", "z1_deg", "z2_deg", "distance_m", "t1_c", "p1_hpa", "rh1_pct", "t2_c",
    "p2_hpa", "rh2_pct", "hi1_m", "ht1_m", "hi2_m", "ht2_m", "applied_ppm", "excluded",
)  # fmt: skip
_ROWS = (
    ("Ash", "Box", "2025-06-01T09:00+03:00", 89.41030, 90.76910, 24012.3456, 12.1, 975.2, 61,
     10.6, 941.9, 72, 1.52, 1.91, 1.47, 1.31, 7.0, None),
    ("Yew", "Ash", "2025-06-01T11:15+03:00", 92.10420, 87.93440, 4987.6543, 14.2, 954.3, 55,
     15.9, 975.0, 50, 1.61, 1.22, 1.52, 1.83, -4.0, None),
    ("Ash", "Box", "2025-06-01T14:30+03:00", 89.41620, 90.77480, 24012.2187, 19.4, 974.6, 43,
     16.3, 941.8, 48, 1.52, 1.91, 1.47, 1.31, 9.0, None),
    ("Ash", "Box", "2025-06-02T01:45+03:00", 89.39110, 90.75020, 24012.4821, 8.3, 976.0, 88,
     7.2, 942.2, 83, 1.52, 1.91, 1.47, 1.31, 5.0, None),
    ("Yew", "Ash", "2025-06-02T12:05+03:00", 92.10460, 87.93470, 4987.6502, 26.8, 953.9, 47,
     17.7, 974.4, 45, 1.61, 1.22, 1.52, 1.83, -4.0, "sun on the thermometer"),
    ("Box", "Ash", "2025-06-02T18:20+03:00", 90.76230, 89.40350, 24012.3011, 13.5, 941.1, 58,
     15.8, 974.1, 52, 1.47, 1.31, 1.52, 1.91, 8.0, None),
    ("Yew", "Ash", "2025-06-02T19:40+03:00", 92.10300, 87.93290, 4987.7592, 13.1, 953.6, 66,
     14.4, 974.2, 63, 1.61, 1.22, 1.52, 1.83, -3.0, None),
)  # fmt: skip
FULL_ROWS = [dict(zip(_HEADER, row, strict=True)) for row in _ROWS]
"""Every correction is large enough to print, and no two columns hold the same numbers.

The lines alternate, one epoch is reversed, one is excluded, and the last distance is 0.1 m off.
"""

TITLE = {
    "organisation": "Example Survey",
    "project": "Dam, cycle 4",
    "client": "Example Water Board",
    "observers": "Party 2",
}
FULL_SETTINGS = {"instrument": "leica", "timezone": "Europe/Kyiv", **TITLE}
PRINTED_ORDER = (1, 3, 4, 6, 2, 5, 7)
"""Of the epochs: by line, and in a line by direction."""


@cache
def full():
    return nbar.compute(as_csv(FULL_ROWS), settings=FULL_SETTINGS)


@cache
def paper():
    return nbar.compute(PAPER)


@cache
def on_a_grid():
    """Four stations with every line between them, and one epoch for each line."""
    return Survey(*GRIDS["UCS-2000"]).results()


@cache
def over_terrain():
    """Three lines, each observed hourly for a day."""
    files = {role: TERRAIN / f"{role}.csv" for role in ("stations", "terrain")}
    return nbar.compute(TERRAIN / "epochs.csv", **files, settings={"instrument": "leica"})


CERTIFICATE = {
    "kind": "meter", "serial": "TS-1", "model": "Leica TS30", "preset": "leica",
    "certificate": "synthetic 25-1", "valid_from": "2025-02-10", "valid_until": "2026-02-09",
    "coverage_factor": 2, "additive_constant_mm": 0.4, "additive_constant_u_mm": 0.32,
    "scale_ppm": -0.8, "scale_u_ppm": 0.12, "unit_length_m": 1.5, "cyclic_sin1_mm": 0.9,
    "cyclic_cos1_mm": -0.6, "cyclic_u_mm": 0.1,
}  # fmt: skip


@cache
def calibrated():
    """The meter has a valid and an expired certificate, and the reflector an expired one."""
    expired = {
        "certificate": "synthetic 24-1",
        "valid_from": "2024-02-01",
        "valid_until": "2025-01-31",
    }
    reflector = {"kind": "reflector", "serial": "P-1", "additive_constant_mm": 0.2}
    return nbar.compute(
        as_csv([row | {"equipment1": "TS-1", "equipment2": "P-1"} for row in FULL_ROWS]),
        equipment=as_csv([CERTIFICATE | expired, CERTIFICATE, reflector | expired]),
    )


def changed(results, **members):
    """The results with some members replaced, as an archive might hold them."""
    return nbar.Results(replace(results._results, **members))
