"""Time the same fits on one Dask worker and on two, and on a pool of bare processes."""

import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.common import arguments, plan_for, timed
from oilcast.config.cluster import Cluster
from oilcast.plan.inventory import Work, survey
from oilcast.run.block import fit_batch, fit_block
from oilcast.run.cluster import running_cluster
from oilcast.run.environment import CLUSTER_VARIABLE
from oilcast.run.plan_file import PlanFile
from oilcast.run.workers import Workers, run_task
from oilcast.store import layout

_MODELS = ["outlook", "var", "sv", "tvp_sv_smss-3", "tvp_sv_smss"]
_WARM_UP_VINTAGES = 3


def _fit_with_dask(connection: Cluster, work: Work) -> None:
    """Compute the missing fits as a run does, on the Dask cluster that `connection` names."""
    out = work.plan.config.out
    os.environ[CLUSTER_VARIABLE] = connection.model_dump_json()
    workers = Workers(out, work.plan, PlanFile.write(work), cores=1)
    fit_block(out, work, layout.VINTAGES_BLOCK, workers, receipt=out / work.receipts()[0])


def _fit_with_process_pool(pool: ProcessPoolExecutor, work: Work) -> None:
    """Compute the missing fits one to a task, on a pool of processes without Dask."""
    out = work.plan.config.out
    run_in_pool = partial(run_task, out=out, plan_file=PlanFile.write(work))
    tasks = [partial(fit_batch, [fit]) for fit in work.missing]
    list(pool.map(run_in_pool, tasks))


def main() -> None:
    """Print the time of the same fits on one and on two workers, with Dask and without."""
    options = arguments(__doc__, vintages=12)
    with tempfile.TemporaryDirectory() as root:

        def plan_in_empty_folder(vintage_count: int) -> Work:
            settings = {"models": _MODELS, "recent_vintages": vintage_count}
            out = Path(tempfile.mkdtemp(dir=root))
            return survey(plan_for(options.data, out, settings))

        def time_after_warm_up(fit_all: Callable[[Work], None]) -> float:
            """Return the seconds that the fits take once the workers have loaded their code."""
            fit_all(plan_in_empty_folder(_WARM_UP_VINTAGES))
            work = plan_in_empty_folder(options.vintages)
            return timed(partial(fit_all, work))

        dask_seconds = []
        pool_seconds = []
        cluster_settings = plan_in_empty_folder(vintage_count=1).plan.config.cluster
        for worker_count in (1, 2):
            with running_cluster(cluster_settings, cores=worker_count, out=Path(root)) as cluster:
                dask_seconds.append(time_after_warm_up(partial(_fit_with_dask, cluster)))
            with ProcessPoolExecutor(worker_count, mp_context=get_context("spawn")) as pool:
                pool_seconds.append(time_after_warm_up(partial(_fit_with_process_pool, pool)))
    for name, (one, two) in {"Dask": dask_seconds, "bare processes": pool_seconds}.items():
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f}x")


if __name__ == "__main__":
    main()
