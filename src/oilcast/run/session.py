"""What a run sets up around its jobs: the stored plan, the cluster, progress and the manifest."""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from oilcast.common import windows
from oilcast.common.errors import InputError
from oilcast.common.files import PARTIAL_SUFFIX, remove
from oilcast.config.cluster import Cluster
from oilcast.config.run import Config
from oilcast.data.archive import DEFAULT_FOLDER
from oilcast.plan.inventory import Work
from oilcast.run import slurm
from oilcast.run.environment import (
    CLUSTER_VARIABLE,
    OWNER_PID_VARIABLE,
    PLAN_HASH_VARIABLE,
    PYTHON_VARIABLE,
    SAFE_PATH_VARIABLE,
)
from oilcast.run.plan_file import PlanFile
from oilcast.run.progress import show_progress
from oilcast.run.slurm_queue import QueueView
from oilcast.run.waiting import explain_waits, tell_user
from oilcast.run.windows_limits import refuse_unusable_folder
from oilcast.store import layout
from oilcast.store.manifest import write_manifest
from oilcast.store.results_in_use import refuse_open_results

# The hidden temporary files of atomic writes, at each depth at which a run writes.
_PARTIAL_FILE_PATTERNS = (".*", "*/.*", "*/*/.*", "work/*/*/.*")
_SETTINGS_READ_FROM_CURRENT_FOLDER = ("matplotlibrc", ".numba_config.yaml")


@contextmanager
def run_session(work: Work, *, cores: int, jobs_are_local: bool) -> Iterator[None]:
    """Prepare the output folder for Snakemake's jobs, and support them during the block.

    This clears what an earlier run left, stores `work` for the jobs to read, shows progress, and
    writes the manifest at the end, even after a failure. The caller must hold the folder's lock.

    Local jobs share one Dask cluster, which starts here and which they find through an environment
    variable. Jobs that are submitted to a batch system start their own.
    """
    config = work.plan.config
    missing = work.missing
    _refuse_library_settings(config.out)
    refuse_unusable_folder(config.out, (fit.path for fit in work.plan.all_fits))
    refuse_open_results(config.out)
    _clear_leftovers(work)
    plan_file = PlanFile.write(work)
    for name, reason in work.plan.skipped.items():
        tell_user(f"Skipping {name}: {reason}")
    for warning in work.issued.warnings:
        tell_user(f"Warning: {warning}")

    with ExitStack() as stack:
        enter = stack.enter_context
        stack.callback(_write_run_manifest, work)
        enter(_environment_variable(PLAN_HASH_VARIABLE, plan_file.sha256))
        enter(_environment_variable(SAFE_PATH_VARIABLE, "1"))
        if windows.IS_WINDOWS:
            enter(_environment_variable(PYTHON_VARIABLE, sys.executable))
            with suppress(OSError):  # If it is refused, jobs and workers still watch this process.
                windows.end_descendants_with_this_process()
        if missing:
            reused_count = len(work.plan.all_fits) - len(missing)
            tell_user(f"{len(missing):,} fits to do, {reused_count:,} reused.")
            enter(show_progress(config.out, missing, cores=config.cluster.width(cores)))
        if jobs_are_local:
            enter(_environment_variable(OWNER_PID_VARIABLE, str(os.getpid())))
            if missing or work.is_new:
                connection = enter(_shared_cluster(config, cores=cores))
                enter(_environment_variable(CLUSTER_VARIABLE, connection.model_dump_json()))
        else:
            queue = QueueView()
            enter(explain_waits(lambda: _why_jobs_are_queued(queue, config.out)))
        yield


@contextmanager
def _environment_variable(name: str, value: str) -> Iterator[None]:
    """Set a variable for the processes started during the block, and restore it afterwards."""
    before = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        os.environ.pop(name, None)
        if before is not None:
            os.environ[name] = before


@contextmanager
def _shared_cluster(config: Config, *, cores: int) -> Iterator[Cluster]:
    """Start the Dask cluster that all local jobs share, and yield the settings to connect to it.

    Someone else's scheduler is watched instead, and the user is told if it can do no work.
    """
    from oilcast.run.cluster import connect, running_cluster

    with running_cluster(config.cluster, cores=cores, out=config.out) as connection:
        if config.cluster.kind != "existing":
            yield connection
            return
        with connect(connection) as client:

            def why_scheduler_is_idle() -> str | None:
                """Say why the scheduler can do no work, or return None if it has a worker."""
                try:
                    threads_by_worker = client.nthreads()
                except OSError:
                    return f"{connection.address} does not answer"
                return None if threads_by_worker else f"{connection.address} has no worker"

            with explain_waits(why_scheduler_is_idle):
                yield connection


def _why_jobs_are_queued(queue: QueueView, out: Path) -> str | None:
    """Give SLURM's reasons if some of this run's jobs are pending and none is running, else None.

    The run's jobs are taken to be those that work in the output folder or in the current one.
    """
    try:
        user_jobs = queue.jobs(time.monotonic()).values()
    except slurm.SlurmError:  # The profile may be for another batch system.
        return None
    run_folders = {out.resolve(), Path.cwd()}
    run_jobs = [job for job in user_jobs if Path(job.folder) in run_folders]
    pending = [job for job in run_jobs if job.state == "PENDING"]
    any_is_running = any(job.state == "RUNNING" for job in run_jobs)
    if pending and not any_is_running:
        return slurm.describe_queue_wait(pending)
    return None


def _refuse_library_settings(out: Path) -> None:
    """Raise InputError if the jobs' working folder has settings that they would obey."""
    for name in _SETTINGS_READ_FROM_CURRENT_FOLDER:
        if (out / name).exists():
            raise InputError(
                f"{out / name}: oilcast did not write this, and its settings could make a library "
                "run other code; move it out of the output folder"
            )


def _clear_leftovers(work: Work) -> None:
    """Delete what an earlier run left: failure records, keys, half-written files and damaged fits.

    This is safe because the caller holds the output folder's lock, so no other run is writing.
    """
    out = work.plan.config.out
    for folder in (layout.FAILURES, layout.CREDENTIALS):
        shutil.rmtree(out / folder, ignore_errors=True)
    remove(out / layout.STOPPING)
    for pattern in _PARTIAL_FILE_PATTERNS:
        for path in out.glob(pattern + PARTIAL_SUFFIX):
            remove(path)
    for fit in work.missing:  # A fit that counts as missing and has a file is damaged.
        remove(out / fit.path)


def _write_run_manifest(work: Work) -> None:
    """Write manifest.json: the run's config and data, and its computed, reused and failed fits.

    A fit counts as failed if it was missing when the run began and still has no file.
    """
    plan = work.plan
    out = plan.config.out
    computed_count = sum((out / fit.path).exists() for fit in work.missing)
    fit_counts = {
        "computed": computed_count,
        "reused": len(plan.all_fits) - len(work.missing),
        "failed": len(work.missing) - computed_count,
    }
    with suppress(OSError):  # On a full disk, the failure to report is the earlier one.
        data_hashes = {
            name: hashlib.sha256(file.read_bytes()).hexdigest()
            for name, file in plan.folder.files().items()
        }
        manifest = {
            "config": plan.config.model_dump(mode="json"),
            "vintages": f"{plan.months[0]}:{plan.months[-1]}",
            "seeds": plan.config.seeds,
            "data": plan.provenance.label,
            "data_folder": str((plan.folder.path or DEFAULT_FOLDER).absolute()),
            "data_sha256": data_hashes,
            "fits": fit_counts,
            "skipped": plan.skipped,
            "fit_files": [fit.path for fit in plan.all_fits],
        }
        write_manifest(out, manifest)
