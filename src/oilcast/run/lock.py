"""One run at a time in an output folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from oilcast.common.errors import InputError
from oilcast.store import layout


@contextmanager
def lock(out: Path) -> Iterator[None]:
    """The system releases it when its process dies, so it never needs removing by hand."""
    try:
        (out / layout.LOCK).parent.mkdir(parents=True, exist_ok=True)
        held = FileLock(out / layout.LOCK, thread_local=False)
        held.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{out}: another run is using this folder; wait for it, or give another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{out}: cannot be the output folder: {error.strerror}") from None
    try:
        yield
    finally:
        held.release()
