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
from oilcast.run.credentials import temporary_credentials
from oilcast.run.dask_settings import DASK_SETTINGS, HEALTH_CHECK_ADDRESS, LOOPBACK
from oilcast.run.environment import ALLOCATIONS_BETWEEN_COLLECTIONS, ONE_THREAD
from oilcast.run.slurm_network import address_for_nodes
from oilcast.run.waiting import repeat_in_background
from oilcast.run.worker_jobs import workers_as_jobs
from oilcast.store import layout

_RESCALE_SECONDS = 2  # A lost local worker is replaced within this time.
_CONNECT_TIMEOUT_SECONDS = 20
# Ctrl-C reaches the whole process group. Workers ignore it, since the run stops them.
_WORKER_SETUP = (
    "import gc, signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"gc.set_threshold({ALLOCATIONS_BETWEEN_COLLECTIONS})"
)


@contextmanager
def running_cluster(settings: Cluster, *, cores: int, out: Path) -> Iterator[Cluster]:
    """Start the Dask cluster that `settings` asks for, and stop it when the block ends.

    A local cluster has `cores` workers. A SLURM cluster has its scheduler here and its workers in
    jobs, whose logs and TLS key go under the output folder `out`. An existing scheduler is neither
    started nor stopped.

    Yields settings of the kind `existing`, with the address and TLS files that `connect` needs.
    """
    tls = _readable_absolute_paths(settings.tls) if settings.tls else None
    if settings.address:
        yield settings.model_copy(update={"tls": tls})
        return

    os.environ.update(ONE_THREAD)
    with ExitStack() as stack:
        enter = stack.enter_context
        enter(dask.config.set(DASK_SETTINGS))
        # Windows will not delete a file that a stopping worker still has open.
        scratch_folder = tempfile.TemporaryDirectory(prefix="oilcast-", ignore_cleanup_errors=True)
        scratch = Path(enter(scratch_folder))
        if settings.kind == "local":
            if tls is None:
                tls = enter(temporary_credentials(scratch))
            cluster = enter(_start_scheduler(LOOPBACK, tls, local_workers=cores, scratch=scratch))
            # Dask gives up on a worker that lost touch or restarts slowly, and does not replace it.
            enter(repeat_in_background(lambda: cluster.scale(cores), seconds=_RESCALE_SECONDS))
        else:
            slurm.check_worker_job(settings)
            if tls is None:
                # The output folder is the one place that every node can read.
                tls = enter(temporary_credentials(out / layout.CREDENTIALS))
            host = address_for_nodes(settings)
            cluster = enter(_start_scheduler(host, tls, local_workers=0, scratch=scratch))
            enter(workers_as_jobs(cluster, settings.model_copy(update={"tls": tls}), out))
        yield Cluster(kind="existing", address=cluster.scheduler_address, tls=tls)


def connect(settings: Cluster) -> Client:
    """Connect a Dask client to the scheduler at `settings.address`, or raise InputError."""
    address = str(settings.address)
    security = _dask_security(settings.tls) if settings.tls else None
    if address.startswith("tls://") and security is None:
        raise InputError(f"cluster.address: {address} needs the certificates under cluster.tls")
    try:
        return Client(
            address, security=security, timeout=_CONNECT_TIMEOUT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cluster.address: no scheduler answers at {address} ({error})") from None


def _readable_absolute_paths(tls: Tls) -> Tls:
    """Check that the TLS files can be read, and make their paths absolute.

    Jobs and workers may run in another working directory.
    """
    for name, path in tls:
        if not os.access(path, os.R_OK):
            raise InputError(f"cluster.tls.{name}: {path} cannot be read")
    return Tls(**{name: path.absolute() for name, path in tls})


def _dask_security(tls: Tls) -> Security:
    """Require TLS, with one certificate and key for clients, scheduler and workers alike."""
    files = {}
    for role in ("client", "scheduler", "worker"):
        files[f"tls_{role}_cert"] = str(tls.cert)
        files[f"tls_{role}_key"] = str(tls.key)
    return Security(require_encryption=True, tls_ca_file=str(tls.ca_file), **files)


def _start_scheduler(host: str, tls: Tls, *, local_workers: int, scratch: Path) -> LocalCluster:
    """Start a Dask scheduler that listens on `host`, with some single-threaded worker processes.

    It accepts only peers that have the certificate in `tls`, and serves no dashboard. `scratch` is
    the folder for Dask's temporary files.
    """
    return LocalCluster(
        n_workers=local_workers,
        threads_per_worker=1,
        processes=True,
        host=host,
        dashboard_address=HEALTH_CHECK_ADDRESS,
        worker_dashboard_address=HEALTH_CHECK_ADDRESS,
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,  # no limit
        security=_dask_security(tls),
        silence_logs=logging.CRITICAL,
        local_directory=str(scratch),
        env=ONE_THREAD,
        preload=_WORKER_SETUP,
    )
