"""Ctrl-C and SIGTERM stop a run at once. Its files are written atomically, so none is harmed."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oilcast.store import layout


def stop_local_jobs(out: Path) -> None:
    """Make the run's local jobs exit, by creating a file in the output folder that they watch for.

    Snakemake itself would wait for them to finish.
    """
    with suppress(OSError):
        (out / layout.STOPPING).touch()


@contextmanager
def stop_on_signals(out: Path) -> Iterator[list[int]]:
    """During the block, let SIGINT and SIGTERM stop the local jobs and raise KeyboardInterrupt.

    Yields a list to which each signal's number is added as it arrives. Snakemake swallows the
    exception, so this list is how the caller learns that the run in `out` was interrupted.
    """
    received: list[int] = []

    def handle_signal(number: int, _frame: object) -> None:
        """Record the signal, stop the jobs and interrupt the run, unless it is a late SIGTERM."""
        # SLURM and a shell may both send SIGTERM, and the second must not disturb the clean-up.
        is_already_stopping = number == signal.SIGTERM and len(received) > 0
        received.append(number)
        stop_local_jobs(out)
        if not is_already_stopping:
            raise KeyboardInterrupt

    previous_handlers = {}
    for number in (signal.SIGINT, signal.SIGTERM):
        previous_handlers[number] = signal.signal(number, handle_signal)
    try:
        yield received
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)


def treat_sigterm_as_ctrl_c() -> None:
    """Give SIGTERM the present handler of SIGINT, in place of Snakemake's.

    Snakemake's handler lets the running jobs finish, which may take hours.
    """
    signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGINT))
