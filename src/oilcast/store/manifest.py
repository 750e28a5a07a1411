"""What a run used and did, for anyone who has to trust or repeat it."""

import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from oilcast.common.files import write_text
from oilcast.store import layout, netcdf

_PACKAGES = "oilcast numpy scipy pandas numba xarray netCDF4 distributed snakemake"


def write_manifest(out: Path, account: dict[str, Any]) -> None:
    versions = {name: version(name) for name in _PACKAGES.split()}
    heading = {
        "format_version": netcdf.FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"python": platform.python_version()} | versions,
    }
    write_text(out / layout.MANIFEST, json.dumps(heading | account, indent=2) + "\n")


def read_manifest(out: Path) -> dict[str, Any]:
    """Empty if there is none, or it is damaged. One of a newer format is refused."""
    try:
        manifest = dict(json.loads((out / layout.MANIFEST).read_bytes()))
    except (OSError, ValueError):
        return {}
    netcdf.refuse_newer(out / layout.MANIFEST, manifest.get("format_version", 0))
    return manifest
