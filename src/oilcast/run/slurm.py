"""SLURM's commands, and the script of the job that runs one Dask worker."""

import os
import shlex
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run.dask_settings import DASK_SETTINGS, HEALTH_CHECK_ADDRESS, LOOPBACK
from oilcast.run.environment import ONE_THREAD, SAFE_PATH_VARIABLE

_COMMAND_TIMEOUT_SECONDS = 45
_WORKER_CONNECT_SECONDS = 20  # A worker exits if it cannot reach the scheduler in this time.
# A worker retires at 85% of its job's wall time, give or take 5%, and is then replaced. So SLURM
# need not kill it, and the workers do not all retire at once.
_LIFETIME_SECONDS_PER_MINUTE = 51
_STAGGER_SECONDS_PER_MINUTE = 3


class SlurmError(RuntimeError):
    """A SLURM command is missing, did not answer, or failed. The message says which."""


class Job(NamedTuple):
    """One job, as `squeue` lists it."""

    state: str  # SLURM's code, such as PENDING or RUNNING
    reason: str  # SLURM's code for why it is in that state, such as Resources
    node: str  # empty until it starts
    folder: str  # its working directory


def _run_command(*command: str, stdin: str = "") -> str:
    """Run a SLURM command and return its standard output. Raise SlurmError if it fails."""
    try:
        process = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=_COMMAND_TIMEOUT_SECONDS,
            start_new_session=True,  # so that Ctrl-C cannot stop a `scancel`
        )
    except FileNotFoundError:
        raise SlurmError(f"there is no {command[0]} on the PATH") from None
    except subprocess.TimeoutExpired:
        raise SlurmError(f"{command[0]} does not answer") from None
    if process.returncode != 0:
        message_on_one_line = " ".join(process.stderr.split())
        raise SlurmError(message_on_one_line)
    return process.stdout


def list_own_jobs() -> dict[str, Job]:
    """Return this user's SLURM jobs by id, including those that ended in the last few minutes."""
    # Without --all, jobs in hidden partitions are not listed.
    options = ["--all", "--noheader", f"--user={os.getuid()}", "--states=all"]
    listing = _run_command("squeue", *options, "--format=%i|%T|%r|%N|%Z")
    jobs = {}
    for line in listing.splitlines():
        # The folder comes last, since its name may contain the separator.
        job_id, state, reason, node, folder = line.split("|", maxsplit=4)
        jobs[job_id] = Job(state, reason, node, folder)
    return jobs


def list_node_addresses(partition: str | None) -> list[str]:
    """Return the distinct addresses or host names of the nodes in one partition, or in all."""
    options = ["--noheader", "--Node", "--format=%o"]
    if partition:
        options.append(f"--partition={partition}")
    addresses = _run_command("sinfo", *options).split()
    return list(dict.fromkeys(addresses))


def submit(script: str, log_folder: Path, *, excluded_nodes: Collection[str] = ()) -> str:
    """Submit a worker's batch script and return the job's id. Its log is `worker-ID.log`."""
    # In sbatch's file patterns, %j is the job's id and %% is a percent sign.
    escaped_folder = str(log_folder).replace("%", "%%")
    options = ["--parsable", f"--output={escaped_folder}/worker-%j.log"]
    if excluded_nodes:
        options.append(f"--exclude={','.join(sorted(excluded_nodes))}")
    reply = _run_command("sbatch", *options, stdin=script)
    # The reply ends with "ID" or "ID;CLUSTER".
    job_id, _, _ = reply.split()[-1].partition(";")
    return job_id


def cancel(job_ids: Collection[str]) -> None:
    """Cancel these jobs. Errors are ignored: a worker that loses its scheduler ends by itself."""
    if job_ids:
        with suppress(SlurmError):
            _run_command("scancel", *job_ids)


def describe_queue_wait(jobs: Iterable[Job]) -> str:
    """Say for the user why these jobs are pending, with a count for each of SLURM's reasons."""
    reasons = Counter(job.reason for job in jobs)
    counts = ", ".join(f"{count} for {reason}" for reason, count in reasons.most_common())
    return f"all jobs are still waiting in SLURM's queue: {counts}"


def check_worker_job(settings: Cluster) -> None:
    """Raise InputError if SLURM would refuse a worker's job. Nothing is submitted."""
    placeholder_address = f"tls://{LOOPBACK}:1"
    script = worker_script(settings, scheduler_address=placeholder_address)
    try:
        _run_command("sbatch", "--test-only", stdin=script)
    except SlurmError as error:
        raise InputError(f"cluster: SLURM cannot take a worker's job: {error}") from None


def worker_script(settings: Cluster, scheduler_address: str) -> str:
    """Return the batch script of a one-core job that runs a Dask worker for this scheduler.

    The worker takes the job's id as its name, by which the run matches workers to jobs.
    """
    hours, minutes = divmod(settings.walltime_minutes, 60)
    exports = [
        f"export {name}={shlex.quote(value)}" for name, value in _worker_environment().items()
    ]
    slurm_job_class = _import_slurm_job_class()
    job = slurm_job_class(
        scheduler_address,
        name='"$SLURM_JOB_ID"',
        cores=1,
        processes=1,
        memory=f"{settings.memory_mb}MiB",
        job_mem=f"{settings.memory_mb}M",
        walltime=f"{hours}:{minutes:02d}:00",
        account=settings.account,
        queue=settings.partition,
        job_name="oilcast",
        python=shlex.quote(sys.executable),
        death_timeout=_WORKER_CONNECT_SECONDS,
        job_directives_skip=["-e ", "-o "],  # `submit` names the log.
        # The run replaces lost jobs itself. Later options overrule earlier ones.
        job_extra_directives=["--no-requeue", *map(_as_directive, settings.sbatch_options)],
        job_script_prologue=exports,
        worker_extra_args=[shlex.quote(option) for option in _worker_options(settings)],
    )
    return str(job.job_script())


def _as_directive(option: str) -> str:
    """Write an option for an #SBATCH line, with quotes around a value that has spaces or signs."""
    name, equals, value = option.partition("=")
    return f"{name}={shlex.quote(value)}" if equals else option


def _worker_options(settings: Cluster) -> list[str]:
    """Return a Dask worker's command-line options: when it retires, its network and its TLS files.

    With no `settings.interface`, the worker uses the network of its route to the scheduler.
    """
    lifetime_seconds = settings.walltime_minutes * _LIFETIME_SECONDS_PER_MINUTE
    stagger_seconds = settings.walltime_minutes * _STAGGER_SECONDS_PER_MINUTE
    options = ["--lifetime", f"{lifetime_seconds}s", "--lifetime-stagger", f"{stagger_seconds}s"]
    options += ["--dashboard-address", HEALTH_CHECK_ADDRESS, "--no-dashboard"]
    if settings.interface:
        options += ["--interface", settings.interface]
    if settings.tls:
        options += ["--tls-ca-file", str(settings.tls.ca_file)]
        options += ["--tls-cert", str(settings.tls.cert)]
        options += ["--tls-key", str(settings.tls.key)]
    return options


def _worker_environment() -> dict[str, str]:
    """Return the environment variables that give a worker one thread and oilcast's Dask settings.

    Dask reads the setting `a.b-c` from the variable `DASK_A__B_C`, as a Python literal.
    """
    environment = ONE_THREAD | {SAFE_PATH_VARIABLE: "1"}
    for setting, value in DASK_SETTINGS.items():
        variable = "DASK_" + setting.upper().replace(".", "__").replace("-", "_")
        environment[variable] = repr(value)
    return environment


@cache
def _import_slurm_job_class() -> Any:
    """Import dask-jobqueue's SLURMJob, and keep the present handler of Ctrl-C.

    The import installs a handler of its own, which would exit as if the run had succeeded.
    """
    own_handler = signal.getsignal(signal.SIGINT)
    from dask_jobqueue.slurm import SLURMJob

    signal.signal(signal.SIGINT, own_handler)
    return SLURMJob
