"""A progress bar that watches the fit store, and so works wherever the fits run."""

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

_LOG_SECONDS = 30


def _listed(out: Path, folders: set[str]) -> Iterator[str]:
    for folder in folders:
        with suppress(FileNotFoundError):
            yield from (f"{folder}/{name}" for name in os.listdir(out / folder))


@contextmanager
def watching(out: Path, fits: list[Fit], cores: int) -> Iterator[None]:
    # A notebook asks for colour, but would keep every frame of the bar.
    is_terminal = bool(sys.__stderr__ and sys.__stderr__.isatty())
    console, stop = Console(file=sys.__stderr__, force_terminal=is_terminal), threading.Event()
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        disable=not is_terminal,
        redirect_stderr=False,  # That is Snakemake's log, which belongs in its file.
        redirect_stdout=False,
    )
    whole = sum(fit.seconds for fit in fits)
    task = bar.add_task("starting", total=whole)

    def watch() -> None:
        waiting = {fit.path: fit.seconds for fit in fits}
        folders = {path.rpartition("/")[0] for path in waiting}
        started = logged = time.monotonic()
        while waiting and not stop.wait(1 + len(fits) / 5000):
            for path in _listed(out, folders):
                waiting.pop(path, None)
            left, now = sum(waiting.values()), time.monotonic()
            if left == whole:
                started = now  # Compiling and queueing say nothing about the pace.
            pace = (now - started) / (whole - left) if left < 0.98 * whole else 1 / cores
            done = len(fits) - len(waiting)
            text = f"{done:,} of {len(fits):,} fits, about {duration(left * pace)} left"
            bar.update(
                task, completed=whole - left, description=text if waiting else "fitted; scoring"
            )
            if not is_terminal and (now - logged > _LOG_SECONDS or not waiting):
                console.print(text, highlight=False)
                logged = now

    thread = threading.Thread(target=watch, daemon=True)
    with bar:
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
