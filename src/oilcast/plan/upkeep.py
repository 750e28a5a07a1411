"""`oilcast status` and `oilcast clean`."""

from collections import Counter
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.plan.inventory import reasons, stored_files, survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.plan.tasks import build_task
from oilcast.store import layout, netcdf
from oilcast.store.manifest import read_manifest


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def status(plan: Plan, cores: int) -> str:
    """Reads the store and writes nothing, so it may be asked during a run."""
    to_do = survey(plan).missing
    why = dict(zip(to_do, reasons(plan, to_do), strict=True))
    counts = pd.Series(Counter((fit.title, why.get(fit, "done")) for fit in plan.all_fits))
    sizes = {name: build_task(name, plan.config).megabytes() for name in {f.model for f in to_do}}
    for model, fit in {fit.model: fit for fit in plan.all_fits if fit not in why}.items():
        sizes[model] = (plan.config.out / fit.path).stat().st_size / 1e6
    size = sum(sizes[fit.model] for fit in to_do)
    stale = sum(reason.startswith("stale") for reason in why.values())
    lines = [
        f"Vintages {plan.months[0]} to {plan.months[-1]} of {plan.folder}; "
        f"{plan.provenance.label}.",
        "",
        counts.unstack(fill_value=0).to_string(),
        "",
    ]
    lines += [f"Skipped {name}: {reason}" for name, reason in plan.skipped.items()]
    lines.append(
        f"{len(plan.all_fits) - len(to_do):,} fits done, {len(to_do):,} to do, of which {stale:,} "
        "stale."
    )
    if to_do:
        lines.append(
            f"About {duration(sum(fit.seconds for fit in to_do) / cores)} of fitting on {cores} "
            f"cores, and {size:,.0f} MB of disk."
        )
    return "\n".join(lines)


def unreferenced(config: Config) -> list[Path]:
    """Fits that neither the config nor the last run asks for. One of a newer format stops this."""
    out, manifest = config.out, read_manifest(config.out)
    if not manifest and (out / layout.MANIFEST).exists():
        raise InputError(f"{out / layout.MANIFEST}: damaged; `oilcast run` writes it anew")
    if manifest and not config.data and Path(manifest["data_folder"]).is_dir():
        config = config.model_copy(update={"data": Path(manifest["data_folder"])})
    kept = {*manifest.get("fit_files", ()), *(fit.path for fit in make_plan(config).all_fits)}
    found = [out / name for name in stored_files(out) if name not in kept]
    for path in found:
        netcdf.is_whole(path)
    return found
