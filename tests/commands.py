"""The command line, as a process of its own or in this one."""

import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from unittest.mock import patch

from oilcast.cli import main

OILCAST = [sys.executable, "-m", "oilcast"]
QUICK = ["--set", "sampler.burn_in=10", "--set", "sampler.draws=40", "--set", "pools.lags=[1,2]"]


def oilcast(*arguments, command=OILCAST, **options):
    line = [*command, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=900, check=False, **options)


def call(*arguments):
    """For commands that start no workflow; saves the seconds of a new interpreter."""
    out, error, code = StringIO(), StringIO(), 0
    with (
        patch("sys.argv", ["oilcast", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(error),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), error.getvalue())


def succeeded(done):
    assert done.returncode == 0, done.stderr
    return done


def fit_files(out):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in out.glob("fits/**/*.nc")}
