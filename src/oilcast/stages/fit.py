"""The fitting stage: compiling the kernels, and what a Dask worker does with a batch of fits."""

from itertools import groupby
from pathlib import Path

import dask

from oilcast.common.files import write_text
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
    """Compile the numba kernels that missing fits need, so that not every submitted job has to.

    Only the blocks of fits whose code has the hash `kernels` are considered. The machine code goes
    to the user's cache, and the names of the models to the file `compiled`. `out` is not used,
    but every stage is given it.
    """
    models: set[str] = set()
    for block in work.blocks.values():
        if block.kernels == kernels:
            models.update(fit.model for fit in block.missing)
    names = sorted(models)
    for name in names:
        compile_model(name, out, work.plan)
    write_text(compiled, "".join(f"{name}\n" for name in names))


def compile_model(name: str, out: Path, plan: Plan) -> None:
    """Compile the kernels of the plan's model or study of this name, or load them if cached."""
    build_task(name, plan.config).compile()


def fit_and_store(out: Path, config: Config, vintage: Vintage, fit: Fit) -> None:
    """Fit one model with one seed to the vintage, and write the result to its file in `out`."""
    model = build_task(fit.model, config)
    attrs = {
        "model": fit.model,
        "vintage": str(fit.month),
        "seed": fit.seed,
        "settings": dict(model.settings()),
    }
    # On a worker xarray would ask the scheduler for a lock at each step of a write.
    with dask.config.set(scheduler="synchronous"):
        fitted = checked_fit(model, vintage, fit.seed)
        netcdf.write(out / fit.path, fitted, attrs)


def run_batch(out: Path, config: Config, vintage: Vintage, fits: list[Fit]) -> list[Failure]:
    """Make and store fits that all use `vintage`, and return the failures instead of raising them.

    A fit whose file is already intact is skipped: if a worker dies, its batch is run again.
    """
    failures = []
    for fit in fits:
        try:
            if not netcdf.is_intact(out / fit.path):
                fit_and_store(out, config, vintage, fit)
        except Exception as error:
            failures.append(Failure.from_exception(str(fit), error))
    return failures


def run_planned(out: Path, plan: Plan, fits: list[Fit]) -> list[Failure]:
    """Make and store these fits of the plan, and return the failures.

    An in-sample study is fitted to its own sample or window, and any other model to the vintage of
    its month. Consecutive fits that use the same data share one copy of it.
    """

    def study_and_month(fit: Fit) -> tuple[str | None, Month]:
        """Identify a fit's data by its in-sample study, which is None if it is none, and month."""
        study = fit.model if fit.model in plan.samples else None
        return study, fit.month

    failures = []
    for (study, month), batch in groupby(fits, key=study_and_month):
        if study is None:
            vintage = plan.archive.vintage(month)
        elif study.startswith(layout.WINDOW_PREFIX):
            vintage = plan.windows[month]
        else:
            vintage = plan.samples[study]
        failures += run_batch(out, plan.config, vintage, list(batch))
    return failures
