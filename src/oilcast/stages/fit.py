"""What a Dask worker does with a batch of fits."""

import time
from functools import lru_cache
from pathlib import Path

import dask

from oilcast.common.files import read_pickle, write_text
from oilcast.common.months import Month
from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work
from oilcast.plan.plan import Plan
from oilcast.plan.tasks import build_task, checked_fit
from oilcast.store import layout, netcdf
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


# A worker may outlive a run, so what it remembers goes by the run's name.
@lru_cache(maxsize=1)
def _plan(out: Path, run: str) -> Plan:
    return read_pickle(out / layout.WORK).plan


@lru_cache(maxsize=64)
def _vintage(out: Path, run: str, month: Month) -> Vintage:
    return _plan(out, run).archive.vintage(month)


def run_planned(out: Path, run: str, fits: list[Fit]) -> tuple[list[Failure], float]:
    """Fits of one vintage or one study. Returns the failures and the processor seconds."""
    plan, first = _plan(out, run), fits[0]
    is_study = first.model in plan.samples
    seen = plan.samples[first.model] if is_study else _vintage(out, run, first.month)
    started = time.thread_time()
    return run_batch(out, plan.config, seen, fits), time.thread_time() - started
