"""Each refusal is made by `nbar compute` in a process that may not use more than 1 GiB."""

import io
import resource
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from tests.support.files import EPOCH, as_csv

MIB = 1 << 20


def workbook_with(cell, padding_mib=0):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active[cell] = "from"
    workbook.save(content)
    with (
        zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w", force_zip64=True) as member,
    ):
        for _ in range(padding_mib):
            member.write(b" " * MIB)
    return content.getvalue()


TOO_MUCH = {
    "at most 128 MiB": lambda: b"x" * (128 * MIB + 1),
    "at most 500,000 rows": lambda: b"from,to,z1,z2,distance\n" + b"A,B,9,9,9\n" * 500_001,
    "at most 65,536 characters": lambda: b"from,to," * (8 * MIB),
    "at most 256 columns": lambda: as_csv([EPOCH | {f"c{n}": 1 for n in range(300)}]),
    "at most 200 characters": lambda: as_csv([EPOCH | {"to": "B" * 201}]),
    "nested at most 20 deep": lambda: b"[" * (8 * MIB),
    "may hold only objects": lambda: b"[" + b"0," * 20_000 + b"0]",
    "unpacks to 2,048 MiB": lambda: workbook_with("A2", padding_mib=2048),
    "needs more than the limit": lambda: workbook_with("XFD1048576"),
}


@pytest.mark.parametrize("cause", TOO_MUCH)
def test_past_a_limit_the_refusal_names_it(cause, tmp_path):
    (file := tmp_path / "input").write_bytes(TOO_MUCH[cause]())
    done = subprocess.run(
        [sys.executable, "-m", "nbar_cli", "compute", file],
        capture_output=True,
        text=True,
        check=False,
        env={
            "POLARS_MAX_THREADS": "2",
            "OPENBLAS_NUM_THREADS": "1",
        },  # Each thread reserves memory.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1024 * MIB,) * 2),
    )
    file.unlink()
    assert done.returncode == 1
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
