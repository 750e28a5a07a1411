"""Keeping as many SLURM jobs, each with one Dask worker, as there is work for.

Dask's own adaptive scaling will not do: it counts a job as a worker even if that never connects,
and so waits for ever without saying why.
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
from oilcast.run.slurm_queue import QueueView
from oilcast.run.stopping import stop_local_jobs
from oilcast.run.waiting import WaitNotifier, repeat_in_background, tell_user
from oilcast.store.failures import Failure

# SLURM's states of a job that has not ended, and its reasons for a job that will never start.
_LIVE_STATES = ("PENDING", "CONFIGURING", "RUNNING", "SUSPENDED")
_NEVER_STARTS = ("PartitionTimeLimit", "PartitionConfig", "BadConstraints")
# Without accounting, SLURM 23.11 shows this for any job until its scheduler has looked at it.
_INVALID_ACCOUNT = "InvalidAccount"
_INVALID_ACCOUNT_SECONDS = 180
# Dask's states of a task that has succeeded or failed.
_FINISHED_TASK_STATES = ("memory", "erred")

_UPDATE_SECONDS = 3
_LOST_SECONDS = 20  # A worker that is disconnected for longer counts as lost.
_IDLE_SECONDS = 60  # A worker that has no task for longer gives its core back.
_START_SECONDS = 600  # Importing from a busy file system can take a new worker minutes.
_MAX_START_FAILURES = 3  # One broken node is bad luck, but this many point to the setup.
_MAX_LOSSES_PER_WORKER = 4  # with no task finished in between


@dataclass(frozen=True)
class SchedulerLoad:
    """The Dask scheduler's tasks and workers at one moment."""

    unfinished_tasks: int
    finished_tasks: int  # since the scheduler started
    is_busy: dict[str, bool]  # for each connected worker, by the id of its SLURM job

    @property
    def has_workers(self) -> bool:
        return bool(self.is_busy)


@dataclass
class _JobHistory:
    """When a worker's job was seen in each state, in seconds on the monotonic clock, if ever."""

    first_running: float | None = None
    last_connected: float | None = None
    last_busy: float | None = None  # or the time it connected, if it has had no task
    account_invalid_since: float | None = None

    def record(self, now: float, *, is_running: bool, is_connected: bool, is_busy: bool) -> None:
        if is_running and self.first_running is None:
            self.first_running = now
        if is_connected:
            self.last_connected = now
            if is_busy or self.last_busy is None:
                self.last_busy = now

    def has_lasting_invalid_account(self, now: float, *, reason: str) -> bool:
        """Take SLURM's present reason, and say whether it has long been an invalid account."""
        if reason != _INVALID_ACCOUNT:
            self.account_invalid_since = None
            return False
        if self.account_invalid_since is None:
            self.account_invalid_since = now
        return now - self.account_invalid_since >= _INVALID_ACCOUNT_SECONDS


class WorkerJobs:
    """Submits and cancels the SLURM jobs of one scheduler's Dask workers, to follow its load."""

    def __init__(self, settings: Cluster, scheduler_address: str, log_folder: Path) -> None:
        self._settings = settings
        self._scheduler_address = scheduler_address
        self._log_folder = log_folder
        self._script = slurm.worker_script(settings, scheduler_address)
        self._jobs: dict[str, _JobHistory] = {}  # by job id
        self._bad_nodes: set[str] = set()
        # Why workers failed to start since one was last connected. A node counts only once.
        self._start_failures: dict[str, str] = {}
        self._finished_tasks = 0
        self._losses_without_progress = 0  # workers lost since a task last finished
        self._wait_notifier = WaitNotifier()
        self._queue = QueueView()
        self._connected: set[str] = set()  # the jobs whose workers were connected last time

    def update(self, load: SchedulerLoad, *, now: float) -> None:
        """Drop lost and idle workers' jobs, and submit enough for one job per unfinished task.

        The number of jobs is limited by the setting `workers`. Call this regularly, with `now` in
        seconds on the monotonic clock. It tells the user if tasks wait long with no worker, and
        raises RunError when more attempts would not help.
        """
        self._reset_failure_counts(load)
        if load.is_busy.keys() != self._connected:
            self._connected = set(load.is_busy)
            self._queue.expect_change()
        try:
            queue = self._queue.jobs(now) if self._jobs else {}
        except slurm.SlurmError as error:
            self._wait_notifier.update(None if load.has_workers else f"squeue fails: {error}")
            return
        self._drop_unusable_jobs(queue, load, now)

        wanted_count = min(self._settings.workers, load.unfinished_tasks)
        if wanted_count > 0:
            self._raise_if_hopeless(wanted_count)
        if load.unfinished_tasks > 0 and not load.has_workers:
            own_jobs = [queue[job_id] for job_id in self._jobs]
            self._wait_notifier.update(self._why_no_worker(own_jobs))
        else:
            self._wait_notifier.update(None)
        self._submit(wanted_count - len(self._jobs), now)

    def cancel_all(self) -> None:
        slurm.cancel(self._jobs)

    def _reset_failure_counts(self, load: SchedulerLoad) -> None:
        """Forget failed starts once a worker is connected, and lost workers once a task ends."""
        if load.has_workers:
            self._start_failures.clear()
        if load.finished_tasks > self._finished_tasks or load.unfinished_tasks == 0:
            self._finished_tasks = load.finished_tasks
            self._losses_without_progress = 0

    def _drop_unusable_jobs(
        self, queue: dict[str, slurm.Job], load: SchedulerLoad, now: float
    ) -> None:
        """Forget the jobs whose worker is lost, idle or failed to start, and cancel any still live.

        `queue` is SLURM's list of jobs by id. A job that it no longer lists has ended.
        """
        unusable = []
        for job_id in self._jobs:
            if self._review_job(job_id, queue.get(job_id), load, now):
                unusable.append(job_id)
        slurm.cancel([job_id for job_id in unusable if _is_live(queue.get(job_id))])
        for job_id in unusable:
            del self._jobs[job_id]

    def _review_job(
        self, job_id: str, job: slurm.Job | None, load: SchedulerLoad, now: float
    ) -> bool:
        """Update one job's history and the failure counts, and return True if it is to be dropped.

        A job is dropped if its worker was lost, has long been idle, or never connected. `job` is
        None if SLURM no longer lists it. Raises RunError if SLURM says that it will never start.
        """
        history = self._jobs[job_id]
        history.record(
            now,
            is_running=job is not None and job.state == "RUNNING",
            is_connected=job_id in load.is_busy,
            is_busy=load.is_busy.get(job_id, False),
        )
        if history.last_connected is not None and history.last_busy is not None:
            is_lost = not _is_live(job) or now - history.last_connected > _LOST_SECONDS
            if is_lost:
                self._losses_without_progress += 1
            is_idle = now - history.last_busy > _IDLE_SECONDS
            return is_lost or is_idle

        # The worker has not connected yet.
        if job is not None and job.reason in _NEVER_STARTS:
            raise RunError(f"SLURM will never start job {job_id}: {job.reason}")
        if history.has_lasting_invalid_account(now, reason=job.reason if job else ""):
            raise RunError(f"SLURM will never start job {job_id}: {_INVALID_ACCOUNT}")
        seconds_running = 0 if history.first_running is None else now - history.first_running
        if _is_live(job) and seconds_running < _START_SECONDS:
            return False
        self._record_start_failure(job_id, node=job.node if job else "")
        return True

    def _record_start_failure(self, job_id: str, *, node: str) -> None:
        """Note that a job's worker never connected, warn the user, and avoid its node in future.

        `node` is empty if it is unknown. There is only one warning for each known node.
        """
        cause = _quote_cause_from_log(self._log_folder / f"worker-{job_id}.log")
        reason = (
            f"job {job_id} on {node or 'no node'} never reached {self._scheduler_address}: {cause}"
        )
        if node not in self._bad_nodes:
            tell_user(f"Warning: {reason}")
        self._start_failures.setdefault(node or job_id, reason)
        if node:
            self._bad_nodes.add(node)

    def _raise_if_hopeless(self, wanted_count: int) -> None:
        """Raise RunError if workers keep failing to start, or keep ending with no task finished.

        `wanted_count` is the number of workers that there is work for.
        """
        if len(self._start_failures) >= _MAX_START_FAILURES:
            first_reason = next(iter(self._start_failures.values()))
            raise RunError(
                f"no worker connected; {first_reason}. The nodes must see the output folder and "
                "this installation, and reach this machine: see cluster.interface, or use "
                "--profile slurm"
            )
        if self._losses_without_progress >= _MAX_LOSSES_PER_WORKER * wanted_count:
            raise RunError(
                f"{self._losses_without_progress} workers ended one after another and no task "
                "finished; raise cluster.walltime_minutes or cluster.memory_mb "
                f"(see {self._log_folder})"
            )

    def _why_no_worker(self, jobs: list[slurm.Job]) -> str:
        """Say for the user why no worker is connected, given the state of the workers' jobs."""
        running_nodes = sorted({job.node for job in jobs if job.state == "RUNNING"})
        if running_nodes:
            return (
                f"jobs run on {', '.join(running_nodes)}, but no worker has reached "
                f"{self._scheduler_address} (see {self._log_folder})"
            )
        if jobs:
            return slurm.describe_queue_wait(jobs)
        return "no worker's job is in the queue"

    def _submit(self, count: int, now: float) -> None:
        """Submit up to `count` worker jobs, away from bad nodes, stopping at the first refusal.

        A refusal counts as a failed start only if there is no job at all. Otherwise it may just be
        a limit on the number of jobs, and the ones that were accepted will do the work.
        """
        try:
            for _ in range(count):
                job_id = slurm.submit(
                    self._script, self._log_folder, excluded_nodes=self._bad_nodes
                )
                self._jobs[job_id] = _JobHistory()
                self._queue.add_pending(job_id)
                self._queue.expect_change()
        except slurm.SlurmError as error:
            if not self._jobs:
                self._start_failures[f"at {now}"] = f"SLURM refused a job: {error}"
                self._bad_nodes.clear()  # Excluding them may have left no node to run on.


def _is_live(job: slurm.Job | None) -> bool:
    """Whether SLURM still lists the job, as waiting, running or suspended."""
    return job is not None and job.state in _LIVE_STATES


def _quote_cause_from_log(log: Path) -> str:
    """Quote the likely cause of a worker's failure from its log, and name the log.

    That is the first Python error or time-out, since later ones only say that the worker failed to
    start. If there is none, it is the last line.
    """
    text = log.read_text(errors="replace").strip() if log.exists() else ""
    if not text:
        return f"it wrote nothing to {log}"
    first_error = re.search(r"^[\w.]*Error: .+|Timed out", text, flags=re.MULTILINE)
    quotation = first_error.group() if first_error else text.splitlines()[-1]
    return f"{quotation} (see {log})"


class _FinishedTaskCounter(SchedulerPlugin):
    """Counts the tasks that have succeeded or failed, which the scheduler itself soon forgets."""

    count = 0

    def transition(self, key: Any, start: Any, finish: Any, *_: Any, **__: Any) -> None:
        """Dask calls this whenever the task `key` passes from the state `start` to `finish`."""
        if finish in _FINISHED_TASK_STATES:
            self.count += 1


@contextmanager
def workers_as_jobs(cluster: LocalCluster, settings: Cluster, out: Path) -> Iterator[None]:
    """During the block, supply the cluster's scheduler with workers that run as SLURM jobs.

    A background thread submits and cancels jobs to follow the load. If it meets an error, it stops
    the run's local jobs and records the failure in the output folder `out`. All the workers' jobs
    are cancelled when the block ends.
    """
    log_folder = out.absolute() / "logs"
    log_folder.mkdir(parents=True, exist_ok=True)
    scheduler: Any = cluster.scheduler
    worker_jobs = WorkerJobs(settings, cluster.scheduler_address, log_folder)
    finished_counter = _FinishedTaskCounter()
    scheduler.add_plugin(finished_counter)
    has_failed = threading.Event()

    async def read_load() -> SchedulerLoad:
        """Count the scheduler's tasks and list its workers. This must run in its event loop."""
        tasks = scheduler.tasks.values()
        workers = scheduler.workers.values()
        return SchedulerLoad(
            unfinished_tasks=sum(task.state not in _FINISHED_TASK_STATES for task in tasks),
            finished_tasks=finished_counter.count,
            is_busy={str(worker.name): bool(worker.processing) for worker in workers},
        )

    def update_jobs() -> None:
        """Match the SLURM jobs to the load. On an error, stop the run and make no more updates."""
        if has_failed.is_set():
            return
        try:
            worker_jobs.update(cluster.sync(read_load), now=time.monotonic())
        except Exception as error:
            has_failed.set()
            stop_local_jobs(out)
            Failure.from_exception("cluster", error).write(out)

    try:
        with repeat_in_background(update_jobs, seconds=_UPDATE_SECONDS):
            yield
    finally:
        worker_jobs.cancel_all()
