"""A block's record of the fit files that it found whole."""

import json
from collections.abc import Iterable
from pathlib import Path

from oilcast.execution import layout
from oilcast.execution.fits import Fit
from oilcast.files import write_if_changed

Stamps = dict[str, list[int]]


def stamps(out: Path, fits: Iterable[Fit]) -> Stamps:
    """Sizes and times. A file that still has those of its receipt need not be opened again."""
    found = {}
    for fit in fits:
        try:
            status = (out / fit.path).stat()
        except FileNotFoundError:
            continue
        found[fit.path] = [status.st_size, status.st_mtime_ns]
    return found


def write_receipt(out: Path, block: str, whole: Iterable[Fit]) -> None:
    write_if_changed(out / layout.RECEIPT.format(block=block), json.dumps(stamps(out, whole)))


def read_receipt(out: Path, block: str) -> Stamps:
    try:
        return dict(json.loads((out / layout.RECEIPT.format(block=block)).read_bytes()))
    except (OSError, ValueError):
        return {}
