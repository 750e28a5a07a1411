"""What a Dask worker does with a batch of fits."""

from itertools import groupby
from pathlib import Path

import dask

from oilcast.common.files import write_text
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work
from oilcast.plan.plan import Plan
from oilcast.plan.tasks import build_task, checked_fit
from oilcast.store import netcdf
from oilcast.store.failures import Failure


def compile_kernels(out: Path, work: Work, kernels: str, compiled: Path) -> None:
    """Once, before the workers each would. The machine code goes to the user's cache."""
    blocks = [block for block in work.blocks.values() if block.kernels == kernels]
    names = sorted({fit.model for block in blocks for fit in block.missing})
    for name in names:
        build_task(name, work.plan.config).compile()
    write_text(compiled, "".join(f"{name}\n" for name in names))


def run_batch(out: Path, config: Config, vintage: Vintage, fits: list[Fit]) -> list[Failure]:
    failures = []
    for fit in fits:
        try:
            # A task is run again if its worker died, perhaps after some of its fits.
            if netcdf.is_whole(out / fit.path):
                continue
            model = build_task(fit.model, config)
            attrs = {"model": fit.model, "vintage": str(fit.month), "seed": fit.seed}
            attrs["settings"] = dict(model.settings())
            # On a worker xarray would ask the scheduler for a lock at each step of a write.
            with dask.config.set(scheduler="synchronous"):
                netcdf.write(out / fit.path, checked_fit(model, vintage, fit.seed), attrs)
        except Exception as error:
            failures.append(Failure.of(str(fit), error))
    return failures


def run_planned(out: Path, plan: Plan, fits: list[Fit]) -> list[Failure]:
    failures = []
    for (study, month), own in groupby(fits, lambda fit: (_study(plan, fit), fit.month)):
        seen = plan.samples[study] if study else plan.archive.vintage(month)
        failures += run_batch(out, plan.config, seen, list(own))
    return failures


def _study(plan: Plan, fit: Fit) -> str | None:
    return fit.model if fit.model in plan.samples else None
