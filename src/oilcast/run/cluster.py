"""The Dask cluster: local processes, SLURM jobs, or someone else's scheduler."""

import logging
import os
import shlex
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster, Security

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run.threads import ONE_THREAD

LOOPBACK = "127.0.0.1"
# Left to itself, Dask serves HTTP on every interface, and probes an outside address for its own.
_DASHBOARD = f"{LOOPBACK}:0"
_SETTINGS = {
    "distributed.scheduler.worker-ttl": None,  # A kernel holds the GIL, and so the heartbeat.
    "distributed.scheduler.http.routes": ["distributed.http.health"],
    "distributed.worker.http.routes": ["distributed.http.health"],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.limit": "1 day",
    # With no dashboard to feed, these timers would only take time from the fits.
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    # Under Dask's own threshold, which later jobs inherit, every array is paged in afresh.
    "distributed.nanny.pre-spawn-environ": {
        "MALLOC_TRIM_THRESHOLD_": 2**27,
        "MALLOC_MMAP_THRESHOLD_": 2**25,
    },
}


def _security(settings: Cluster) -> Security | None:
    if settings.tls is None:
        return None
    files = {
        f"tls_{role}_{part}": str(path.absolute())
        for role in ("client", "scheduler", "worker")
        for part, path in (("cert", settings.tls.cert), ("key", settings.tls.key))
    }
    return Security(
        require_encryption=True, tls_ca_file=str(settings.tls.ca_file.absolute()), **files
    )


def _local(settings: Cluster, cores: int, scratch: str) -> LocalCluster:
    return LocalCluster(
        n_workers=cores,
        threads_per_worker=1,
        processes=True,
        host=LOOPBACK,
        dashboard_address=_DASHBOARD,
        worker_dashboard_address=_DASHBOARD,
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        security=_security(settings),
        silence_logs=logging.CRITICAL,
        local_directory=scratch,
        env=ONE_THREAD,
        # Ctrl-C reaches the whole process group, but it is the run that stops its workers.
        preload="import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)",
    )


@contextmanager
def _kept_at(cluster: LocalCluster, workers: int) -> Iterator[None]:
    """Dask gives up on a worker that lost touch or restarts slowly, and with none left, waits."""
    done = threading.Event()

    def replace_the_lost() -> None:
        while not done.wait(2):
            cluster.scale(workers)

    threading.Thread(target=replace_the_lost, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def slurm_options(settings: Cluster, logs: Path) -> dict[str, Any]:
    seconds = 60 * settings.walltime_minutes
    place = {"interface": settings.interface} if settings.interface else {"host": LOOPBACK}
    # Workers retire early and at different times, and adaptive scaling replaces them.
    lifetime = [
        "--lifetime",
        f"{seconds * 0.85:.0f}s",
        "--lifetime-stagger",
        f"{seconds * 0.05:.0f}s",
    ]
    host = [] if settings.interface else ["--host", LOOPBACK]
    return {
        "cores": 1,
        "processes": 1,
        "memory": f"{settings.memory_mb}MiB",
        "job_mem": f"{settings.memory_mb}M",
        "walltime": f"{settings.walltime_minutes // 60}:{settings.walltime_minutes % 60:02d}:00",
        "account": settings.account,
        "queue": settings.partition,
        "interface": settings.interface,
        "job_name": "oilcast",
        "python": shlex.quote(sys.executable),
        "job_directives_skip": ["-e ", "-o "],
        "job_extra_directives": [f'--output="{logs}/worker-%j.log"'],
        "job_script_prologue": [f"export {name}={value}" for name, value in ONE_THREAD.items()],
        "worker_extra_args": [
            *lifetime,
            *host,
            "--dashboard-address",
            _DASHBOARD,
            "--no-dashboard",
        ],
        "scheduler_options": place | {"dashboard_address": _DASHBOARD, "dashboard": False},
        "security": _security(settings),
        "shared_temp_directory": str(logs),
        "silence_logs": "critical",
    }


def _check_job(script: str) -> None:
    """Adaptive scaling would swallow SLURM's refusal, and wait for a worker for ever."""
    try:
        trial = subprocess.run(
            ["sbatch", "--test-only"], input=script, capture_output=True, text=True, check=False
        )
    except FileNotFoundError:
        raise InputError("cluster.kind is slurm, but there is no sbatch on the PATH") from None
    if trial.returncode:
        raise InputError(f"cluster: SLURM refused the job: {' '.join(trial.stderr.split())}")


@contextmanager
def started(settings: Cluster, cores: int, logs: Path) -> Iterator[str]:
    """A running scheduler's address. What this starts, it stops."""
    if settings.address:
        yield settings.address
        return
    os.environ.update(ONE_THREAD)
    with dask.config.set(_SETTINGS), tempfile.TemporaryDirectory(prefix="oilcast-") as scratch:
        if settings.kind == "local":
            with _local(settings, cores, scratch) as cluster, _kept_at(cluster, cores):
                yield cluster.scheduler_address
            return
        from dask_jobqueue import SLURMCluster

        logs.mkdir(parents=True, exist_ok=True)
        with SLURMCluster(**slurm_options(settings, logs)) as cluster:
            _check_job(cluster.job_script())
            cluster.adapt(minimum=0, maximum=settings.workers, wait_count=30)
            yield cluster.scheduler_address


def connect(settings: Cluster, address: str) -> Client:
    if address.startswith("tls://") and settings.tls is None:
        raise InputError(f"cluster.address: {address} needs the certificates under cluster.tls")
    try:
        return Client(address, security=_security(settings), timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cluster.address: no scheduler answers at {address} ({error})") from None
