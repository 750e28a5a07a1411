"""One block of vintages: its missing fits go to Dask, longest first.

A run has dozens of these jobs, so they import no model: the workers do.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import groupby
from pathlib import Path

from oilcast.common.files import disk_note
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work
from oilcast.run.job import SCHEDULER
from oilcast.store import layout
from oilcast.store.failures import Failure
from oilcast.store.receipts import stamps, write_receipt

_BATCH_SECONDS = 0.3  # A task costs some milliseconds, so short fits travel together.
_KILLED = "its worker died each time it was tried, perhaps for lack of memory"


def fit_block(out: Path, work: Work, block: str, cores: int, receipt: Path) -> float:
    """Returns the processor seconds in fits."""
    fits, missing = work.blocks[block].fits, work.blocks[block].missing
    batches = list(_batches(missing, by_model=block == layout.STUDIES_BLOCK))
    seconds = _compute(out, work, batches, cores) if batches else 0.0
    write_receipt(receipt, stamps(out, [fit.path for fit in fits]))
    return seconds


def _batches(missing: list[Fit], *, by_model: bool) -> Iterator[list[Fit]]:
    for _, fits in groupby(missing, lambda fit: fit.model if by_model else fit.month):
        batch: list[Fit] = []
        for fit in sorted(fits, key=lambda fit: -fit.seconds):
            batch.append(fit)
            if sum(member.seconds for member in batch) >= _BATCH_SECONDS:
                yield batch
                batch = []
        if batch:
            yield batch


def _run_batch(out: Path, run: str, fits: list[Fit]) -> tuple[list[Failure], float]:
    from oilcast.stages.fit import run_planned

    return run_planned(out, run, fits)


def _compute(out: Path, work: Work, batches: list[list[Fit]], cores: int) -> float:
    """Without the address of the run's cluster, as on a SLURM node, the job starts its own."""
    from distributed import KilledWorker, as_completed

    from oilcast.run import cluster

    settings, address, seconds = work.plan.config.cluster, os.environ.get(SCHEDULER), 0.0
    with ExitStack() as stack:
        address = address or stack.enter_context(cluster.started(settings, cores, out / "logs"))
        client = stack.enter_context(cluster.connect(settings, address))
        tasks = {}
        for batch in batches:
            options = {"pure": False, "priority": sum(fit.seconds for fit in batch)}
            tasks[client.submit(_run_batch, out, work.run, batch, **options)] = batch
        for task in as_completed(tasks, loop=client.loop):
            try:
                failures, taken = task.result()
                seconds += taken
            except KilledWorker:
                failures = [
                    Failure(str(fit), _KILLED + disk_note(out / fit.path)) for fit in tasks[task]
                ]
            for failure in failures:
                failure.write(out)
    return seconds
