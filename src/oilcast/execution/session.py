"""A run's hold on its output folder: the lock, the files that Snakemake goes by, the cluster."""

import json
import os
import pickle
import shutil
import sys
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from oilcast.errors import InputError
from oilcast.execution import layout, store
from oilcast.execution.block import Block
from oilcast.execution.inventory import missing_fits
from oilcast.execution.manifest import write_manifest
from oilcast.execution.plan import Plan
from oilcast.execution.progress import watching
from oilcast.execution.receipts import stamps, write_receipt
from oilcast.files import PARTIAL_SUFFIX, atomic, write_if_changed
from oilcast.fingerprint import digest, package_digest


def lock(out: Path) -> FileLock:
    """The system releases it when its process dies, so it never needs removing by hand."""
    try:
        (out / layout.LOCK).parent.mkdir(parents=True, exist_ok=True)
        held = FileLock(out / layout.LOCK, thread_local=False)
        held.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{out}: another run is using this folder; wait for it, or give another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{out}: cannot be the output folder: {error.strerror}") from None
    return held


def _write_pickle(path: Path, content: object) -> None:
    with atomic(path) as temporary:
        temporary.write_bytes(pickle.dumps(content))


def check_formats(out: Path) -> list[Path]:
    """Refuse results of a newer format, and return those that are damaged."""
    results = [out / name for name in (layout.FORECASTS, layout.SCORES)]
    damaged = [path for path in results if path.exists() and not store.is_whole(path)]
    with suppress(OSError, json.JSONDecodeError, KeyError):
        manifest = json.loads((out / layout.MANIFEST).read_bytes())
        store.refuse_newer(out / layout.MANIFEST, manifest["format_version"])
    return damaged


class Session:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.out, self._stack = plan, plan.config.out, ExitStack()
        self._lock = lock(self.out)
        try:
            for path in check_formats(self.out):
                path.unlink()
            self.missing = missing_fits(plan)
            self.to_do = [fit for fits in self.missing.values() for fit in fits]
            self._clear_leftovers()
            self._write_inputs()
        except BaseException:
            self._lock.release()
            raise
        for name, reason in plan.skipped.items():
            print(f"Skipping {name}: {reason}", file=sys.stderr)

    def _clear_leftovers(self) -> None:
        """Whatever a killed run left is ours to remove: we hold the lock, and writes are atomic."""
        for name in (".snakemake/locks", ".snakemake/incomplete", layout.FAILURES):
            shutil.rmtree(self.out / name, ignore_errors=True)
        for pattern in (".*", "*/.*", "*/*/.*"):
            for path in self.out.glob(pattern + PARTIAL_SUFFIX):
                path.unlink(missing_ok=True)
        for path in self.out.glob(layout.BLOCK_JOB.format(block="*")):
            path.unlink()
        for fit in self.to_do:
            (self.out / fit.path).unlink(missing_ok=True)

    def _write_inputs(self) -> None:
        plan, out, run = self.plan, self.out, uuid.uuid4().hex
        _write_pickle(out / layout.PLAN, plan)
        write_if_changed(
            out / layout.KERNELS,
            digest(package_digest(), sorted({fit.model for fit in plan.all_fits})),
        )
        for block, fits in plan.blocks().items():
            write_if_changed(
                out / layout.BLOCK_PLAN.format(block=block),
                "".join(f"{fit.path}\n" for fit in fits),
            )
            if missing := self.missing[block]:
                job = Block(block, out, run, plan.config.cluster, fits, missing)
                _write_pickle(out / layout.BLOCK_JOB.format(block=block), job)
                (out / layout.RECEIPT.format(block=block)).unlink(missing_ok=True)
            else:
                write_receipt(out, block, fits)
        settings = plan.config.model_dump(exclude={"cluster", "out", "block_months"})
        inputs = digest(
            settings,
            plan.vintage_digests,
            plan.folder.digest(),
            [f.key for f in plan.all_fits],
            package_digest(),
        )
        write_if_changed(out / layout.INPUTS, inputs)

    def begin(self, cores: int, jobs_are_local: bool) -> None:
        """Start the run's one cluster. Jobs on other machines start their own instead."""
        if self.to_do:
            print(
                f"{len(self.to_do):,} fits to do, "
                f"{len(self.plan.all_fits) - len(self.to_do):,} reused.",
                file=sys.__stderr__,
            )
            self._stack.enter_context(watching(self.out, self.to_do, cores))
        if jobs_are_local:
            self._export(layout.OWNER, str(os.getpid()))
        if jobs_are_local and self.to_do:
            from oilcast.execution import cluster

            address = self._stack.enter_context(
                cluster.started(self.plan.config.cluster, cores, self.out / "logs")
            )
            cluster.connect(self.plan.config.cluster, address).close()
            self._export(layout.SCHEDULER, address)

    def _export(self, name: str, value: str) -> None:
        os.environ[name] = value
        self._stack.callback(os.environ.pop, name, None)

    def failures(self) -> list[str]:
        """A line for each fit or stage that failed, and the file with its traceback."""
        found = []
        for path in sorted((self.out / layout.FAILURES).glob("*.txt")):
            lines = path.read_text(encoding="utf-8").splitlines()
            found.append(f"{lines[0]}: {lines[-1]} (see {path})")
        return found

    def end(self) -> None:
        if not self._lock.is_locked:
            return
        try:
            self._stack.close()
            computed = len(stamps(self.out, self.to_do))
            with suppress(OSError):  # On a full disk the first failure is the one to report.
                write_manifest(self.plan, computed, len(self.to_do) - computed)
        finally:
            self._lock.release()
