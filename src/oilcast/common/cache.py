"""The user's cache folder, and results kept there that are slow to read from their files."""

import hashlib
import os
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

from oilcast.common import windows
from oilcast.common.files import read_pickle, write_pickle
from oilcast.common.fingerprint import digest, package_digest
from oilcast.common.privacy import is_own_private_folder

Value = TypeVar("Value")
_WORTH_KEEPING_SECONDS = 0.1  # Anything quicker is read again.
_KEPT_SECONDS = 90 * 24 * 3600
_LARGEST_HASHED_BYTES = 200_000_000


def ensure_cache_folder() -> None:
    """Where the user's cache cannot be written, give this process and its jobs a private one."""
    usual = [user_cache_path(name) for name in ("oilcast", "snakemake")]
    if all(map(_is_writable, usual)):
        return
    private = _private_temporary_folder()
    # platformdirs looks for the user's cache in this variable first.
    variable = "WIN_PD_OVERRIDE_LOCAL_APPDATA" if windows.IS_WINDOWS else "XDG_CACHE_HOME"
    os.environ[variable] = str(private)
    os.environ.setdefault("MPLCONFIGDIR", str(private / "matplotlib"))


def _private_temporary_folder() -> Path:
    """A temporary folder that only this user can enter, and the same each time if possible.

    Code and pickles are loaded from it, so one that someone else could have written is not used.
    """
    # Windows gives each user a temporary folder of their own.
    name = "oilcast-cache" if windows.IS_WINDOWS else f"oilcast-cache-{os.getuid()}"
    folder = Path(tempfile.gettempdir()) / name
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
    if folder.exists() and is_own_private_folder(folder):
        return folder
    return Path(tempfile.mkdtemp(prefix="oilcast-cache-"))


def _is_writable(folder: Path) -> bool:
    """Whether a file can be made in this folder, which is created if need be."""
    # On Windows, `tempfile` would answer a refusal by trying other names almost for ever.
    trial = folder / f".{uuid.uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        trial.unlink()
    return True


def remembered(name: str, files: list[Path], read: Callable[[], Value]) -> Value:
    """Call `read`, or return its result from the user's cache if nothing has changed.

    The entry called `name` holds while `files`, oilcast's code and pandas' version are the same.
    A cache that cannot be read or written only costs time.
    """
    entry = user_cache_path("oilcast") / "readings" / digest(name)
    key = None
    with suppress(Exception):
        contents = [(file, _content_hash(file)) for file in files]
        key = digest(contents, package_digest(), version("pandas"))
        cached_key, cached_value = read_pickle(entry)
        if cached_key == key:
            return cached_value
    started = time.monotonic()
    value = read()
    if key and time.monotonic() - started > _WORTH_KEEPING_SECONDS:
        with suppress(OSError):
            write_pickle(entry, (key, value))
            _remove_old_entries(entry.parent)
    return value


def _remove_old_entries(folder: Path) -> None:
    """Delete cached results that are 90 days old, since their data folders may be long gone."""
    for entry in folder.iterdir():
        if time.time() - entry.stat().st_mtime > _KEPT_SECONDS:
            entry.unlink()


def _content_hash(path: Path) -> object:
    """A hash of a file's bytes, or just its size if it is too large to be data."""
    size = path.stat().st_size
    # Such a file is about to be refused, and must not be read first.
    if not path.is_file() or size >= _LARGEST_HASHED_BYTES:
        return size
    return hashlib.sha256(path.read_bytes()).hexdigest()
