"""The user's cache folder, and results kept there that are slow to read from their files."""

import hashlib
import os
import stat
import tempfile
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
_WORTH_KEEPING_SECONDS, _KEPT_SECONDS = 0.1, 90 * 24 * 3600


def ensure_cache_folder() -> None:
    """Where the user's cache cannot be written, give this process and its jobs a private one."""
    usual = [user_cache_path(name) for name in ("oilcast", "snakemake")]
    if all(map(_is_writable, usual)):
        return
    spare = Path(tempfile.gettempdir()) / f"oilcast-cache-{os.getuid()}"
    with suppress(OSError):
        spare.mkdir(mode=0o700, exist_ok=True)
    status = spare.lstat() if spare.exists() else None
    # Code and pickles are loaded from it, so it must be nobody else's.
    if not status or status.st_uid != os.getuid() or status.st_mode != stat.S_IFDIR | 0o700:
        spare = Path(tempfile.mkdtemp(prefix="oilcast-cache-"))
    os.environ["XDG_CACHE_HOME"] = str(spare)
    os.environ.setdefault("MPLCONFIGDIR", str(spare / "matplotlib"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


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
            for other in place.parent.iterdir():  # Their folders may be long gone.
                if time.time() - other.stat().st_mtime > _KEPT_SECONDS:
                    other.unlink()
    return value


def _hash(path: Path) -> object:
    """A file too large to be data is about to be refused, and must not be read first."""
    size = path.stat().st_size
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and size < 2e8 else size
