"""Ctrl-C and SIGTERM stop a run at once. Its files are written atomically, so none is harmed."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oilcast.store import layout


def stop_jobs(out: Path) -> None:
    """Local jobs look out for this file. Snakemake would wait for them to finish."""
    with suppress(OSError):
        (out / layout.STOPPING).touch()


@contextmanager
def stoppable(out: Path) -> Iterator[list[int]]:
    """Either signal raises KeyboardInterrupt, and joins the list, as Snakemake swallows that."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        is_repeat = number == signal.SIGTERM and bool(received)
        received.append(number)
        stop_jobs(out)
        if not is_repeat:  # SLURM and a shell may both send one, and cleaning up has begun.
            raise KeyboardInterrupt

    earlier = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def take_back_sigterm() -> None:
    """Snakemake's scheduler installs a handler that lets running jobs finish, perhaps for hours."""
    signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGINT))
