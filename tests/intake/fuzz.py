"""Coverage-guided fuzzing of the readers; anything but InputError is a finding.

    .venv/bin/pip install atheris
    .venv/bin/python -m tests.intake.fuzz -max_total_time=600

An input is settings as KEY=VALUE words, observations, weather and stations, between form feeds.
With the setting references it is a series, and else a campaign.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["nbar"]):
    import nbar

from tests.intake.campaigns import BARE
from tests.intake.instruments.files import BOTH_ENDS, WRITERS
from tests.intake.instruments.test_gsi import BACK, setup
from tests.intake.sights.test_sights import sight
from tests.intake.weather.test_logs import LOG
from tests.support.files import DATA, EPOCH, NETWORK, as_csv
from tests.tracking.site import Site, as_gka


def head(path):
    return b"".join(path.read_bytes().splitlines(keepends=True)[:6])


SEEDS = (
    (b"year=1994 timezone=Europe/Kyiv", head(DATA / "paper" / "campaign-as-typed.uk.csv")),
    (b"instrument=leica", head(NETWORK / "noisy.csv"), b"", head(NETWORK / "stations.csv")),
    (b"instrument=leica wick=iced", as_csv([BARE | {"tw1_c": 8, "known_dh_m": 71.7}]), LOG),
    (
        b"angle_unit=dms",
        b"line;date;time;z1;z2_deg;z2_min;sd\nA - B;3.IV.94;1:30 pm;89,05;90;57;4454",
    ),
    (b"clock_offsets_s=B=5", as_csv([sight("A", "12:00", face="I", N=300), sight("B", "12:01")])),
    (b"gsi_ppm=applied", setup("A", "B", ("22.324+", 8900062), ("51..1.+", "0017+000")) + BACK),
    (b"", json.dumps({"name": "A", "settings": {"reference_N": 282}, "epochs": [EPOCH]}).encode()),
    (
        b"stations_epsg=32635",
        as_csv([EPOCH]),
        b"",
        b"name,e,n,h\nA,344e3,5474e3,1\nB,348e3,5474e3,2",
    ),
    *(
        (b"instrument=leica recorded_ppm=applied foot=us", write(*BOTH_ENDS).encode())
        for write in WRITERS.values()
    ),
    (b"references=R1,R2", as_gka(Site(days=0.05).sights().filter(target="R1"))),
    (b"references=R1,R2", as_gka(Site(days=0.01).sights())),
)


def read(data):
    words, observations, weather, stations = [*data.split(b"\f"), b"", b"", b""][:4]
    settings = dict(word.partition("=")[::2] for word in words.decode(errors="replace").split())
    run = nbar.monitor if "references" in settings else nbar.compute
    try:
        results = run(
            observations, weather=weather or None, stations=stations or None, settings=settings
        )
    except nbar.InputError as error:
        str(error).encode()
    else:
        if run is nbar.compute:
            assert results.epochs["k"].is_finite().sum() == results.summary["epochs"]
        json.dumps(results.to_dict(), allow_nan=False)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus:
        for number, parts in enumerate(SEEDS):
            Path(corpus, str(number)).write_bytes(b"\f".join(parts))
        atheris.Setup([*sys.argv, "-max_len=3000", corpus], read)
        atheris.Fuzz()
