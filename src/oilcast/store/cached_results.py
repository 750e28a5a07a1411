"""Intermediate results, each of one vintage and named by a hash of its inputs, as a fit is."""

import pickle
from collections.abc import Iterable
from pathlib import Path

from oilcast.common.files import read_pickle
from oilcast.store import layout


def result_file(out: Path, kind: str, label: object, key: str) -> Path:
    return out / layout.CACHED_RESULT.format(kind=kind, label=label, key=key)


def is_whole(piece: Path) -> bool:
    try:
        read_pickle(piece)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        return False
    return True


def remove_replaced(pieces: Iterable[Path]) -> None:
    """Other versions of these pieces. Those of other vintages stay, for a wider run."""
    kept = set(pieces)
    labels = {piece.name.rpartition("_")[0] for piece in kept}
    for folder in {piece.parent for piece in kept}:
        for other in set(folder.iterdir()) - kept:
            if other.name.rpartition("_")[0] in labels:
                other.unlink(missing_ok=True)
