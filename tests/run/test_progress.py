"""What a user sees while the fits run."""

import os
import pty
import sys
from contextlib import redirect_stderr
from io import StringIO
from types import SimpleNamespace

from oilcast.run.progress import show_progress

FITS = [SimpleNamespace(path="fits/a/one.nc", seconds=1.0)]
END = "end of the output"


def read_until_end(screen):
    # A terminal hands over its output in parts, so one read may return only the first.
    seen = b""
    while END.encode() not in seen:
        seen += os.read(screen, 10_000)
    return seen.decode()


def test_on_a_terminal_the_bar_leaves_snakemakes_log_in_its_file(tmp_path, monkeypatch):
    screen, line = pty.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with open(line, "w") as terminal, redirect_stderr(StringIO()) as log:
        monkeypatch.setattr(sys, "__stderr__", terminal)
        with show_progress(tmp_path, FITS, cores=1):
            print("localrule fit_block", file=sys.stderr)
        print(END, file=terminal, flush=True)
        seen = read_until_end(screen)
    os.close(screen)
    assert "starting" in seen and "localrule" not in seen and "localrule" in log.getvalue()


def test_a_notebook_gets_no_frames_of_the_bar(tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setattr(sys, "__stderr__", output := StringIO())
    with show_progress(tmp_path, FITS, cores=1):
        pass
    assert "\x1b" not in output.getvalue()
