"""The same fits on one Dask worker and on two, beside a pool of bare processes."""

import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.common import arguments, plan_for, prepared, timed
from oilcast.config.cluster import Cluster
from oilcast.plan.inventory import Work
from oilcast.run.block import fit_batch, fit_block
from oilcast.run.cluster import started
from oilcast.run.environment import CLUSTER
from oilcast.run.workers import PlanFile, Workers, perform
from oilcast.store import layout

_MODELS = ["outlook", "var", "sv", "tvp_sv_smss-3", "tvp_sv_smss"]


def _through_dask(reached: Cluster, work: Work) -> None:
    out, os.environ[CLUSTER] = work.plan.config.out, reached.model_dump_json()
    workers = Workers(out, work.plan, PlanFile.at(out / layout.WORK), 1)
    fit_block(out, work, layout.VINTAGES_BLOCK, workers, out / work.receipts()[0])


def _through_pool(pool: ProcessPoolExecutor, work: Work) -> None:
    out = work.plan.config.out
    compute = partial(perform, out=out, file=PlanFile.at(out / layout.WORK))
    list(pool.map(compute, [partial(fit_batch, [fit]) for fit in work.missing]))


def main() -> None:
    options = arguments(__doc__, vintages=12)
    with tempfile.TemporaryDirectory() as root:

        def fresh(vintages: int) -> Work:
            settings = {"models": _MODELS, "recent_vintages": vintages}
            return prepared(plan_for(options.data, Path(tempfile.mkdtemp(dir=root)), settings))

        def seconds(work: partial) -> float:
            work(fresh(3))  # Workers import and load their kernels once in a run.
            return timed(partial(work, fresh(options.vintages)))

        dask, bare = [], []
        for count in (1, 2):
            with started(fresh(1).plan.config.cluster, count, Path(root)) as reached:
                dask.append(seconds(partial(_through_dask, reached)))
            with ProcessPoolExecutor(count, get_context("spawn")) as pool:
                bare.append(seconds(partial(_through_pool, pool)))
    for name, (one, two) in {"Dask": dask, "bare processes": bare}.items():
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f}x")


if __name__ == "__main__":
    main()
