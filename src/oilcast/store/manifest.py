"""The manifest: what a run used and did, for anyone who has to trust or repeat it."""

import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from oilcast.common.files import write_text
from oilcast.store import layout, netcdf

_PACKAGES = (
    "oilcast",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "xarray",
    "netCDF4",
    "distributed",
    "snakemake",
)


def write_manifest(out: Path, account: dict[str, Any]) -> None:
    """Write manifest.json: the format version, time and software versions, then `account`.

    `account` is the run's own description of its settings, data and work.
    """
    package_versions = {name: version(name) for name in _PACKAGES}
    manifest = {
        "format_version": netcdf.FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"python": platform.python_version(), **package_versions},
        **account,
    }
    write_text(out / layout.MANIFEST, json.dumps(manifest, indent=2) + "\n")


def read_manifest(out: Path) -> dict[str, Any]:
    """Return the output folder's manifest, or an empty dict if it is missing or damaged.

    A manifest in a newer format than this oilcast knows raises an InputError.
    """
    path = out / layout.MANIFEST
    try:
        manifest = dict(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return {}
    netcdf.refuse_newer_format(path, manifest.get("format_version", 0))
    return manifest
