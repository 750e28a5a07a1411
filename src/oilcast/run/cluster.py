"""The Dask cluster: local processes, SLURM jobs, or someone else's scheduler."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
from distributed import Client, LocalCluster, Security

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster, Tls
from oilcast.run import slurm
from oilcast.run.credentials import credentials
from oilcast.run.dask_settings import HEALTH_CHECK, LOOPBACK, SETTINGS
from oilcast.run.environment import ONE_THREAD
from oilcast.run.waiting import repeating
from oilcast.run.worker_jobs import workers_as_jobs
from oilcast.store import layout


def _absolute(tls: Tls) -> Tls:
    for name, path in tls:
        if not os.access(path, os.R_OK):
            raise InputError(f"cluster.tls.{name}: {path} cannot be read")
    return Tls(**{name: path.absolute() for name, path in tls})


def _security(tls: Tls | None) -> Security | None:
    if tls is None:
        return None
    files = {
        f"tls_{role}_{part}": str(path)
        for role in ("client", "scheduler", "worker")
        for part, path in (("cert", tls.cert), ("key", tls.key))
    }
    return Security(require_encryption=True, tls_ca_file=str(tls.ca_file), **files)


def _scheduler(host: str, tls: Tls, local_workers: int, scratch: Path) -> LocalCluster:
    return LocalCluster(
        n_workers=local_workers,
        threads_per_worker=1,
        processes=True,
        host=host,
        dashboard_address=HEALTH_CHECK,
        worker_dashboard_address=HEALTH_CHECK,
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
        security=_security(tls),
        silence_logs=logging.CRITICAL,
        local_directory=str(scratch),
        env=ONE_THREAD,
        # Ctrl-C reaches the whole process group, but it is the run that stops its workers.
        preload="import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)",
    )


@contextmanager
def started(settings: Cluster, cores: int, out: Path) -> Iterator[Cluster]:
    """How to reach a running scheduler. What this starts, it stops."""
    tls = settings.tls and _absolute(settings.tls)
    if settings.address:
        yield settings.model_copy(update={"tls": tls})
        return
    os.environ.update(ONE_THREAD)
    with ExitStack() as stack:
        enter = stack.enter_context
        enter(dask.config.set(SETTINGS))
        scratch = Path(enter(tempfile.TemporaryDirectory(prefix="oilcast-")))
        if settings.kind == "local":
            tls = tls or enter(credentials(scratch))
            cluster = enter(_scheduler(LOOPBACK, tls, cores, scratch))
            # Dask gives up on a worker that lost touch or restarts slowly, and then waits.
            enter(repeating(lambda: cluster.scale(cores), seconds=2))
        else:
            slurm.try_out(settings)
            tls = tls or enter(credentials(out / layout.CREDENTIALS))  # where all nodes see them
            cluster = enter(_scheduler(slurm.address_for_nodes(settings), tls, 0, scratch))
            enter(workers_as_jobs(cluster, settings.model_copy(update={"tls": tls}), out))
        yield Cluster(kind="existing", address=cluster.scheduler_address, tls=tls)


def connect(settings: Cluster) -> Client:
    address, security = str(settings.address), _security(settings.tls)
    if address.startswith("tls://") and security is None:
        raise InputError(f"cluster.address: {address} needs the certificates under cluster.tls")
    try:
        return Client(address, security=security, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cluster.address: no scheduler answers at {address} ({error})") from None
