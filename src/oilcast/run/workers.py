"""A job's way to have its tasks done: on the run's cluster, or on one of its own."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from oilcast.common.files import LATENCY_SECONDS, read_pickle, wait_for_files
from oilcast.config.cluster import Cluster
from oilcast.plan.inventory import Work
from oilcast.plan.plan import Plan
from oilcast.run.environment import CLUSTER
from oilcast.stages.cached_map import Task, in_this_process

# scoringrules does without these, which compile for seconds on import. We use its NumPy code.
_UNUSED_IMPORTS = ("scoringrules.core.crps._gufuncs", "scoringrules.core.kernels._gufuncs")
_FEW_PIECES = 3  # are done sooner than a worker has loaded their code


@dataclass(frozen=True)
class PlanFile:
    """Workers read the plan once, rather than get it with each task. They may outlive a run."""

    path: Path
    written: int

    @classmethod
    def at(cls, path: Path) -> "PlanFile":
        return cls(path.absolute(), path.stat().st_mtime_ns)


@lru_cache(maxsize=2)
def _plan(file: PlanFile) -> Plan:
    wait_for_files([file.path])
    deadline = time.monotonic() + LATENCY_SECONDS
    while PlanFile.at(file.path) != file:  # This node may still see the last run's.
        if time.monotonic() > deadline:
            raise OSError(f"{file.path} is not the one that this run wrote")
        time.sleep(0.5)
    content = read_pickle(file.path)
    return content.plan if isinstance(content, Work) else content


def _spare_imports() -> None:
    for name in _UNUSED_IMPORTS:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def perform(task: Task, out: Path, file: PlanFile) -> tuple[Any, float]:
    _spare_imports()
    plan, started = _plan(file), time.thread_time()
    return task(out, plan), time.thread_time() - started


class Workers:
    def __init__(self, out: Path, plan: Plan, file: PlanFile, cores: int) -> None:
        self._out, self._plan, self._file, self._cores = out, plan, file, cores
        self.seconds = 0.0  # of the workers' processors

    @contextmanager
    def _client(self) -> Iterator[Any]:
        from oilcast.run import cluster

        with ExitStack() as stack:
            if shared := os.environ.get(CLUSTER):
                reached = Cluster.model_validate_json(shared)
            else:
                settings = self._plan.config.cluster
                if settings.kind == "slurm":  # This job has its cores, and must not ask for more.
                    settings = settings.model_copy(update={"kind": "local"})
                reached = stack.enter_context(cluster.started(settings, self._cores, self._out))
            yield stack.enter_context(cluster.connect(reached))

    def completed(self, tasks: Sequence[Task], *, priority: int = 0) -> Iterator[tuple[int, Any]]:
        """Each task's place and result, or else KilledWorker. They start in the order given."""
        from distributed import KilledWorker, as_completed

        with self._client() as client:
            each = partial(perform, out=self._out, file=self._file)
            futures = client.map(each, tasks, pure=False, key="task", priority=priority)
            places = {future.key: place for place, future in enumerate(futures)}
            arriving = as_completed(futures, loop=client.loop)
            del futures
            for future in arriving:
                try:
                    result, seconds = future.result()
                    self.seconds += seconds
                except KilledWorker as error:
                    result = error
                yield places[future.key], result

    def execute(self, tasks: Sequence[Task]) -> None:
        is_alone = self._cores == 1 and CLUSTER not in os.environ
        if is_alone or len(tasks) <= _FEW_PIECES:
            _spare_imports()
            in_this_process(self._out, self._plan)(tasks)
            return
        for _, result in self.completed(tasks):
            if isinstance(result, Exception):
                raise result
