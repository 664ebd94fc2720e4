"""Child processes that end when we do, however we end."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import psutil

_PR_SET_PDEATHSIG = 1
_PATIENCE_S = 8.0


@dataclass
class Child:
    """`stop_signal` asks it to end in good order; `orphan_signal` comes if we are killed."""

    name: str
    command: Sequence[str | os.PathLike[str]]
    options: dict[str, Any] = field(default_factory=dict)
    stop_signal: int = signal.SIGTERM
    orphan_signal: int = signal.SIGKILL
    process: "subprocess.Popen[bytes] | None" = None

    def start(self) -> None:
        """Call it from the main thread: Linux signals a child when its parent thread ends."""
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C reaches only us, and we stop the children in order.
            preexec_fn=(lambda: prctl(_PR_SET_PDEATHSIG, self.orphan_signal)) if prctl else None,
            **self.options,
        )

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None


def stop(*children: Child) -> None:
    """Ask them all to end, then kill whatever is left of them and of their own children."""
    started = [(child, child.process) for child in children if child.process]
    family: list[psutil.Process] = []
    for child, process in started:
        if child.running:
            with suppress(psutil.Error):
                family += psutil.Process(process.pid).children(recursive=True)
            process.send_signal(child.stop_signal)
    wait_until(lambda: not any(child.running for child in children), _PATIENCE_S)
    for child, process in started:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        child.process = None
    kill(family)


def kill(processes: Sequence[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    wait_until(lambda: not any(map(is_alive, processes)), _PATIENCE_S)


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    deadline_s = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.02)
    return True
