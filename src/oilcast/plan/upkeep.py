"""`oilcast status` and `oilcast clean`."""

from collections import Counter
from pathlib import Path

import pandas as pd

from oilcast.common.errors import InputError
from oilcast.config.run import Config
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import changed_inputs, stored_files, survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.plan.tasks import build_task
from oilcast.store import layout, netcdf
from oilcast.store.manifest import read_manifest


def duration(seconds: float) -> str:
    """A length of time in words, in seconds, minutes or hours as suits its size."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def status(plan: Plan, cores: int) -> str:
    """What `oilcast status` prints: each model's fits by state, and the time and disk to come.

    It writes nothing, so it may be asked during a run.
    """
    to_do = survey(plan).missing
    changed = changed_inputs(plan.config.out, to_do)
    states = {fit: _state_words(fit, changed[fit]) for fit in to_do}
    counts = pd.Series(Counter((fit.title, states.get(fit, "done")) for fit in plan.all_fits))
    stale = sum(1 for inputs in changed.values() if inputs)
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
            f"cores, and {_megabytes_to_come(plan, to_do):,.0f} MB of disk."
        )
    return "\n".join(lines)


def _state_words(fit: Fit, changed: list[str] | None) -> str:
    """Why a missing fit is to do, given how it differs from its nearest stored version."""
    if changed is None:
        return "paths to draw" if fit.draws_paths else "new"
    if changed:
        return f"stale: {' and '.join(changed)} changed"
    return "damaged"


def _megabytes_to_come(plan: Plan, to_do: list[Fit]) -> float:
    """The disk that these fits need, from a finished fit of each model or its own estimate."""
    missing = set(to_do)
    finished = {fit.model: fit for fit in plan.all_fits if fit not in missing}
    sizes = {}
    for name in {fit.model for fit in to_do}:
        if name in finished:
            sizes[name] = (plan.config.out / finished[name].path).stat().st_size / 1e6
        else:
            sizes[name] = build_task(name, plan.config).megabytes()
    return sum(sizes[fit.model] for fit in to_do)


def unreferenced(config: Config) -> list[Path]:
    """The stored fits that neither this config nor the folder's last run asks for.

    Raises InputError if the manifest is damaged, or one of those fits has a newer format.
    """
    out = config.out
    manifest = read_manifest(out)
    if not manifest and (out / layout.MANIFEST).exists():
        raise InputError(f"{out / layout.MANIFEST}: damaged; `oilcast run` writes it anew")
    if manifest and config.data is None and Path(manifest["data_folder"]).is_dir():
        config = config.model_copy(update={"data": Path(manifest["data_folder"])})
    in_last_run = set(manifest.get("fit_files", ()))
    in_config = {fit.path for fit in make_plan(config).all_fits}
    kept = in_last_run | in_config
    unused = [out / name for name in stored_files(out) if name not in kept]
    for path in unused:
        netcdf.is_intact(path)  # It refuses a newer format.
    return unused
