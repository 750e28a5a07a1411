"""What a run used and did, for anyone who has to trust or repeat it."""

import hashlib
import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version

from oilcast.data.release import RELEASES, data_files
from oilcast.execution import layout, store
from oilcast.execution.plan import Plan
from oilcast.files import write_text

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


def write_manifest(plan: Plan, computed: int, failed: int) -> None:
    root = plan.folder.path
    files = data_files(root) + data_files(root / RELEASES)
    manifest = {
        "format_version": store.FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "config": plan.config.model_dump(mode="json"),
        "vintages": f"{plan.months[0]}:{plan.months[-1]}",
        "seeds": plan.config.seeds,
        "data": plan.provenance.label,
        "data_folder": str(root.absolute()),
        "data_sha256": {
            f.relative_to(root).as_posix(): hashlib.sha256(f.read_bytes()).hexdigest()
            for f in files
        },
        "fits": {
            "computed": computed,
            "reused": len(plan.all_fits) - computed - failed,
            "failed": failed,
        },
        "skipped": plan.skipped,
        "fit_files": [fit.path for fit in plan.all_fits],
    }
    write_text(plan.config.out / layout.MANIFEST, json.dumps(manifest, indent=2) + "\n")
