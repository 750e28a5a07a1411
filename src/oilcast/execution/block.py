"""One block of vintages: its missing fits go to Dask, longest first."""

import traceback
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby

import dask
from distributed import KilledWorker, as_completed

from oilcast.config.run import Config
from oilcast.data.vintage import Vintage
from oilcast.errors import InputError
from oilcast.execution import cluster, layout, store
from oilcast.execution.fits import Fit, compute_and_store
from oilcast.execution.inventory import write_receipt
from oilcast.execution.plan import Plan
from oilcast.execution.studies import build_task
from oilcast.files import write_text

_BATCH_SECONDS = 0.3  # A task costs some milliseconds, so short fits travel together.
_KILLED = "its worker died each time it was tried; is memory short, or is the disk full?"


def run_batch(config: Config, vintage: Vintage, fits: list[Fit]) -> dict[Fit, str]:
    """Runs on a worker. Returns the traceback of each fit that raised."""
    failures = {}
    for fit in fits:
        try:
            # A task is run again if its worker died, perhaps after some of its fits.
            if not store.is_whole(config.out / fit.path):
                # On a worker xarray would ask the scheduler for a lock at each step of a write.
                with dask.config.set(scheduler="synchronous"):
                    compute_and_store(fit, build_task(fit.model, config), vintage, config.out)
        except InputError as error:
            failures[fit] = f"{layout.USER_MISTAKE}{error}"
        except Exception:
            failures[fit] = traceback.format_exc()
    return failures


def _batches(fits: list[Fit]) -> Iterator[list[Fit]]:
    batch: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: -fit.seconds):
        batch.append(fit)
        if sum(member.seconds for member in batch) >= _BATCH_SECONDS:
            yield batch
            batch = []
    if batch:
        yield batch


def fit_block(plan: Plan, block: str, missing: list[Fit], cores: int, address: str | None) -> None:
    """Without the address of the run's cluster, as on a SLURM node, the job starts its own."""
    config = plan.config
    failures: dict[Fit, str] = {}
    with ExitStack() as stack:
        logs = config.out / "logs"
        address = address or stack.enter_context(cluster.started(config.cluster, cores, logs))
        client = stack.enter_context(cluster.connect(config.cluster, address))
        tasks = {}
        for (month, study), fits in groupby(
            missing, lambda fit: (fit.month, fit.model in plan.samples and fit.model)
        ):
            vintage = plan.samples[study] if study else plan.vintage(month)
            for batch in _batches(list(fits)):
                seconds = sum(fit.seconds for fit in batch)
                options = {"pure": False, "priority": seconds}
                tasks[client.submit(run_batch, config, vintage, batch, **options)] = batch
        for task in as_completed(tasks, loop=client.loop):
            try:
                failures |= task.result()
            except KilledWorker:
                failures |= dict.fromkeys(tasks[task], _KILLED)
    for fit, cause in failures.items():
        write_text(
            config.out / layout.FAILURES / f"{fit.model}_{fit.month}_seed{fit.seed}.txt",
            f"{fit}\n{cause}",
        )
    whole = [fit for fit in plan.blocks()[block] if fit not in failures]
    write_receipt(config.out, block, whole)
