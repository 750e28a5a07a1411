"""`oilcast status` and `oilcast clean`."""

import json
from collections import Counter
from pathlib import Path

import pandas as pd

from oilcast.config.run import Config
from oilcast.execution import layout, store
from oilcast.execution.inventory import missing_fits, reasons, stored_files
from oilcast.execution.plan import Plan
from oilcast.execution.planner import make_plan
from oilcast.execution.progress import duration
from oilcast.execution.receipts import stamps
from oilcast.execution.session import check_formats


def _megabytes(model: str, draws: int) -> float:
    """Measured at the default settings, for a model of which the store has no fit to go by."""
    lags = int(model.partition("-")[2] or 0) if not model.startswith(("var", "st")) else 0
    if model.startswith("structural"):
        return 3.0
    return 0.03 + draws / 500 * (0.14 + 0.018 * lags if lags else 0.07)


def status(plan: Plan, cores: int) -> str:
    """Reads the store and writes nothing, so it may be asked during a run."""
    out = plan.config.out
    check_formats(out)
    to_do = [fit for fits in missing_fits(plan).values() for fit in fits]
    why = dict(zip(to_do, reasons(plan, to_do), strict=True))
    counts = pd.Series(Counter((fit.model, why.get(fit, "done")) for fit in plan.all_fits)).unstack(
        fill_value=0
    )
    stored = stamps(out, plan.all_fits)
    known = {
        fit.model: stored[fit.path][0] / 1e6
        for fit in plan.all_fits
        if fit.path in stored and fit not in why
    }
    size = sum(
        known.get(fit.model) or _megabytes(fit.model, plan.config.sampler.draws) for fit in to_do
    )
    stale = sum(reason.startswith("stale") for reason in why.values())
    lines = [
        f"Vintages {plan.months[0]} to {plan.months[-1]} of {plan.folder.path}; "
        f"{plan.provenance.label}.",
        "",
        counts.to_string(),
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
    out, kept = config.out, set()
    if (out / layout.MANIFEST).exists():
        manifest = json.loads((out / layout.MANIFEST).read_bytes())
        store.refuse_newer(out / layout.MANIFEST, manifest["format_version"])
        kept, config = (
            set(manifest["fit_files"]),
            config.model_copy(update={"data": config.data or Path(manifest["data_folder"])}),
        )
    kept |= {fit.path for fit in make_plan(config).all_fits}
    found = [out / name for name in stored_files(out) if name not in kept]
    for path in found:
        store.is_whole(path)
    return found
