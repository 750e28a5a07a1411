"""One block of vintages: its missing fits go to Dask, longest first.

The job imports no model: the workers do.
"""

import time
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from pathlib import Path

from oilcast.common.files import disk_note
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work
from oilcast.plan.plan import Plan
from oilcast.run.workers import Workers
from oilcast.store import layout
from oilcast.store.failures import Failure, failure_file
from oilcast.store.receipts import Stamps, stamps, write_receipt, write_stamps

# A task costs the scheduler time and memory, so short fits travel together.
_BATCH_SECONDS, _MOST_BATCHES = 0.3, 5000
_INTERIM_SECONDS = 15
_KILLED = "its worker died each time it was tried, perhaps for lack of memory"


def fit_block(out: Path, work: Work, block: str, workers: Workers, receipt: Path) -> None:
    """A fit that fails stops no other. The job fails afterwards, so that it can be tried again."""
    fits, missing = work.blocks[block].fits, work.blocks[block].missing
    to_do, batches = set(missing), _longest_first(missing)
    whole = stamps(out, [fit.path for fit in fits if fit not in to_do])
    if (out / layout.FAILURES).exists():  # This may be another try.
        for fit in missing:
            failure_file(out, str(fit)).unlink(missing_ok=True)
    interim, noted = out / layout.INTERIM_RECEIPT.format(block=block), time.monotonic()
    tasks = [partial(fit_batch, batch) for batch in batches]
    priority = int(block == layout.STUDIES_BLOCK)  # Theirs are by far the longest.
    for place, result in workers.completed(tasks, priority=priority) if tasks else ():
        written, failures = (
            _killed(out, batches[place]) if isinstance(result, Exception) else result
        )
        whole |= written
        for failure in failures:
            failure.write(out)
        if time.monotonic() - noted > _INTERIM_SECONDS:  # A resumed run need not open these.
            write_stamps(interim, whole)
            noted = time.monotonic()
    if len(whole) < len(fits):
        write_stamps(interim, whole)
        raise SystemExit(f"{len(fits) - len(whole):,} fits failed")
    write_receipt(receipt, whole)


def _longest_first(missing: list[Fit]) -> list[list[Fit]]:
    least = max(_BATCH_SECONDS, _seconds(missing) / _MOST_BATCHES)
    return sorted(_batches(missing, least), key=_seconds, reverse=True)


def _seconds(fits: list[Fit]) -> float:
    return sum(fit.seconds for fit in fits)


def _batches(missing: list[Fit], least_seconds: float) -> Iterator[list[Fit]]:
    for _, fits in groupby(missing, lambda fit: fit.month):
        batch: list[Fit] = []
        for fit in sorted(fits, key=lambda fit: -fit.seconds):
            batch.append(fit)
            if _seconds(batch) >= least_seconds:
                yield batch
                batch = []
        if batch:
            yield batch


def fit_batch(fits: list[Fit], out: Path, plan: Plan) -> tuple[Stamps, list[Failure]]:
    """The worker takes the stamps, as its files may be slow to show on other nodes."""
    from oilcast.stages.fit import run_planned

    failures = run_planned(out, plan, fits)
    failed = {failure.what for failure in failures}
    return stamps(out, [fit.path for fit in fits if str(fit) not in failed]), failures


def _killed(out: Path, fits: list[Fit]) -> tuple[Stamps, list[Failure]]:
    return {}, [Failure(str(fit), _KILLED + disk_note(out / fit.path)) for fit in fits]
