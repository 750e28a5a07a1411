"""Results that are slow to read from their files, kept in the user's cache folder."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

from oilcast.common.files import read_pickle, write_pickle
from oilcast.common.fingerprint import digest, package_digest

Value = TypeVar("Value")
_WORTH_KEEPING_SECONDS = 0.5


def remembered(name: str, files: list[Path], read: Callable[[], Value]) -> Value:
    """`read()`, or what it gave for the same bytes. A cache that fails costs time only."""
    place, key = user_cache_path("oilcast") / "readings" / digest(name), None
    with suppress(Exception):
        key = digest([(f, _hash(f)) for f in files], package_digest(), version("pandas"))
        kept_key, kept = read_pickle(place)
        if kept_key == key:
            return kept
    started = time.monotonic()
    value = read()
    if key and time.monotonic() - started > _WORTH_KEEPING_SECONDS:
        with suppress(OSError):
            write_pickle(place, (key, value))
    return value


def _hash(path: Path) -> object:
    """A file too large to be data is about to be refused, and must not be read first."""
    size = path.stat().st_size
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and size < 2e8 else size
