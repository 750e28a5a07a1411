"""The file by which a run hands its plan to its jobs and workers.

It is a pickle, and loading a pickle can run any code. So the run tells its jobs the hash of what it
wrote, outside the output folder, and a file with any other content is never loaded.
"""

import hashlib
import os
import pickle
import time
from dataclasses import dataclass
from pathlib import Path

from oilcast.common.files import LATENCY_SECONDS, atomic, wait_for_file
from oilcast.plan.inventory import Work
from oilcast.run.environment import PLAN_HASH_VARIABLE
from oilcast.store import layout


@dataclass(frozen=True)
class PlanFile:
    """One run's plan on disk. Workers read it once, and do not receive it with each task."""

    path: Path
    sha256: str

    @classmethod
    def write(cls, work: Work) -> "PlanFile":
        """Store the work in its output folder."""
        content = pickle.dumps(work)
        path = work.plan.config.out.absolute() / layout.WORK
        with atomic(path) as temporary:
            temporary.write_bytes(content)
        return cls(path, hashlib.sha256(content).hexdigest())

    @classmethod
    def of_this_run(cls, path: Path) -> "PlanFile":
        """Identify the plan at `path` by the hash that the run put in the environment."""
        if PLAN_HASH_VARIABLE not in os.environ:
            raise OSError(f"{path} is not read, as this job lacks the run's {PLAN_HASH_VARIABLE}")
        return cls(path.absolute(), os.environ[PLAN_HASH_VARIABLE])

    def read(self) -> Work:
        """Return the stored work. Raise OSError unless the file is the one that the run wrote.

        On a shared file system a node may at first see no file, or the previous run's, so it waits.
        """
        content = b""

        def is_this_version(path: Path) -> bool:
            nonlocal content
            content = path.read_bytes() if path.exists() else b""
            return hashlib.sha256(content).hexdigest() == self.sha256

        deadline = time.monotonic() + LATENCY_SECONDS
        if not wait_for_file(self.path, until=is_this_version, deadline=deadline):
            raise OSError(f"{self.path} is missing, or is not the one that this run wrote")
        work: Work = pickle.loads(content)
        return work
