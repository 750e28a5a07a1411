"""A progress bar that watches the fit store, and so works wherever the fits run."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from oilcast.plan.fits import Fit
from oilcast.plan.upkeep import duration

_LOG_SECONDS = 30


@contextmanager
def watching(out: Path, fits: list[Fit], cores: int) -> Iterator[None]:
    console, stop = Console(file=sys.__stderr__), threading.Event()
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        disable=not console.is_terminal,
    )
    whole = sum(fit.seconds for fit in fits)
    task = bar.add_task("starting", total=whole)

    def watch() -> None:
        waiting = [(out / fit.path, fit.seconds) for fit in fits]
        started = logged = time.monotonic()
        while waiting and not stop.wait(1 + len(waiting) / 2000):
            waiting = [(path, seconds) for path, seconds in waiting if not path.exists()]
            left, now = sum(seconds for _, seconds in waiting), time.monotonic()
            if left == whole:
                started = now  # Compiling and queueing say nothing about the pace.
            pace = (now - started) / (whole - left) if left < 0.98 * whole else 1 / cores
            done = len(fits) - len(waiting)
            text = f"{done:,} of {len(fits):,} fits, about {duration(left * pace)} left"
            bar.update(
                task, completed=whole - left, description=text if waiting else "fitted; scoring"
            )
            if not console.is_terminal and (now - logged > _LOG_SECONDS or not waiting):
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
