"""As many SLURM jobs as there is work for, and a reason whenever there is work and no worker.

Dask's own adaptive scaling counts a job as a worker even if it never connects.
"""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import LocalCluster, SchedulerPlugin

from oilcast.common.errors import RunError
from oilcast.config.cluster import Cluster
from oilcast.run import slurm
from oilcast.run.stopping import stop_jobs
from oilcast.run.waiting import Wait, repeating, say
from oilcast.store.failures import Failure

_ALIVE = ("PENDING", "CONFIGURING", "RUNNING", "SUSPENDED")
_NEVER_STARTS = ("PartitionTimeLimit", "PartitionConfig", "BadConstraints", "InvalidAccount")
_LOST_SECONDS, _IDLE_SECONDS = 20, 60
_START_SECONDS = 600  # Importing from a busy file system can take minutes.
_SETBACKS, _TRIES = 3, 4


@dataclass(frozen=True)
class Load:
    """What the scheduler knows."""

    tasks: int  # unfinished
    finished: int
    busy: dict[str, bool]  # by the job of each connected worker


@dataclass
class _Times:
    running: float | None = None
    connected: float | None = None
    busy: float | None = None


class WorkerJobs:
    def __init__(self, settings: Cluster, scheduler: str, logs: Path) -> None:
        self._settings, self._scheduler, self._logs = settings, scheduler, logs
        self._script = slurm.worker_script(settings, scheduler)
        self._jobs: dict[str, _Times] = {}
        self._bad_nodes: set[str] = set()
        self._setbacks: dict[str, str] = {}  # by node or occasion, since a worker was last seen
        self._finished = self._ended_in_vain = 0
        self._wait = Wait()

    def tend(self, load: Load, now: float) -> None:
        """Replace the lost, dismiss the idle and submit what is lacking. RunError if hopeless."""
        if load.busy:
            self._setbacks.clear()
        if load.finished > self._finished or not load.tasks:
            self._finished, self._ended_in_vain = load.finished, 0
        try:
            queue = slurm.own_jobs() if self._jobs else {}
        except slurm.SlurmError as error:
            self._wait.because(None if load.busy else f"squeue fails: {error}")
            return
        over = [job for job in self._jobs if self._is_over(job, queue.get(job), load, now)]
        slurm.cancel([job for job in over if job in queue and queue[job].state in _ALIVE])
        self._jobs = {job: times for job, times in self._jobs.items() if job not in over}
        wanted = min(self._settings.workers, load.tasks)
        self._give_up_if_hopeless(wanted)
        left = [queue[job] for job in self._jobs]
        self._wait.because(self._why_no_worker(left) if load.tasks and not load.busy else None)
        self._submit(wanted - len(self._jobs), now)

    def cancel_all(self) -> None:
        slurm.cancel(self._jobs)

    def _is_over(self, job: str, queued: slurm.Job | None, load: Load, now: float) -> bool:
        times, state = self._jobs[job], queued.state if queued else "gone"
        if job in load.busy:
            times.connected = now
            times.busy = now if load.busy[job] or times.busy is None else times.busy
        if state == "RUNNING" and times.running is None:
            times.running = now
        if times.connected is not None and times.busy is not None:
            if state not in _ALIVE or now - times.connected > _LOST_SECONDS:
                self._ended_in_vain += 1
                return True
            return now - times.busy > _IDLE_SECONDS
        if queued and queued.reason in _NEVER_STARTS:
            raise RunError(f"SLURM will never start job {job}: {queued.reason}")
        if state in _ALIVE and (times.running is None or now - times.running < _START_SECONDS):
            return False
        self._never_connected(job, queued.node if queued else "")
        return True

    def _never_connected(self, job: str, node: str) -> None:
        log = self._logs / f"worker-{job}.log"
        text = log.read_text(errors="replace").strip() if log.exists() else ""
        # The first error is the cause; later ones only say that the worker failed to start.
        lines = re.findall(r"(?m)^[\w.]*Error: .+|Timed out", text) or text.splitlines()[-1:]
        cause = f"{lines[0]} (see {log})" if lines else f"it wrote nothing to {log}"
        reason = f"job {job} on {node or 'no node'} never reached {self._scheduler}: {cause}"
        if node not in self._bad_nodes:
            say(f"Warning: {reason}")
        self._setbacks.setdefault(node or job, reason)
        if node:
            self._bad_nodes.add(node)

    def _give_up_if_hopeless(self, wanted: int) -> None:
        if wanted and len(self._setbacks) >= _SETBACKS:
            raise RunError(
                f"no worker connected; {next(iter(self._setbacks.values()))}. The nodes must see "
                "the output folder and this installation, and reach this machine: see "
                "cluster.interface, or use --profile slurm"
            )
        if wanted and self._ended_in_vain >= _TRIES * wanted:
            raise RunError(
                f"{self._ended_in_vain} workers ended one after another and no task finished; "
                f"raise cluster.walltime_minutes or cluster.memory_mb (see {self._logs})"
            )

    def _why_no_worker(self, jobs: list[slurm.Job]) -> str:
        if running := sorted({job.node for job in jobs if job.state == "RUNNING"}):
            return (
                f"jobs run on {', '.join(running)}, but no worker has reached {self._scheduler} "
                f"(see {self._logs})"
            )
        return slurm.why_queued(jobs) if jobs else "no worker's job is in the queue"

    def _submit(self, count: int, now: float) -> None:
        try:
            for _ in range(count):
                self._jobs[slurm.submit(self._script, self._logs, self._bad_nodes)] = _Times()
        except slurm.SlurmError as error:
            if not self._jobs:  # Otherwise it may be a limit on jobs, and they will do.
                self._setbacks[f"at {now}"] = f"SLURM refused a job: {error}"
                self._bad_nodes.clear()


class _Finished(SchedulerPlugin):
    count = 0

    def transition(self, key: Any, start: Any, finish: Any, *_: Any, **__: Any) -> None:
        self.count += finish in ("memory", "erred")


@contextmanager
def workers_as_jobs(cluster: LocalCluster, settings: Cluster, out: Path) -> Iterator[None]:
    (logs := out.absolute() / "logs").mkdir(parents=True, exist_ok=True)
    scheduler: Any = cluster.scheduler
    jobs, finished = WorkerJobs(settings, cluster.scheduler_address, logs), _Finished()
    failed = threading.Event()
    scheduler.add_plugin(finished)

    async def load() -> Load:
        tasks = sum(task.state not in ("memory", "erred") for task in scheduler.tasks.values())
        busy = {str(worker.name): bool(worker.processing) for worker in scheduler.workers.values()}
        return Load(tasks, finished.count, busy)

    def tend() -> None:
        try:
            if not failed.is_set():
                jobs.tend(cluster.sync(load), time.monotonic())
        except Exception as error:
            failed.set()
            stop_jobs(out)
            Failure.of("cluster", error).write(out)

    try:
        with repeating(tend, seconds=3):
            yield
    finally:
        jobs.cancel_all()
