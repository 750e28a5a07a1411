"""What the Snakefile calls."""

import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from oilcast.common.errors import InputError
from oilcast.common.files import read_pickle
from oilcast.config.cluster import Cluster
from oilcast.config.load import load_config
from oilcast.plan.inventory import Work, survey
from oilcast.plan.planner import make_plan
from oilcast.run.lock import lock
from oilcast.run.session import session
from oilcast.run.stopping import stoppable, take_back_sigterm
from oilcast.store import layout
from oilcast.store.failures import describe_failures

JOB = f"{shlex.quote(sys.executable)} -m oilcast.run.job"


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.__stderr__, flush=True)
        os._exit(2)  # Snakemake would turn any exception into a traceback and exit code 1.


@_plain_errors()
def read_work(workflow: Any, values: Mapping[str, Any]) -> tuple[Path, Work]:
    """The output folder and what is to do there. Writes nothing, and needs no lock."""
    given = workflow.config_settings.configfiles
    settings = {key: value for key, value in values.items() if key != "planned"}
    config = load_config(Path(given[0]) if given else None, settings)
    # `oilcast run` has planned already, and so has the run whose job this is.
    if values.get("planned") or workflow.remote_exec:
        return config.out, read_pickle(config.out / layout.WORK)
    submits_jobs = workflow.resource_settings.nodes is not None  # --jobs, which such executors need
    return config.out, survey(make_plan(config), by_calendar=submits_jobs)


@contextmanager
def running(work: Work, workflow: Any, values: Mapping[str, Any]) -> Iterator[None]:
    if values.get("planned"):
        take_back_sigterm()
        yield
        return
    out, cores = work.plan.config.out, workflow.resource_settings.cores or 1
    with (
        _plain_errors(),
        lock(out),
        stoppable(out),
        session(work, cores, jobs_are_local=workflow.local_exec),
    ):
        yield
    print(describe_failures(out), file=sys.stderr)


def slurm_resources(cluster: Cluster) -> dict[str, object]:
    place = {"slurm_account": cluster.account, "slurm_partition": cluster.partition}
    limits = {"runtime": cluster.walltime_minutes, "mem_mb_per_cpu": cluster.memory_mb}
    return {name: value for name, value in (place | limits).items() if value}
