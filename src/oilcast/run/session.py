"""What surrounds the jobs of a run that holds the lock: plan, cluster, progress and manifest."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from oilcast.common.files import PARTIAL_SUFFIX, write_pickle
from oilcast.config.cluster import Cluster
from oilcast.config.run import Config
from oilcast.data.archive import DEFAULT_FOLDER
from oilcast.plan.inventory import Work
from oilcast.run import slurm
from oilcast.run.environment import CLUSTER, OWNER
from oilcast.run.progress import watching
from oilcast.run.waiting import Wait, repeating, say
from oilcast.store import layout
from oilcast.store.manifest import write_manifest


@contextmanager
def session(work: Work, cores: int, *, jobs_are_local: bool) -> Iterator[None]:
    """Local jobs share the one cluster that starts here. Others start their own."""
    config, missing = work.plan.config, work.missing
    _clear_leftovers(work)
    write_pickle(config.out / layout.WORK, work)
    for name, reason in work.plan.skipped.items():
        say(f"Skipping {name}: {reason}")
    with ExitStack() as stack:

        def export(name: str, value: object) -> None:
            os.environ[name] = str(value)
            stack.callback(os.environ.pop, name, None)

        stack.callback(_give_account, work)
        if missing:
            reused = len(work.plan.all_fits) - len(missing)
            say(f"{len(missing):,} fits to do, {reused:,} reused.")
            stack.enter_context(watching(config.out, missing, config.cluster.width(cores)))
        if jobs_are_local:
            export(OWNER, os.getpid())
        else:
            stack.enter_context(_explaining(lambda: _why_queued(config.out)))
        if jobs_are_local and (missing or work.is_new):
            export(CLUSTER, stack.enter_context(_shared_cluster(config, cores)).model_dump_json())
        yield


@contextmanager
def _shared_cluster(config: Config, cores: int) -> Iterator[Cluster]:
    from oilcast.run.cluster import connect, started

    with started(config.cluster, cores, config.out) as reached:
        if config.cluster.kind != "existing":
            yield reached
            return
        with connect(reached) as client:

            def why_idle() -> str | None:
                with suppress(OSError):
                    return None if client.nthreads() else f"{reached.address} has no worker"
                return f"{reached.address} does not answer"

            with _explaining(why_idle):
                yield reached


def _explaining(reason: Callable[[], str | None]) -> AbstractContextManager[None]:
    wait = Wait()
    return repeating(lambda: wait.because(reason()), seconds=10)


def _why_queued(out: Path) -> str | None:
    with suppress(slurm.SlurmError):  # The profile may be another batch system's.
        folders = {out.resolve(), Path.cwd()}
        jobs = [job for job in slurm.own_jobs().values() if Path(job.folder) in folders]
        queued = [job for job in jobs if job.state == "PENDING"]
        if queued and not any(job.state == "RUNNING" for job in jobs):
            return slurm.why_queued(queued)
    return None


def _clear_leftovers(work: Work) -> None:
    """Whatever a killed run left is ours to remove: we hold the lock, and writes are atomic."""
    out = work.plan.config.out
    for folder in (layout.FAILURES, layout.CREDENTIALS):
        shutil.rmtree(out / folder, ignore_errors=True)
    (out / layout.STOPPING).unlink(missing_ok=True)
    for pattern in (".*", "*/.*", "*/*/.*", "work/*/*/.*"):
        for path in out.glob(pattern + PARTIAL_SUFFIX):
            path.unlink(missing_ok=True)
    for fit in work.missing:
        (out / fit.path).unlink(missing_ok=True)


def _give_account(work: Work) -> None:
    plan, out, folder = work.plan, work.plan.config.out, work.plan.folder
    computed = sum((out / fit.path).exists() for fit in work.missing)
    failed, reused = len(work.missing) - computed, len(plan.all_fits) - len(work.missing)
    with suppress(OSError):  # On a full disk the first failure is the one to report.
        hashes = {n: hashlib.sha256(f.read_bytes()).hexdigest() for n, f in folder.files().items()}
        account = {
            "config": plan.config.model_dump(mode="json"),
            "vintages": f"{plan.months[0]}:{plan.months[-1]}",
            "seeds": plan.config.seeds,
            "data": plan.provenance.label,
            "data_folder": str((folder.path or DEFAULT_FOLDER).absolute()),
            "data_sha256": hashes,
            "fits": {"computed": computed, "reused": reused, "failed": failed},
            "skipped": plan.skipped,
            "fit_files": [fit.path for fit in plan.all_fits],
        }
        write_manifest(out, account)
