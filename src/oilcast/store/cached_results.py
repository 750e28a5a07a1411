"""The files of cached intermediate results, each named by its label and a hash of its inputs."""

import pickle
from collections.abc import Iterable
from pathlib import Path

from oilcast.store import layout

# What unpickling a missing or damaged file raises.
READ_ERRORS = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def result_file(out: Path, *, kind: str, label: object, key: str) -> Path:
    """Return where the function `kind` caches its result for `label` and the input hash `key`."""
    return out / layout.CACHED_RESULT.format(kind=kind, label=label, key=key)


def _label_of(file: Path) -> str:
    """Return the label in the name of a cached result's file, which is `{label}_{key}.pickle`."""
    label, _, _ = file.name.rpartition("_")
    return label


def remove_outdated(current_files: Iterable[Path]) -> None:
    """Delete the cached results that have the label of one of these files, but another hash.

    Results with other labels stay, since a later run over more vintages can use them.
    """
    current = set(current_files)
    labels = {_label_of(file) for file in current}
    folders = {file.parent for file in current}
    for folder in folders:
        for other in set(folder.iterdir()) - current:
            if _label_of(other) in labels:
                other.unlink(missing_ok=True)
