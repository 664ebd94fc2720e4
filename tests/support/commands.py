"""The `nbar` command, as a user runs it."""

import signal
import subprocess
from contextlib import contextmanager
from tempfile import TemporaryFile

import psutil

from nbar_cli import processes
from tests.support.forking import Forked
from tests.support.stack import CLEAN_ENVIRONMENT, NBAR


def run_nbar(*arguments, status=0, **environment):
    with TemporaryFile("w+") as stdout, TemporaryFile("w+") as stderr:
        process = Forked(map(str, arguments), CLEAN_ENVIRONMENT | environment, stdout, stderr)
        code = process.wait(120)
        stdout.seek(0), stderr.seek(0)
        done = subprocess.CompletedProcess(arguments, code, stdout.read(), stderr.read())
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


class Serve:
    def __init__(self, process):
        self.process = process
        greeting = process.stdout.readline()
        assert greeting.startswith("nbar is serving at "), greeting
        self.url = greeting.split()[4]

    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]


@contextmanager
def serving(data_dir):
    with subprocess.Popen(
        [*NBAR, "serve", "--port=0", f"--data-dir={data_dir}"],
        env=CLEAN_ENVIRONMENT,
        cwd="/",
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield Serve(process)
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(60)


def survivors(family):
    return [process for process in family if processes.is_alive(process)]
