"""`nbar` commands as real processes that start at once.

Python needs seconds to import what a command uses, and the tests run about a hundred. So each is
forked from a server that has done the imports. The tests of `serve`, of Compose and of Windows
start Python anew, as do the benchmarks.
"""

import ctypes
import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
from multiprocessing.reduction import DupFd

from nbar_cli import processes

_FORKS = multiprocessing.get_context("forkserver")
# Not the API's own modules: they must be imported after it has named its folder for metrics.
_IMPORTED = """
    nbar_cli.main nbar_cli.commands.access nbar_cli.commands.maintenance nbar_cli.commands.serve
    nbar_worker.app nbar_worker.sweep nbar.archive.campaigns.uploads
    nbar.output.reports.pdf nbar.output.reports.xlsx nbar.output.reports.html
    celery.apps.worker celery.bin.celery celery.concurrency.prefork alembic.command
    flask_smorest gunicorn.app.base limits.storage markdown_it
"""
_FORKS.set_forkserver_preload([*_IMPORTED.split(), __name__])
_PR_SET_PDEATHSIG = 1


class Forked:
    """As much of `subprocess.Popen` as the tests need. `stdout` and `stderr` are files."""

    def __init__(self, arguments, env, stdout, stderr, pass_fds=()):
        self.args = list(arguments)
        wanted = {1: stdout.fileno(), 2: stderr.fileno(), **{fd: fd for fd in pass_fds}}
        descriptors = {number: _Descriptor(ours) for number, ours in wanted.items()}
        self._process = _FORKS.Process(target=_run, args=(self.args, env, descriptors))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self._process.exitcode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self._process.exitcode

    def send_signal(self, number):
        os.kill(self.pid, number)


class ForkedChild(processes.Child):
    """Its `command` is `python -m nbar_cli ...`."""

    def start(self):
        self.process = Forked(self.command[self.command.index("nbar_cli") + 1 :], **self.options)


class _Descriptor:
    """It arrives in the new process as the number of an open file."""

    def __init__(self, number):
        self.number = number

    def __reduce__(self):
        return _detached, (DupFd(self.number),)


def _detached(duplicate):
    return duplicate.detach()


def _run(arguments, environment, descriptors):
    os.setsid()
    if sys.platform == "linux":  # The fork server ends with the tests, and takes this with it.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    _keep_only(descriptors)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:] = arguments
    runpy.run_module("nbar_cli", run_name="__main__")


def _keep_only(descriptors):
    """Give each file the number under which it is listed, and close all others."""
    spare = max(*descriptors, *descriptors.values()) + 1
    aside = {
        number: os.dup2(ours, spare + n) for n, (number, ours) in enumerate(descriptors.items())
    }
    os.closerange(3, spare)
    for number, ours in aside.items():
        os.dup2(ours, number)
    os.closerange(spare, spare + 1000)
