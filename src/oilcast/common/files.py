"""Writing files so that a reader sees the old one or the new one, never part of either."""

import os
import pickle
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from oilcast.common import windows
from oilcast.common.errors import FileInUseError, InputError

PARTIAL_SUFFIX = ".partial"
_LEAST_ROOM = 20_000_000  # bytes; with less, a disk counts as full
LATENCY_SECONDS = 90  # By default NFS may go on denying a new file for a minute.
IN_USE_SECONDS = 3  # A virus scanner or an indexer lets go of a file within this time.
IN_USE_POLL_SECONDS = 0.05


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` if the block ends without error."""
    temporary = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        _retry_while_in_use(path, lambda: os.replace(temporary, path))
    except FileNotFoundError:  # which is all that Windows says of a path that is too long
        length = max(len(str(file.absolute())) for file in (path, temporary))
        if windows.IS_WINDOWS and length > windows.LONGEST_PATH:
            raise InputError(
                f"{path}: writing this needs a path of {length} characters, and Windows allows "
                f"{windows.LONGEST_PATH}. Use a folder with a shorter path"
            ) from None
        raise
    finally:
        with suppress(OSError):  # The error to report is the earlier one.
            remove(temporary)


def remove(path: Path) -> None:
    """Delete a file if it exists. Raise FileInUseError if Windows goes on refusing."""
    _retry_while_in_use(path, lambda: path.unlink(missing_ok=True))


def _retry_while_in_use(path: Path, change: Callable[[], None]) -> None:
    """Call `change`, which replaces or deletes `path`. On Windows, wait briefly if it is open."""
    deadline = time.monotonic() + IN_USE_SECONDS
    while True:
        try:
            return change()
        except PermissionError:
            if not windows.IS_WINDOWS:
                raise
            if time.monotonic() >= deadline:
                raise FileInUseError(
                    f"{path}: open in another program, such as Excel, or read-only. Close it and "
                    "give the same command again"
                ) from None
        time.sleep(IN_USE_POLL_SECONDS)


def write_text(path: Path, text: str) -> None:
    """Write text atomically, as the same bytes on every system."""
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_pickle(path: Path, content: object) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(pickle.dumps(content))


def read_pickle(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def wait_for_files(paths: Iterable[Path]) -> None:
    """Wait for files that another node has written to appear on a shared file system.

    It gives up quietly after `LATENCY_SECONDS` in all. Opening such a file gives the usual error.
    """
    deadline = time.monotonic() + LATENCY_SECONDS
    for path in paths:
        wait_for_file(path, until=Path.exists, deadline=deadline)


def wait_for_file(path: Path, *, until: Callable[[Path], bool], deadline: float) -> bool:
    """Poll until `until(path)` is true. Return False if the monotonic `deadline` passes first."""
    while not until(path):
        if time.monotonic() >= deadline:
            return False
        with suppress(OSError):
            os.listdir(path.parent)  # which makes NFS ask its server again
        time.sleep(0.2)
    return True


def disk_note(path: Path) -> str:
    """Words to add to an error, if the disk that holds this path is indeed full."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    return "; the disk is full" if shutil.disk_usage(folder).free < _LEAST_ROOM else ""
