"""XLSX, XLS and ODS as rows of text cells.

A few hundred bytes can describe a sheet that needs gigabytes, and the native reader aborts
when memory runs out. So it runs in a child process with limits: see `workbook_child`.
"""

import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from nbar import limits
from nbar.errors import InputError, refusal
from nbar.i18n.language import Phrase
from nbar.intake.files import delimited
from nbar.intake.rows import NUMBER_MARK, Records
from nbar.model.sources import Source

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHILD_MEMORY_BYTES = 1000 * limits.MIB
_CHILD_SECONDS = 120
_WATCH_EVERY_S = 0.1
_SYSTEM_LIMITS_MEMORY = sys.platform == "linux"


@dataclass(frozen=True)
class Sheet:
    rows: Records
    hidden: list[range] | None  # by row number; None if the kind of workbook does not tell


def is_workbook(source: Source) -> bool:
    return source.content.startswith((_ZIP, _OLE))


@contextmanager
def sheets(source: Source) -> Iterator[dict[str, Sheet]]:
    if source.content.startswith(_ZIP):
        _check_unpacked_size(source)
    with tempfile.TemporaryDirectory(prefix="nbar-") as folder, ExitStack() as stack:
        found = {}
        for number, (name, runs) in enumerate(_unpack(source, Path(folder)).items()):
            text = Path(folder, f"{number}.csv").open(encoding="utf-8", newline="")  # noqa: SIM115
            rows = delimited.records(stack.enter_context(text), ",", source.name)
            hidden = None if runs is None else [range(at + 1, at + 1 + n) for at, n in runs]
            found[name] = Sheet(rows, hidden)
        yield found


def _check_unpacked_size(source: Source) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise _unreadable(source, str(error)) from None
    if size > limits.UNPACKED_BYTES:
        raise refusal(
            Phrase(
                "the workbook unpacks to {size_mib:,} MiB; the limit is {most_mib} MiB",
                size_mib=size // limits.MIB,
                most_mib=limits.UNPACKED_BYTES // limits.MIB,
            ),
            file=source.name,
        )


def _unpack(source: Source, folder: Path) -> dict[str, list[tuple[int, int]] | None]:
    """Write each sheet to `folder` as CSV, and return what `write_sheets` gives."""
    (folder / "workbook").write_bytes(source.content)
    child = Path(__file__).with_name("workbook_child.py")
    caps = (_CHILD_MEMORY_BYTES, limits.UNPACKED_BYTES, _CHILD_SECONDS)
    output = _run([sys.executable, "-P", str(child), str(folder), NUMBER_MARK, *map(str, caps)])
    if output is None:
        raise refusal(
            Phrase(
                "the workbook is damaged, or needs more than the limit of {most_mib} MiB and "
                "{most_s} s to read; clear stray cells far from the table, or save the table as "
                "CSV",
                most_mib=_CHILD_MEMORY_BYTES // limits.MIB,
                most_s=_CHILD_SECONDS,
            ),
            file=source.name,
        )
    answer = json.loads(output)
    if most := answer.get("most_sheets"):
        raise _unreadable(source, Phrase("it may have at most {most} sheets", most=most))
    if "error" in answer:
        raise _unreadable(source, answer["error"])
    return dict(answer["sheets"])


def _unreadable(source: Source, reason: str) -> InputError:
    cause = Phrase("this is not a readable XLSX, XLS or ODS workbook: {reason}", reason=reason)
    return refusal(cause, file=source.name)


def _run(command: list[str]) -> bytes | None:
    """What the child prints; None if it fails, or takes too much time or memory."""
    deadline_s = time.monotonic() + _CHILD_SECONDS
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        try:
            while time.monotonic() < deadline_s and not _is_too_large(child.pid):
                with suppress(subprocess.TimeoutExpired):
                    output, _ = child.communicate(timeout=_WATCH_EVERY_S)
                    return None if child.returncode else output
            return None
        finally:
            if child.poll() is None:
                child.kill()


def _is_too_large(pid: int) -> bool:
    if _SYSTEM_LIMITS_MEMORY:
        return False
    import psutil

    try:
        process = psutil.Process(pid)  # On Windows this may be a launcher, with Python under it.
        sizes = [one.memory_info().rss for one in (process, *process.children())]
    except psutil.Error:
        return False
    return max(sizes) > _CHILD_MEMORY_BYTES
