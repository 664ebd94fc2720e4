"""Small campaigns with weather logs and stations, as files with names."""

import pytest

import nbar
from nbar.intake.campaign import read_campaign
from nbar.intake.preview import preview_of
from nbar.model.sources import OBSERVATIONS, STATIONS, WEATHER, Source
from tests.support.files import DATA, EPOCH, as_csv

FAULTS = DATA / "faults" / "weather"
BARE = EPOCH | {"N1": None, "N2": None}
WEATHER_AT_BOTH_ENDS = {
    "t1_c": 20,
    "p1_hpa": 980,
    "rh1_pct": 50,
    "t2_c": 19,
    "p2_hpa": 972,
    "rh2_pct": 50,
}


def at(*clocks, **changes):
    """Epochs without weather on 1 June 2025."""
    return [BARE | {"time": f"2025-06-01T{clock}"} | changes for clock in clocks]


def log(header, *rows):
    """Each row begins with a time of day on 1 June 2025, or with nothing."""
    lines = [row if row.startswith(",") else f"2025-06-01T{row}" for row in rows]
    return "\n".join([f"time,{header}", *lines])


def read(epochs, logs=(), stations=(), **settings):
    """The preview. `logs` and `stations` give each file's name and content."""
    sources = [Source("line.csv", as_csv(epochs), OBSERVATIONS)]
    for role, files in ((WEATHER, logs), (STATIONS, stations)):
        for name, content in files.items() if isinstance(files, dict) else files:
            raw = content.encode() if isinstance(content, str) else content
            sources.append(Source(name, raw, role))
    return preview_of(read_campaign(sources, {"instrument": "leica"} | settings))


def problems(*arguments, **options):
    with pytest.raises(nbar.InputError) as caught:
        read(*arguments, **options)
    return caught.value.problems


def column(preview, name):
    return [epoch.get(name) for epoch in preview["epochs"]]


def warnings_with(preview, text):
    return [warning for warning in preview["warnings"] if text in warning]
