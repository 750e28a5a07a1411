"""One block of vintages: its missing fits go to Dask, longest first.

A run has dozens of these jobs, so they import neither models nor data: the workers do.
"""

import pickle
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from oilcast.config.cluster import Cluster
from oilcast.execution import layout
from oilcast.execution.fits import Fit
from oilcast.execution.receipts import write_receipt
from oilcast.files import write_text

_BATCH_SECONDS = 0.3  # A task costs some milliseconds, so short fits travel together.
_KILLED = "its worker died each time it was tried; is memory short, or is the disk full?"


@dataclass(frozen=True)
class Block:
    name: str
    out: Path
    run: str  # differs from one run to the next
    cluster: Cluster
    fits: list[Fit]
    missing: list[Fit]


def load_block(out: Path, name: str) -> Block:
    block: Block = pickle.loads((out / layout.BLOCK_JOB.format(block=name)).read_bytes())
    return block


def waiting_blocks(out: Path) -> list[str]:
    """Those that had fits to do when the run began."""
    return sorted(path.stem for path in out.glob(layout.BLOCK_JOB.format(block="*")))


def _run_batch(out: Path, run: str, fits: list[Fit]) -> tuple[dict[Fit, str], float]:
    from oilcast.execution.worker import run_planned

    return run_planned(out, run, fits)


def _batches(block: Block) -> Iterator[list[Fit]]:
    by_study = block.name == layout.STUDIES_BLOCK
    for _, fits in groupby(block.missing, lambda fit: fit.model if by_study else fit.month):
        batch: list[Fit] = []
        for fit in sorted(fits, key=lambda fit: -fit.seconds):
            batch.append(fit)
            if sum(member.seconds for member in batch) >= _BATCH_SECONDS:
                yield batch
                batch = []
        if batch:
            yield batch


def fit_block(block: Block, cores: int, address: str | None) -> float:
    """Returns the processor seconds in fits.

    Without the address of the run's cluster, as on a SLURM node, the job starts its own.
    """
    from distributed import KilledWorker, as_completed

    from oilcast.execution import cluster

    failures: dict[Fit, str] = {}
    seconds = 0.0
    with ExitStack() as stack:
        logs = block.out / "logs"
        address = address or stack.enter_context(cluster.started(block.cluster, cores, logs))
        client = stack.enter_context(cluster.connect(block.cluster, address))
        tasks = {}
        for batch in _batches(block):
            options = {"pure": False, "priority": sum(fit.seconds for fit in batch)}
            tasks[client.submit(_run_batch, block.out, block.run, batch, **options)] = batch
        for task in as_completed(tasks, loop=client.loop):
            try:
                failed, taken = task.result()
                failures, seconds = failures | failed, seconds + taken
            except KilledWorker:
                failures |= dict.fromkeys(tasks[task], _KILLED)
    for fit, cause in failures.items():
        write_text(
            block.out / layout.FAILURES / f"{fit.model}_{fit.month}_seed{fit.seed}.txt",
            f"{fit}\n{cause}",
        )
    write_receipt(block.out, block.name, [fit for fit in block.fits if fit not in failures])
    return seconds
