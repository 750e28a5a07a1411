"""The lock that allows one run at a time in an output folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from oilcast.common.errors import InputError
from oilcast.store import layout

_ENOTSUPP = 524  # Linux's internal "not supported", which the errno module has no name for
# The errors of file systems that have no flock: Lustre, NFS without its lock service, Cray's DVS.
_NO_FLOCK_ERRORS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, _ENOTSUPP)
LEASE_SECONDS = 20  # A lease that is not renewed for this long has lapsed.
_RENEWALS_PER_LEASE = 10
_LEASES_TO_WAIT = 1.25  # a little more than one, so that a killed run's lease lapses meanwhile


@contextmanager
def lock(out: Path) -> Iterator[None]:
    """Hold the output folder's lock during the block, or raise InputError if it cannot be had.

    The lock lapses when its process dies, so it never has to be removed by hand.
    """
    lock_file = out / layout.LOCK
    try:
        lock_file.parent.mkdir(parents=True, exist_ok=True)
        held_lock = _acquire(lock_file)
    except Timeout:
        raise InputError(
            f"{out}: another run is using this folder; wait for it, or give another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{out}: cannot be the output folder: {error.strerror}") from None
    try:
        yield
    finally:
        held_lock.release()


def _acquire(path: Path) -> BaseFileLock:
    """Lock the file with flock, or take a lease where the file system has no flock.

    Raises filelock's Timeout if another process holds the lock or the lease.
    """
    flock = FileLock(path, thread_local=False, fallback_to_soft=False)
    try:
        flock.acquire(timeout=0)
    except OSError as error:
        if error.errno not in _NO_FLOCK_ERRORS:
            raise
        return _acquire_lease(path.with_suffix(".lease"))
    return flock


def _acquire_lease(path: Path) -> BaseFileLock:
    """Take a lease: a lock file that its holder keeps renewing in the background.

    A lease that is no longer renewed was left by a killed run, and is taken over once it lapses.
    Raises filelock's Timeout if its holder is still alive.
    """
    lease = SoftFileLease(
        path,
        lease_duration=LEASE_SECONDS,
        heartbeat_interval=LEASE_SECONDS / _RENEWALS_PER_LEASE,
        thread_local=False,
    )
    lease.acquire(timeout=_LEASES_TO_WAIT * LEASE_SECONDS)
    return lease
