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
from typing import NamedTuple
from unittest.mock import patch

from benchmarks.common import arguments, timed
from oilcast.common.locations import project_file
from oilcast.config.load import load_config
from oilcast.plan.fits import Fit
from oilcast.plan.inventory import Work, survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.run import block
from oilcast.run.cluster import running_cluster
from oilcast.run.environment import CLUSTER_VARIABLE
from oilcast.run.plan_file import PlanFile
from oilcast.run.workers import Workers
from oilcast.store import layout

_WARM_UP_TASKS_PER_WORKER = 3  # enough for every worker to get one


class _Timing(NamedTuple):
    wall_seconds: float
    processor_seconds: float  # of this process, which is both the job and the scheduler


def _sleep_instead_of_fitting(
    time_scale: float, fits: list[Fit], out: Path, plan: Plan
) -> block.BatchResult:
    """Sleep for the fits' estimated time multiplied by `time_scale`, and report them as written."""
    time.sleep(time_scale * sum(fit.seconds for fit in fits))
    return block.BatchResult(stamps={fit.path: [0, 0] for fit in fits}, failures=[])


def _compile_nothing(name: str, out: Path, plan: Plan) -> None:
    """Take the place of compiling, which fits that only sleep do not need."""


def _warm_up(out: Path, plan: Plan) -> None:
    """Make a worker load the plan, and keep it busy so that the next task goes to another."""
    time.sleep(1)


def _time_sleeping_fits(work: Work, *, worker_count: int, total_seconds: float) -> _Timing:
    """Time the job that fits all vintages on a local cluster, with fits that only sleep.

    Together they sleep for `total_seconds`. Starting the workers is not timed.
    """
    config = work.plan.config
    out = config.out
    time_scale = total_seconds / sum(fit.seconds for fit in work.missing)
    with running_cluster(config.cluster, cores=worker_count, out=out) as connection:
        os.environ[CLUSTER_VARIABLE] = connection.model_dump_json()
        workers = Workers(out, work.plan, PlanFile.write(work), cores=1)
        # On a real cluster each worker has a core of its own on which to load the plan.
        list(workers.completed([_warm_up] * _WARM_UP_TASKS_PER_WORKER * worker_count))

        receipt = out / work.receipts()[0]
        fit_all = partial(block.fit_block, out, work, layout.VINTAGES_BLOCK, workers, receipt)
        processor_start = time.process_time()
        with (
            patch.object(block, "fit_batch", partial(_sleep_instead_of_fitting, time_scale)),
            patch.object(block, "compile_model", _compile_nothing),
        ):
            wall_seconds = timed(fit_all)
        return _Timing(wall_seconds, time.process_time() - processor_start)


def main() -> None:
    """Run the simulation, and print the share of the time for which the workers were busy."""
    options = arguments(__doc__, workers=64, seeds=2, seconds=6000)
    with tempfile.TemporaryDirectory() as folder:
        settings = {"data": options.data, "out": Path(folder), "seeds": list(range(options.seeds))}
        config = load_config(project_file("config/thesis.yaml"), settings)
        work = survey(make_plan(config))
        timing = _time_sleeping_fits(
            work, worker_count=options.workers, total_seconds=options.seconds
        )
    busy_share = options.seconds / options.workers / timing.wall_seconds
    peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(
        f"Simulation: {len(work.missing):,} fits on {options.workers} workers took "
        f"{timing.wall_seconds:.0f} s; the workers were {busy_share:.1%} busy. Job and scheduler "
        f"took {timing.processor_seconds:.0f} s of processor time, and {peak_megabytes:.0f} MB "
        "together."
    )


if __name__ == "__main__":
    main()
