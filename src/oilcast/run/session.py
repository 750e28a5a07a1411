"""What surrounds the jobs of a run that holds the lock: plan, cluster, progress and manifest."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from oilcast.common.files import PARTIAL_SUFFIX, write_pickle
from oilcast.data.archive import DEFAULT_FOLDER
from oilcast.plan.inventory import Work
from oilcast.run.job import OWNER, SCHEDULER
from oilcast.run.progress import watching
from oilcast.store import layout
from oilcast.store.manifest import write_manifest


@contextmanager
def session(work: Work, cores: int, *, jobs_are_local: bool) -> Iterator[None]:
    """Local jobs share the one cluster that starts here. Others start their own."""
    config, missing = work.plan.config, work.missing
    _clear_leftovers(work)
    write_pickle(config.out / layout.WORK, work)
    for name, reason in work.plan.skipped.items():
        print(f"Skipping {name}: {reason}", file=sys.__stderr__)
    with ExitStack() as stack:

        def export(name: str, value: object) -> None:
            os.environ[name] = str(value)
            stack.callback(os.environ.pop, name, None)

        stack.callback(_give_account, work)
        if missing:
            reused = len(work.plan.all_fits) - len(missing)
            print(f"{len(missing):,} fits to do, {reused:,} reused.", file=sys.__stderr__)
            stack.enter_context(watching(config.out, missing, cores))
        if jobs_are_local:
            export(OWNER, os.getpid())
        if jobs_are_local and missing:
            from oilcast.run.cluster import connect, started

            address = stack.enter_context(started(config.cluster, cores, config.out / "logs"))
            connect(config.cluster, address).close()
            export(SCHEDULER, address)
        yield


def _clear_leftovers(work: Work) -> None:
    """Whatever a killed run left is ours to remove: we hold the lock, and writes are atomic."""
    out = work.plan.config.out
    shutil.rmtree(out / layout.FAILURES, ignore_errors=True)
    for pattern in (".*", "*/.*", "*/*/.*"):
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
