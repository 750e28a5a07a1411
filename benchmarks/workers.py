"""The same fits on one Dask worker and on two, beside a pool of bare processes."""

import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.common import arguments, plan_for, prepared, timed
from oilcast.plan.inventory import Work
from oilcast.run.block import fit_block
from oilcast.run.cluster import started
from oilcast.run.job import SCHEDULER
from oilcast.stages.fit import run_planned

_MODELS = ["outlook", "var", "sv", "tvp_sv_smss-3", "tvp_sv_smss"]


def _through_dask(address: str, work: Work) -> None:
    out, os.environ[SCHEDULER] = work.plan.config.out, address
    for block, receipt in zip(work.blocks, work.receipts(), strict=True):
        fit_block(out, work, block, 0, out / receipt)


def _through_pool(pool: ProcessPoolExecutor, work: Work) -> None:
    compute = partial(run_planned, work.plan.config.out, work.run)
    list(pool.map(compute, [[fit] for fit in work.missing]))


def main() -> None:
    options = arguments(__doc__, vintages=12)
    with tempfile.TemporaryDirectory() as root:

        def fresh(vintages: int) -> Work:
            settings = {"models": _MODELS, "recent_vintages": vintages, "block_months": 10_000}
            return prepared(plan_for(options.data, Path(tempfile.mkdtemp(dir=root)), settings))

        def seconds(work: partial) -> float:
            work(fresh(3))  # Workers import and load their kernels once in a run.
            return timed(partial(work, fresh(options.vintages)))

        dask, bare = [], []
        for count in (1, 2):
            with started(fresh(1).plan.config.cluster, count, Path(root)) as address:
                dask.append(seconds(partial(_through_dask, address)))
            with ProcessPoolExecutor(count, get_context("spawn")) as pool:
                bare.append(seconds(partial(_through_pool, pool)))
    for name, (one, two) in {"Dask": dask, "bare processes": bare}.items():
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f}x")


if __name__ == "__main__":
    main()
