"""The files of cached intermediate results, each named by its label and a hash of its inputs."""

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from oilcast.common.files import atomic, remove
from oilcast.store import layout, plain_data

# What reading a missing or damaged file raises.
READ_ERRORS = (OSError, ValueError, zlib.error)
_COMPRESSION_LEVEL = 1  # It is labels that compress, and the fastest level finds those.


def result_file(out: Path, *, kind: str, label: object, key: str) -> Path:
    """Return where the function `kind` caches its result for `label` and the input hash `key`."""
    return out / layout.CACHED_RESULT.format(kind=kind, label=label, key=key)


def write(file: Path, result: object) -> None:
    with atomic(file) as temporary:
        temporary.write_bytes(zlib.compress(plain_data.to_bytes(result), _COMPRESSION_LEVEL))


def read(file: Path, *, records: Iterable[type] = ()) -> Any:
    """Return what `write` stored, which may hold the named tuples `records`.

    A missing or damaged file raises one of `READ_ERRORS`.
    """
    return plain_data.from_bytes(zlib.decompress(file.read_bytes()), records=records)


def _label_of(file: Path) -> str:
    """Return the label in the name of a cached result's file, which is `{label}_{key}.data`."""
    label, _, _ = file.name.rpartition("_")
    return label


def remove_outdated(current_files: Iterable[Path]) -> None:
    """Delete the cached results that have the label of one of these files, but another hash.

    Results with other labels stay, since a later run over more vintages can use them. The pickles
    of earlier releases are never read, and are all deleted.
    """
    current = set(current_files)
    labels = {_label_of(file) for file in current}
    folders = {file.parent for file in current}
    for folder in folders:
        for other in set(folder.iterdir()) - current:
            if _label_of(other) in labels or other.suffix == ".pickle":
                remove(other)
