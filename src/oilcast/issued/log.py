"""The log's folder: reading its files, and adding one without ever touching another."""

import os
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from oilcast.common.errors import InputError
from oilcast.common.fingerprint import digest
from oilcast.common.litter import is_litter
from oilcast.data.read.release import ISSUED_SUFFIX
from oilcast.issued.entry import IssuedForecast, Status, entry_text, parse_entry

_LARGEST_FILE = 5_000_000  # bytes; a forecast of ten years takes a hundredth of that
_DIGITS_IN_NAME = 10


@dataclass(frozen=True)
class IssuedLog:
    """What a log's folder held when it was read."""

    forecasts: dict[str, IssuedForecast] = field(default_factory=dict)
    """By the name of their file, in the order in which they were saved."""
    warnings: list[str] = field(default_factory=list)
    """A sentence for each file that could not be read."""

    def digest(self) -> str:
        """A hash that changes whenever a forecast is added, changed or taken away."""
        return digest({name: entry.model_dump() for name, entry in self.forecasts.items()})


class Saved(NamedTuple):
    """Where a forecast is in the log."""

    path: Path
    status: Status
    is_new: bool  # False if the log had it already


def read_log(folder: Path) -> IssuedLog:
    """Read every forecast in `folder`, which need not exist. Nothing in it can cause an error.

    Of several copies of one forecast with one status, only the first to be saved is kept.
    """
    try:
        paths = sorted(path for path in folder.iterdir() if not is_litter(path.name))
    except FileNotFoundError:
        return IssuedLog()
    except OSError as error:
        return IssuedLog(warnings=[f"{folder}: no issued forecast is scored: {error.strerror}"])

    readable = {}
    warnings = []
    for path in paths:
        try:
            readable[path.name] = _read_entry(path)
        except InputError as error:
            warnings.append(f"{path}: left out of the issued forecasts, as {error}")

    first_copies: dict[tuple[str, Status], str] = {}
    for name in sorted(readable, key=lambda name: readable[name].saved):
        first_copies.setdefault((readable[name].figures_digest(), readable[name].status), name)
    return IssuedLog({name: readable[name] for name in first_copies.values()}, warnings)


def _read_entry(path: Path) -> IssuedForecast:
    """Read one file of the log, or raise InputError with the cause alone."""
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_FILE:
            raise InputError("it is not a forecast that oilcast saved")
        return parse_entry(path.read_bytes())
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None


def add_to_log(folder: Path, forecast: IssuedForecast) -> Saved:
    """Write a forecast to a new file in `folder`, unless the log has the same forecast already.

    The file appears whole or not at all, and never in the place of another. Its name is made of
    the forecast's day, its target and a hash of its figures, so no lock is needed: two processes
    can want the same name only for the same forecast.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: not a folder; name another with the config key `issued`")
    stem = f"{forecast.as_of}_{forecast.target}_{forecast.figures_digest()[:_DIGITS_IN_NAME]}"
    if earlier := _find_copy(folder, stem, forecast):
        return earlier

    marked_stem = stem if forecast.status is Status.ISSUED else f"{stem}_{forecast.status}"
    path = folder / f"{marked_stem}{ISSUED_SUFFIX}"
    token = uuid.uuid4().hex
    temporary = folder / f".{token}.saving"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        _write_to_disk(temporary, entry_text(forecast))
        try:
            os.link(temporary, path)  # Unlike a rename, this fails if the name is taken.
        except OSError:
            if earlier := _find_copy(folder, stem, forecast):  # Another process was quicker.
                return earlier
            # A damaged file has the name, or the file system has no hard links. A rename is safe
            # only to a name that nobody else can want.
            path = folder / f"{marked_stem}_{token}{ISSUED_SUFFIX}"
            temporary.rename(path)
    finally:
        with suppress(OSError):  # Windows refuses while a virus scanner has the file open.
            temporary.unlink(missing_ok=True)
    return Saved(path, forecast.status, is_new=True)


def _find_copy(folder: Path, stem: str, forecast: IssuedForecast) -> Saved | None:
    """Find a readable file of the same forecast among those whose names start with `stem`.

    A copy that is not scored must not keep the forecast from being issued, so that one counts only
    if it has the forecast's own status.
    """
    for path in sorted(folder.glob(f"{stem}*")):
        with suppress(InputError):
            stored = _read_entry(path)
            has_same_figures = stored.figures_digest() == forecast.figures_digest()
            if has_same_figures and stored.status in (Status.ISSUED, forecast.status):
                return Saved(path, stored.status, is_new=False)
    return None


def _write_to_disk(path: Path, text: str) -> None:
    """Write a new file and wait for the disk, since a lost forecast cannot be issued again."""
    with path.open("xb") as file:
        # A note may quote a file's name that is not valid Unicode. JSON reads the escape back.
        file.write(text.encode("utf-8", errors="backslashreplace"))
        file.flush()
        os.fsync(file.fileno())
