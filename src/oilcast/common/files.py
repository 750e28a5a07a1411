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

PARTIAL_SUFFIX = ".partial"
_LEAST_ROOM = 20_000_000  # bytes; with less, a disk counts as full
LATENCY_SECONDS = 90  # By default NFS may go on denying a new file for a minute.


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` if the block ends without error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        yield temporary
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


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
