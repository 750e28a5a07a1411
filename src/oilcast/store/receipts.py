"""Receipts, which list the fit files that a job found intact, and the versions of working files.

Snakemake redoes only what is missing. So a working file's name is a version, `{hash}-{count}`,
whose hash covers what the file stands for. If the file is no longer valid although the hash is
the same, asking for another count makes Snakemake redo it.
"""

import json
from collections.abc import Iterable
from pathlib import Path

from oilcast.common.files import remove, write_text
from oilcast.store import layout

# By path in the output folder: the size in bytes, and the modification time in nanoseconds.
Stamps = dict[str, list[int]]


def file_stamps(out: Path, paths: Iterable[str]) -> Stamps:
    """Return the size and modification time of each of these files in `out` that exists.

    A file that still has the stamp in its receipt need not be opened and checked again.
    """
    stamp_by_path = {}
    for path in paths:
        try:
            status = (out / path).stat()
        except FileNotFoundError:
            continue
        stamp_by_path[path] = [status.st_size, status.st_mtime_ns]
    return stamp_by_path


def write_stamps(path: Path, whole: Stamps) -> None:
    """Write the sizes and modification times of the intact fit files, `whole`, as JSON."""
    write_text(path, json.dumps(whole))


def write_receipt(receipt: Path, whole: Stamps) -> None:
    """Write the stamps of a block's intact fit files, and delete the block's other receipts."""
    write_stamps(receipt, whole)
    remove_other_versions(receipt)


def read_receipt(receipt: Path) -> Stamps:
    """Return the stamps of the fit files that a receipt lists: none if it is missing or damaged."""
    try:
        return dict(json.loads(receipt.read_bytes()))
    except (OSError, ValueError):
        return {}


def stamps_in_all_receipts(out: Path) -> Stamps:
    """Return the stamps in all receipts of the output folder, where the newest for a file wins.

    This includes the receipts of earlier runs' blocks, and the interim ones of stopped jobs.
    """
    receipts = (out / layout.RECEIPTS).rglob("*.json")
    merged: Stamps = {}
    for receipt in sorted(receipts, key=_modification_time):
        merged |= read_receipt(receipt)
    return merged


def _modification_time(receipt: Path) -> int:
    """Return the file's modification time in nanoseconds, or 0 if it has just been deleted."""
    try:
        return receipt.stat().st_mtime_ns
    except FileNotFoundError:  # `oilcast status` may be reading while a run replaces receipts.
        return 0


def existing_versions(out: Path, pattern: str) -> list[Path]:
    """Return the existing versions of a working file, whose path `pattern` contains `{version}`."""
    # Files that are still being written have names that start with a dot.
    return list(out.glob(pattern.format(version="[!.]*")))


def wanted_version(existing: list[Path], key: str, *, holds: bool) -> str:
    """Return the version, `{key}-{count}`, of a working file that Snakemake is to be asked for.

    If exactly one version exists, it has the hash `key`, and the caller finds that it still
    `holds`, that version is returned and nothing is redone. Otherwise the result is a version that
    does not exist yet, so that Snakemake makes the file again.
    """
    existing_versions = [path.stem for path in existing]
    if holds and len(existing_versions) == 1 and existing_versions[0].startswith(key):
        return existing_versions[0]
    count = 0
    while f"{key}-{count}" in existing_versions:
        count += 1
    return f"{key}-{count}"


def remove_other_versions(path: Path) -> None:
    """Delete every other file in the folder of `path`, which holds only versions of that file."""
    for other in set(path.parent.iterdir()) - {path}:
        remove(other)
