"""A block's record of the fit files that it found whole, and the versions of working files.

Snakemake redoes what is missing. So a working file is named by a hash of what it stands for and
by a count, and one that no longer holds is redone by asking for another count.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from oilcast.common.files import write_text
from oilcast.store import layout

Stamps = dict[str, list[int]]


def stamps(out: Path, paths: Iterable[str]) -> Stamps:
    """Sizes and times. A file that still has those of its receipt need not be opened again."""
    found = {}
    for path in paths:
        try:
            status = (out / path).stat()
        except FileNotFoundError:
            continue
        found[path] = [status.st_size, status.st_mtime_ns]
    return found


def write_stamps(path: Path, whole: Stamps) -> None:
    write_text(path, json.dumps(whole))


def write_receipt(receipt: Path, whole: Stamps) -> None:
    write_stamps(receipt, whole)
    remove_other_versions(receipt)


def read_receipt(receipt: Path) -> Stamps:
    try:
        return dict(json.loads(receipt.read_bytes()))
    except (OSError, ValueError):
        return {}


def vouched_stamps(out: Path) -> Stamps:
    """Those of all receipts, whatever blocks they were for, and of blocks that were stopped."""
    found: Stamps = {}
    for receipt in sorted((out / layout.RECEIPTS).rglob("*.json"), key=_written):
        found |= read_receipt(receipt)
    return found


def _written(receipt: Path) -> int:
    with suppress(FileNotFoundError):  # `status` may be reading beside a run.
        return receipt.stat().st_mtime_ns
    return 0


def versions(out: Path, pattern: str) -> list[Path]:
    return list(out.glob(pattern.format(version="[!.]*")))


def wanted_version(existing: list[Path], key: str, *, holds: bool) -> str:
    """The version that exists, if it has this key and still holds, or else one that does not."""
    if holds and len(existing) == 1 and existing[0].stem.startswith(key):
        return existing[0].stem
    taken = {path.stem for path in existing}
    return next(f"{key}-{n}" for n in count() if f"{key}-{n}" not in taken)


def remove_other_versions(path: Path) -> None:
    for other in set(path.parent.iterdir()) - {path}:
        other.unlink(missing_ok=True)
