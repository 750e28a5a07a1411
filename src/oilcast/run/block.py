"""The job that fits one block of vintages: it sends the missing fits to Dask, longest first.

Only the workers run models. The job collects what they report and writes the block's receipt, a
list of the size and modification time (the "stamp") of every complete fit file.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from oilcast.common.files import disk_note, remove
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work
from oilcast.plan.plan import Plan
from oilcast.run.workers import Workers
from oilcast.store import layout
from oilcast.store.failures import Failure, failure_file
from oilcast.store.receipts import Stamps, file_stamps, write_receipt, write_stamps

# Every Dask task costs the scheduler time and memory, so short fits are sent in batches.
_MIN_BATCH_SECONDS = 0.3
# A large block gets longer batches, so that at most this many of them reach the full length.
# The total can be higher, because each vintage may end with one shorter batch.
_MAX_FULL_BATCHES = 5000
# How often progress is saved, so that a resumed run need not open the finished fits to check them.
_INTERIM_RECEIPT_SECONDS = 15
# Above that of any fit, since fits wait for it.
_COMPILE_PRIORITY = 2


@dataclass(frozen=True)
class _Compiled:
    """The label of a task that compiles, after which so many of a block's models are ready."""

    models: int


class BatchResult(NamedTuple):
    """The size and modification time of each fit file that a batch left, and its failed fits."""

    stamps: Stamps
    failures: list[Failure]


def fit_block(out: Path, work: Work, block: str, workers: Workers, receipt: Path) -> None:
    """Compute the missing fits of the named block on the workers, and write the block's receipt.

    The receipt lists the size and modification time of every fit file in the block. A fit that
    fails is recorded under the output folder `out` and stops no other. In that case the job writes
    only an interim receipt and exits with an error, so that Snakemake can try it again.
    """
    fits = work.blocks[block].fits
    missing = work.blocks[block].missing
    missing_set = set(missing)
    complete = file_stamps(out, [fit.path for fit in fits if fit not in missing_set])
    _clear_earlier_failures(out, missing)

    interim_receipt = out / layout.INTERIM_RECEIPT.format(block=block)
    last_saved = time.monotonic()
    # The studies' fits are by far the longest, so they go before those of any other block.
    priority = 1 if block == layout.STUDIES_BLOCK else 0
    for result in _fit_on_workers(out, missing, workers, priority=priority):
        complete |= result.stamps
        for failure in result.failures:
            failure.write(out)
        if time.monotonic() - last_saved > _INTERIM_RECEIPT_SECONDS:
            write_stamps(interim_receipt, complete)
            last_saved = time.monotonic()

    if len(complete) < len(fits):
        write_stamps(interim_receipt, complete)
        raise SystemExit(f"{len(fits) - len(complete):,} fits failed")
    write_receipt(receipt, complete)


def _clear_earlier_failures(out: Path, fits: list[Fit]) -> None:
    """Delete the failure records that an earlier attempt at these fits may have left."""
    if (out / layout.FAILURES).exists():
        for fit in fits:
            remove(failure_file(out, str(fit)))


def _fit_on_workers(
    out: Path, fits: list[Fit], workers: Workers, *, priority: int
) -> Iterator[BatchResult]:
    """Send the fits to the workers in batches, and yield each batch's result as it finishes.

    One worker at a time compiles the block's models, since many of them share kernels. Each batch
    is sent as soon as its own models are compiled, so the other workers fit in the meantime.
    """
    if not fits:
        return  # There is no need to start a cluster, or to connect to one.
    to_compile = _compile_order(fits)
    batches = _batch_longest_first(fits)
    rank_of_model = {name: rank for rank, name in enumerate(to_compile, start=1)}
    # For each batch, how many of `to_compile` must be compiled before it can start.
    waits = [max(rank_of_model.get(fit.model, 0) for fit in batch) for batch in batches]

    with workers.queue() as queue:

        def submit_after(compiled_count: int) -> None:
            """Submit the next model to compile, and the batches that waited for the last one."""
            if compiled_count < len(to_compile):
                task = partial(compile_model, to_compile[compiled_count])
                queue.submit({_Compiled(compiled_count + 1): task}, priority=_COMPILE_PRIORITY)
            ready = {
                index: partial(fit_batch, batch)
                for index, batch in enumerate(batches)
                if waits[index] == compiled_count
            }
            # Models that are compiled later have longer fits, which should still start first.
            queue.submit(ready, priority=priority + compiled_count / (len(to_compile) + 1))

        submit_after(0)
        for label, result in queue.completed():
            if isinstance(label, _Compiled):
                submit_after(label.models)
            elif isinstance(result, Exception):
                yield _killed_batch_result(out, batches[label])
            else:
                yield result


def _compile_order(fits: list[Fit]) -> list[str]:
    """Name the fits' models that have kernels, in rising order of their fits' estimated time.

    The cheap models have few kernels, so they soon give the other workers something to do.
    """
    shortest_first = sorted(fits, key=lambda fit: fit.seconds)
    return list(dict.fromkeys(fit.model for fit in shortest_first if fit.compiles))


def _batch_longest_first(fits: list[Fit]) -> list[list[Fit]]:
    """Group fits into batches, in falling order of estimated time.

    Starting with the longest keeps the workers evenly busy until the end.
    """
    min_seconds = max(_MIN_BATCH_SECONDS, _estimated_seconds(fits) / _MAX_FULL_BATCHES)
    batches = _batch_by_vintage(fits, min_seconds=min_seconds)
    return sorted(batches, key=_estimated_seconds, reverse=True)


def _estimated_seconds(fits: list[Fit]) -> float:
    return sum(fit.seconds for fit in fits)


def _batch_by_vintage(fits: list[Fit], *, min_seconds: float) -> Iterator[list[Fit]]:
    """Cut each run of consecutive fits of one vintage into batches, taking the longest fits first.

    A batch is closed once its estimated time reaches `min_seconds`. The last batch of a vintage
    may be shorter, since no batch mixes vintages.
    """
    for _, vintage_fits in groupby(fits, key=lambda fit: fit.month):
        batch: list[Fit] = []
        for fit in sorted(vintage_fits, key=lambda fit: -fit.seconds):
            batch.append(fit)
            if _estimated_seconds(batch) >= min_seconds:
                yield batch
                batch = []
        if batch:
            yield batch


def compile_model(name: str, out: Path, plan: Plan) -> None:
    """On a worker, compile a model's kernels. The job itself need not import numba."""
    from oilcast.stages import fit

    fit.compile_model(name, out, plan)


def fit_batch(fits: list[Fit], out: Path, plan: Plan) -> BatchResult:
    """On a worker, compute these fits and write their files under the output folder `out`.

    The worker itself reads the sizes and modification times of the files, because on a shared
    file system they may take a while to appear on other nodes.
    """
    from oilcast.stages.fit import run_planned

    failures = run_planned(out, plan, fits)
    failed_names = {failure.what for failure in failures}
    written_paths = [fit.path for fit in fits if str(fit) not in failed_names]
    return BatchResult(stamps=file_stamps(out, written_paths), failures=failures)


def _killed_batch_result(out: Path, fits: list[Fit]) -> BatchResult:
    """Report every fit of a batch as failed, after Dask gave up because its workers kept dying."""
    cause = "its worker died each time it was tried, perhaps for lack of memory"
    failures = [Failure(str(fit), cause + disk_note(out / fit.path)) for fit in fits]
    return BatchResult(stamps={}, failures=failures)
