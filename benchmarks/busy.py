"""A simulation: how busy the scheduler keeps many workers, when fits only sleep.

The plan is the full study's. Its batches, job, scheduler, TLS and worker processes are real; each
fit sleeps for its estimated cost, scaled to the `--seconds` that all fits are to take together.
"""

import os
import resource
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

from benchmarks.common import arguments, prepared, timed
from oilcast.config.load import load_config
from oilcast.plan.fits import Fit
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.run import block, cluster
from oilcast.run.environment import CLUSTER
from oilcast.run.locations import project_file
from oilcast.run.workers import PlanFile, Workers
from oilcast.store import layout


def _sleep(scale: float, fits: list[Fit], out: Path, plan: Plan) -> tuple[dict, list]:
    time.sleep(scale * sum(fit.seconds for fit in fits))
    return {fit.path: [0, 0] for fit in fits}, []


def _load(out: Path, plan: Plan) -> None:
    time.sleep(1)


def main() -> None:
    options = arguments(__doc__, workers=64, seeds=2, seconds=6000)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        settings = {"data": options.data, "out": out, "seeds": list(range(options.seeds))}
        work = prepared(make_plan(load_config(project_file("config/thesis.yaml"), settings)))
        scale = options.seconds / sum(fit.seconds for fit in work.missing)
        with cluster.started(work.plan.config.cluster, options.workers, out) as reached:
            os.environ[CLUSTER] = reached.model_dump_json()
            workers = Workers(out, work.plan, PlanFile.at(out / layout.WORK), 1)
            # On a cluster each worker has a core of its own on which to load the plan.
            list(workers.completed([_load] * 3 * options.workers))
            receipt, before = out / work.receipts()[0], time.process_time()
            with patch.object(block, "fit_batch", partial(_sleep, scale)):
                wall = timed(
                    partial(block.fit_block, out, work, layout.VINTAGES_BLOCK, workers, receipt)
                )
            spent = time.process_time() - before
    print(
        f"Simulation: {len(work.missing):,} fits on {options.workers} workers took {wall:.0f} s; "
        f"the workers were {options.seconds / options.workers / wall:.1%} busy. Job and scheduler "
        f"took {spent:.0f} s of processor time, and "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB together."
    )


if __name__ == "__main__":
    main()
