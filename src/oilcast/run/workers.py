"""How a job has its tasks run by Dask workers: on the run's cluster, or on one of its own."""

import gc
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from oilcast.config.cluster import Cluster
from oilcast.plan.plan import Plan
from oilcast.run.environment import CLUSTER_VARIABLE
from oilcast.run.plan_file import PlanFile
from oilcast.stages.cached_map import Task, in_this_process

_SCORINGRULES_NUMBA_MODULES = (
    "scoringrules.core.crps._gufuncs",
    "scoringrules.core.kernels._gufuncs",
)
# The job finishes this many tasks itself sooner than a worker could import their code.
_MAX_TASKS_IN_JOB = 3


@lru_cache(maxsize=1)  # Workers may outlive a run, and the next run's plan has another hash.
def _load_plan(plan_file: PlanFile) -> Plan:
    """Read the run's plan, once in each process."""
    return plan_file.read().plan


def _skip_scoringrules_numba() -> None:
    """Keep scoringrules from importing its numba kernels, which take seconds to compile.

    None in `sys.modules` makes an import fail. scoringrules allows for that, and oilcast uses only
    its NumPy code.
    """
    for name in _SCORINGRULES_NUMBA_MODULES:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def run_task(task: Task, out: Path, plan_file: PlanFile) -> tuple[Any, float]:
    """On a worker, call `task(out, plan)`. Return its result and the processor seconds it took."""
    _skip_scoringrules_numba()
    plan = _load_plan(plan_file)
    started = time.thread_time()
    result = task(out, plan)
    # A fit's arrays hang on a few objects in reference cycles, too few to set off Python's
    # collector. Only the young generations are searched, which is quick.
    gc.collect(generation=1)
    return result, time.thread_time() - started


class TaskQueue:
    """Tasks on a Dask cluster, to which more may be added while the results are being read."""

    def __init__(self, client: Any, run_on_worker: Callable[[Task], tuple[Any, float]]) -> None:
        from distributed import as_completed

        self._client = client
        self._run_on_worker = run_on_worker
        self._futures = as_completed(loop=client.loop)
        self._label_by_key: dict[str, Any] = {}
        self.processor_seconds = 0.0  # used on the workers by the completed tasks

    def submit(self, tasks: Mapping[Any, Task], *, priority: float) -> None:
        """Add tasks by label. They start in the order given, and before any of lower `priority`."""
        futures = self._client.map(
            self._run_on_worker, list(tasks.values()), pure=False, key="task", priority=priority
        )
        for label, future in zip(tasks, futures, strict=True):
            self._label_by_key[future.key] = label
        self._futures.update(futures)

    def completed(self) -> Iterator[tuple[Any, Any]]:
        """Yield each task's label and result as it completes, until none is left.

        If a task's workers keep dying, its result is Dask's KilledWorker exception. Any other error
        in a task is raised.
        """
        from distributed import KilledWorker

        for future in self._futures:
            try:
                result, seconds = future.result()
                self.processor_seconds += seconds
            except KilledWorker as error:
                result = error
            yield self._label_by_key.pop(future.key), result


class Workers:
    """Runs one job's tasks on Dask workers. Each is called with the output folder and the plan.

    The workers are those of the run's shared cluster, if the environment names one. Otherwise the
    job starts `cores` workers of its own, or connects to the config's existing scheduler.
    """

    def __init__(self, out: Path, plan: Plan, plan_file: PlanFile, *, cores: int) -> None:
        self._out = out
        self._plan = plan
        self._plan_file = plan_file
        self._cores = cores
        self.processor_seconds = 0.0  # used on the workers by all tasks so far

    def execute(self, tasks: Sequence[Task]) -> None:
        """Run all the tasks for their side effects, and raise the first error among them.

        They run in this process if they are very few, or if there is one core and no cluster.
        """
        has_only_one_core = self._cores == 1 and CLUSTER_VARIABLE not in os.environ
        if has_only_one_core or len(tasks) <= _MAX_TASKS_IN_JOB:
            _skip_scoringrules_numba()
            execute_here = in_this_process(self._out, self._plan)
            execute_here(tasks)
            return
        for _, result in self.completed(tasks):
            if isinstance(result, Exception):
                raise result

    def completed(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        """Run the tasks on the workers, and yield each one's index and result as it completes.

        The results are those of `TaskQueue.completed`.
        """
        with self.queue() as queue:
            queue.submit(dict(enumerate(tasks)), priority=0)
            yield from queue.completed()

    @contextmanager
    def queue(self) -> Iterator["TaskQueue"]:
        """Yield a queue on the workers, for a job whose later tasks wait for its earlier ones."""
        with self._connect() as client:
            queue = TaskQueue(client, partial(run_task, out=self._out, plan_file=self._plan_file))
            yield queue
            self.processor_seconds += queue.processor_seconds

    @contextmanager
    def _connect(self) -> Iterator[Any]:
        """Yield a Dask client of the run's shared cluster, or else of a cluster for this job."""
        from oilcast.run.cluster import connect, running_cluster

        with ExitStack() as stack:
            shared_cluster_json = os.environ.get(CLUSTER_VARIABLE)
            if shared_cluster_json:
                connection = Cluster.model_validate_json(shared_cluster_json)
            else:
                settings = self._plan.config.cluster
                if settings.kind == "slurm":
                    # This job has been given its cores, and must not submit jobs for more.
                    settings = settings.model_copy(update={"kind": "local"})
                own_cluster = running_cluster(settings, cores=self._cores, out=self._out)
                connection = stack.enter_context(own_cluster)
            yield stack.enter_context(connect(connection))
