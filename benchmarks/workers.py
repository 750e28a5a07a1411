"""The same fits on one Dask worker and on two, beside a pool of bare processes."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from benchmarks.common import arguments, plan_for, timed
from oilcast.execution.block import fit_block, load_block, waiting_blocks
from oilcast.execution.cluster import started
from oilcast.execution.plan import Plan
from oilcast.execution.session import Session
from oilcast.execution.worker import run_planned

_MODELS = ["outlook", "var", "sv", "tvp_sv_smss-3", "tvp_sv_smss"]


def _through_dask(address: str, plan: Plan) -> None:
    for name in waiting_blocks(plan.config.out):
        fit_block(load_block(plan.config.out, name), 0, address)


def _through_pool(pool: ProcessPoolExecutor, plan: Plan) -> None:
    out = plan.config.out
    list(pool.map(partial(run_planned, out, str(out)), [[fit] for fit in plan.fits]))


def main() -> None:
    options = arguments(__doc__, vintages=12)
    with tempfile.TemporaryDirectory() as root:

        def prepared(vintages: int) -> Plan:
            settings = {"models": _MODELS, "recent_vintages": vintages, "block_months": 10_000}
            plan = plan_for(options.data, Path(tempfile.mkdtemp(dir=root)), settings)
            Session(plan).end()
            return plan

        def seconds(work: partial) -> float:
            work(prepared(3))  # Workers import and load their kernels once in a run.
            return timed(partial(work, prepared(options.vintages)))

        dask, bare = [], []
        for count in (1, 2):
            with started(prepared(1).config.cluster, count, Path(root)) as address:
                dask.append(seconds(partial(_through_dask, address)))
            with ProcessPoolExecutor(count, get_context("spawn")) as pool:
                bare.append(seconds(partial(_through_pool, pool)))
    for name, (one, two) in {"Dask": dask, "bare processes": bare}.items():
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f}x")


if __name__ == "__main__":
    main()
