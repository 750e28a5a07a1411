"""SLURM's commands, and the job that runs one Dask worker."""

import os
import shlex
import signal
import socket
import subprocess
import sys
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run.dask_settings import HEALTH_CHECK, LOOPBACK, SETTINGS
from oilcast.run.environment import ONE_THREAD

_CONNECT_SECONDS = 20
_NODES_ASKED = 5


class SlurmError(RuntimeError):
    """A command failed, in these words."""


class Job(NamedTuple):
    state: str
    reason: str
    node: str
    folder: str


def _call(*words: str, script: str = "") -> str:
    try:
        # In a session of its own, so that Ctrl-C cannot stop a `scancel`.
        done = subprocess.run(
            words, input=script, capture_output=True, text=True, timeout=45, start_new_session=True
        )
    except FileNotFoundError:
        raise SlurmError(f"there is no {words[0]} on the PATH") from None
    except subprocess.TimeoutExpired:
        raise SlurmError(f"{words[0]} does not answer") from None
    if done.returncode:
        raise SlurmError(" ".join(done.stderr.split()))
    return done.stdout


def own_jobs() -> dict[str, Job]:
    """By their id, with those that ended in the last minutes."""
    asked = "--noheader", f"--user={os.getuid()}", "--states=all", "--format=%i|%T|%r|%N|%Z"
    rows = (line.split("|", 4) for line in _call("squeue", *asked).splitlines())
    return {number: Job(*rest) for number, *rest in rows}


def submit(script: str, logs: Path, avoiding: Collection[str] = ()) -> str:
    output = f"--output={str(logs).replace('%', '%%')}/worker-%j.log"
    excluded = [f"--exclude={','.join(sorted(avoiding))}"] if avoiding else []
    answer = _call("sbatch", "--parsable", output, *excluded, script=script)
    return answer.split()[-1].partition(";")[0]


def cancel(jobs: Collection[str]) -> None:
    with suppress(SlurmError):  # A worker that has lost its scheduler ends by itself.
        if jobs:
            _call("scancel", *jobs)


def why_queued(jobs: Iterable[Job]) -> str:
    reasons = Counter(job.reason for job in jobs)
    counted = ", ".join(f"{count} for {reason}" for reason, count in reasons.most_common())
    return f"no job has left SLURM's queue, where they wait: {counted}"


def try_out(settings: Cluster) -> None:
    """Whether SLURM would take a worker's job."""
    try:
        _call("sbatch", "--test-only", script=worker_script(settings, f"tls://{LOOPBACK}:1"))
    except SlurmError as error:
        raise InputError(f"cluster: SLURM cannot take a worker's job: {error}") from None


def address_for_nodes(settings: Cluster) -> str:
    """This machine's address on the named interface, or else on its route to the compute nodes."""
    if settings.interface:
        addresses = {
            name: address.address
            for name, listed in psutil.net_if_addrs().items()
            for address in reversed(listed)
            if address.family == socket.AF_INET
        }
        if settings.interface not in addresses:
            raise InputError(
                f"cluster.interface: {settings.interface} has no address here. "
                f"These have: {', '.join(addresses)}."
            )
        return str(addresses[settings.interface])
    partition = [f"--partition={settings.partition}"] if settings.partition else []
    try:
        nodes = _call("sinfo", "--noheader", "--Node", "--format=%o", *partition).split()
    except SlurmError as error:
        raise InputError(
            f"cluster: SLURM lists no nodes ({error}); set cluster.interface"
        ) from None
    asked = list(dict.fromkeys(nodes))[:_NODES_ASKED]
    routes = [address for node in asked if (address := _route_to(node))]
    if not routes:
        raise InputError(
            f"cluster: this machine has no route to {', '.join(asked) or 'any node'}; "
            "set cluster.interface to the network that they share"
        )
    return next((address for address in routes if not address.startswith("127.")), LOOPBACK)


def _route_to(node: str) -> str | None:
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((node, 1))  # This only asks the routing table: nothing is sent.
        return str(probe.getsockname()[0])
    return None


@cache
def _job_class() -> Any:
    handler = signal.getsignal(signal.SIGINT)
    from dask_jobqueue.slurm import SLURMJob

    signal.signal(signal.SIGINT, handler)  # That import makes Ctrl-C exit as if all were well.
    return SLURMJob


def worker_script(settings: Cluster, scheduler: str) -> str:
    """The worker takes its job's id as its name, and by default its route to the scheduler."""
    minutes = settings.walltime_minutes
    # Workers retire early and at different times, and are replaced.
    options = ["--lifetime", f"{minutes * 51}s", "--lifetime-stagger", f"{minutes * 3}s"]
    options += ["--dashboard-address", HEALTH_CHECK, "--no-dashboard"]
    if settings.interface:
        options += ["--interface", settings.interface]
    for name, path in settings.tls or ():
        options += [f"--tls-{name.replace('_', '-')}", str(path)]
    environment = ONE_THREAD | {
        "DASK_" + key.upper().replace(".", "__").replace("-", "_"): repr(value)
        for key, value in SETTINGS.items()
    }
    job = _job_class()(
        scheduler,
        name='"$SLURM_JOB_ID"',
        cores=1,
        processes=1,
        memory=f"{settings.memory_mb}MiB",
        job_mem=f"{settings.memory_mb}M",
        walltime=f"{minutes // 60}:{minutes % 60:02d}:00",
        account=settings.account,
        queue=settings.partition,
        job_name="oilcast",
        python=shlex.quote(sys.executable),
        death_timeout=_CONNECT_SECONDS,
        job_directives_skip=["-e ", "-o "],
        job_extra_directives=["--no-requeue"],
        job_script_prologue=[f"export {n}={shlex.quote(v)}" for n, v in environment.items()],
        worker_extra_args=[shlex.quote(option) for option in options],
    )
    return str(job.job_script())
