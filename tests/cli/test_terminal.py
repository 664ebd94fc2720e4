"""What `compute` and `upload` print for a person at a terminal."""

import os
import pty
import subprocess
from contextlib import suppress

import pytest

from tests.support.commands import run_nbar
from tests.support.files import EPOCH, NETWORK, PAPER, as_csv
from tests.support.stack import CLEAN_ENVIRONMENT, NBAR

NOISY = (NETWORK / "noisy.csv", "--set=instrument=leica")
GREEN = "\x1b[32m"


def at_a_terminal(*arguments, **environment):
    """The lines of standard output."""
    ours, theirs = pty.openpty()
    plain = {name: value for name, value in CLEAN_ENVIRONMENT.items() if name != "NO_COLOR"}
    command = [*NBAR, *map(str, arguments)]
    process = subprocess.Popen(command, env=plain | environment, stdout=theirs)
    os.close(theirs)
    printed = b""
    with os.fdopen(ours, "rb", buffering=0) as reader, suppress(OSError):  # EIO at the end
        while chunk := reader.read(4096):
            printed += chunk
    assert process.wait(120) == 0
    return printed.decode().splitlines()


@pytest.fixture(params=["compute", "upload"])
def command(request):
    if request.param == "compute":
        return ["compute"]
    team = request.getfixturevalue("team")
    return ["upload", "--url", team.url, "--token", team.token]


def test_it_prints_the_summary_in_colour_and_one_line_on_the_rest(command):
    lines = at_a_terminal(*command, *NOISY)
    assert len(lines) <= 50
    assert sum(line.startswith(GREEN) and "Fit to use." in line for line in lines) == 1
    assert any(line.startswith("Damson – Elm") for line in lines)
    assert lines[-1].startswith("Full report and notes on the files (")
    assert ("--layout full" if command == ["compute"] else "/campaigns/") in lines[-1]


def test_without_a_distance_it_prints_the_tables_in_the_inputs_angles(command, tmp_path):
    in_gon = {"z1_deg": None, "z2_deg": None, "z1_gon": 98.99467, "z2_gon": 101.04322}
    file = tmp_path / "angles.csv"
    file.write_bytes(as_csv([EPOCH | in_gon | {"distance_m": None, "gamma_arcsec": 144.2}]))
    text = " ".join(at_a_terminal(*command, file, NO_COLOR="1"))
    assert [part in text for part in ("Table 3", "98.99467", "Table 4", "\x1b")] == [
        True,
        True,
        False,
        False,
    ]


def test_a_pipe_gets_the_full_report_unless_it_asks(command):
    assert "Table 4" in run_nbar(*command, PAPER).stdout
    short = run_nbar(*command, PAPER, "--layout=tables")
    assert "Table 4" not in short.stdout
    assert "above the ground" in short.stderr
