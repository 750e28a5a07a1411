"""Chores beside a run, among them saying why it waits."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PATIENCE_SECONDS, _REPEAT_SECONDS = 20, 300


def say(text: str) -> None:
    """To the user: `sys.stderr` is Snakemake's log while it runs."""
    print(text, file=sys.__stderr__, flush=True)


@contextmanager
def repeating(chore: Callable[[], object], *, seconds: float) -> Iterator[None]:
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(seconds):
            chore()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Wait:
    """Tells of a wait once it has lasted, and again every few minutes."""

    def __init__(self) -> None:
        self._due: float | None = None

    def because(self, reason: str | None) -> None:
        """Call it often, with None while there is no wait."""
        now = time.monotonic()
        if reason is None:
            self._due = None
        elif self._due is None:
            self._due = now + _PATIENCE_SECONDS
        elif now >= self._due:
            say(f"Waiting: {reason}.")
            self._due = now + _REPEAT_SECONDS
