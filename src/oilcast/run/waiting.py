"""Background activity beside a run, such as telling the user why it is waiting."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

_FIRST_NOTICE_SECONDS = 20  # Shorter waits are normal, and are not mentioned.
_LATER_NOTICE_SECONDS = 300
_WAIT_POLL_SECONDS = 10


def tell_user(text: str) -> None:
    """Print to the original standard error: while Snakemake runs, `sys.stderr` is its log file."""
    print(text, file=sys.__stderr__, flush=True)


@contextmanager
def repeat_in_background(action: Callable[[], object], *, seconds: float) -> Iterator[None]:
    """During the block, call `action` again and again in a thread, pausing `seconds` before each.

    Leaving the block waits for a call that is under way.
    """
    stop = threading.Event()

    def repeat_until_stopped() -> None:
        while not stop.wait(seconds):
            action()

    thread = threading.Thread(target=repeat_until_stopped, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


class WaitNotifier:
    """Tells the user why the run is waiting: once the wait has lasted, then every few minutes."""

    def __init__(self) -> None:
        self._next_notice: float | None = None  # on the monotonic clock; None while not waiting

    def update(self, reason: str | None) -> None:
        """Take the present reason for waiting, and print it if a notice is due.

        Call this regularly. A reason of None means that the run is not waiting, and resets the
        timer.
        """
        now = time.monotonic()
        if reason is None:
            self._next_notice = None
        elif self._next_notice is None:
            self._next_notice = now + _FIRST_NOTICE_SECONDS
        elif now >= self._next_notice:
            tell_user(f"Waiting: {reason}.")
            self._next_notice = now + _LATER_NOTICE_SECONDS


def explain_waits(find_reason: Callable[[], str | None]) -> AbstractContextManager[None]:
    """Return a context that polls `find_reason` in the background, and reports lasting waits.

    `find_reason` returns why the run is waiting, or None if it is not.
    """
    notifier = WaitNotifier()
    return repeat_in_background(lambda: notifier.update(find_reason()), seconds=_WAIT_POLL_SECONDS)
