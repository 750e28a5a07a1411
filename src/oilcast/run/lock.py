"""One run at a time in an output folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from oilcast.common.errors import InputError
from oilcast.store import layout

# Lustre, NFS without its lock service, and Cray's DVS.
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524)
LEASE_SECONDS = 20


def _acquired(path: Path) -> BaseFileLock:
    held: BaseFileLock = FileLock(path, thread_local=False, fallback_to_soft=False)
    try:
        held.acquire(timeout=0)
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        # Its holder keeps renewing it, so one that stands still was left by a killed run.
        held = SoftFileLease(
            path.with_suffix(".lease"),
            lease_duration=LEASE_SECONDS,
            heartbeat_interval=LEASE_SECONDS / 10,
            thread_local=False,
        )
        held.acquire(timeout=1.25 * LEASE_SECONDS)
    return held


@contextmanager
def lock(out: Path) -> Iterator[None]:
    """It lapses when its process dies, so it never needs removing by hand."""
    try:
        (out / layout.LOCK).parent.mkdir(parents=True, exist_ok=True)
        held = _acquired(out / layout.LOCK)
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
