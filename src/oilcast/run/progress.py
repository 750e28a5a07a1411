"""A progress bar that watches for the fits' files, and so works wherever the fits run."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from oilcast.plan.fits import Fit
from oilcast.plan.upkeep import duration

_SECONDS_BETWEEN_LINES = 30  # where there is no terminal to draw a bar on
# Listing many files takes time, so the pause between looks grows with the number of fits.
_MIN_POLL_SECONDS = 1
_FITS_PER_EXTRA_POLL_SECOND = 5000
# The observed pace is too noisy to use until less than this share of the work is left.
_SHARE_LEFT_TO_TRUST_PACE = 0.98


@contextmanager
def show_progress(out: Path, fits: list[Fit], *, cores: int) -> Iterator[None]:
    """During the block, show how many of these fits have a file in `out`, and the time left.

    A terminal gets a bar, and anything else an occasional line of text. `cores` is the number of
    fits that can run at once, which gives the first estimate of the time left.
    """
    # Rich would take a notebook for a terminal, but a notebook keeps every frame of the bar.
    is_terminal = sys.__stderr__ is not None and sys.__stderr__.isatty()
    console = Console(file=sys.__stderr__, force_terminal=is_terminal)
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        disable=not is_terminal,
        redirect_stderr=False,  # sys.stderr is Snakemake's log, which belongs in its file.
        redirect_stdout=False,
    )
    tracker = _FitTracker(out, fits, cores=cores)
    bar_task = bar.add_task("starting", total=tracker.total_cost)
    poll_seconds = _MIN_POLL_SECONDS + len(fits) / _FITS_PER_EXTRA_POLL_SECOND
    stop = threading.Event()

    def report_until_done() -> None:
        """Look for new fit files and show the progress, until all exist or `stop` is set."""
        last_printed = time.monotonic()
        while not tracker.is_done and not stop.wait(poll_seconds):
            tracker.look_for_finished_fits()
            text = tracker.describe()
            description = "fitted; scoring" if tracker.is_done else text
            bar.update(bar_task, completed=tracker.finished_cost, description=description)
            line_is_due = time.monotonic() - last_printed > _SECONDS_BETWEEN_LINES
            if not is_terminal and (line_is_due or tracker.is_done):
                console.print(text, highlight=False)
                last_printed = time.monotonic()

    thread = threading.Thread(target=report_until_done, daemon=True)
    with bar:
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()


class _FitTracker:
    """Counts the fits whose files have appeared in the output folder, and estimates the time left.

    A fit's cost is its estimated time on one core, in seconds.
    """

    def __init__(self, out: Path, fits: list[Fit], *, cores: int) -> None:
        self._out = out
        self._cores = cores
        self._fit_count = len(fits)
        self._pending_costs = {fit.path: fit.seconds for fit in fits}
        self._folders = {path.rpartition("/")[0] for path in self._pending_costs}
        self._fitting_started = time.monotonic()
        self.total_cost = sum(self._pending_costs.values())
        self._cost_left = self.total_cost

    @property
    def is_done(self) -> bool:
        return not self._pending_costs

    @property
    def finished_cost(self) -> float:
        return self.total_cost - self._cost_left

    def look_for_finished_fits(self) -> None:
        """List the fits' folders, and count every fit that has a file there as finished."""
        for folder in self._folders:
            with suppress(FileNotFoundError):  # A folder appears with its first fit.
                for name in os.listdir(self._out / folder):
                    self._pending_costs.pop(f"{folder}/{name}", None)
        self._cost_left = sum(self._pending_costs.values())
        if self._cost_left == self.total_cost:
            # Time spent compiling or queueing says nothing about the pace of fitting.
            self._fitting_started = time.monotonic()

    def describe(self) -> str:
        finished_count = self._fit_count - len(self._pending_costs)
        time_left = duration(self._seconds_left())
        return f"{finished_count:,} of {self._fit_count:,} fits, about {time_left} left"

    def _seconds_left(self) -> float:
        """Estimate the wall time left: from the pace so far, or at first from the fits' costs."""
        if self._cost_left < _SHARE_LEFT_TO_TRUST_PACE * self.total_cost:
            elapsed = time.monotonic() - self._fitting_started
            wall_seconds_per_cost = elapsed / self.finished_cost
        else:
            wall_seconds_per_cost = 1 / self._cores
        return self._cost_left * wall_seconds_per_cost
