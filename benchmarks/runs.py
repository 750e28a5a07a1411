"""Running `oilcast run` and measuring where its time goes."""

import json
import os
import subprocess
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from oilcast.run.job import PROCESSOR_TIME_PREFIX


@dataclass(frozen=True)
class RunCost:
    """The time and memory that one `oilcast run` took. Printing it gives a table by stage."""

    wall_seconds: float
    processor_seconds: float  # of all its processes
    peak_megabytes: float  # of the largest process
    seconds_in_jobs: Counter[str]  # processor seconds, by stage
    seconds_on_workers: Counter[str]

    def __str__(self) -> str:
        """Give the totals, and each stage's processor seconds in its job and on Dask workers."""
        lines = [
            f"{self.wall_seconds:.0f} s, {self.processor_seconds:.0f} s of processor time; "
            f"the largest process took {self.peak_megabytes:.0f} MB",
            f"{'':10}{'in its job':>12}{'on workers':>12}",
        ]
        for stage, in_job in self.seconds_in_jobs.items():
            lines.append(f"{stage:10}{in_job:12.1f}{self.seconds_on_workers[stage]:12.1f}")
        in_stages = self.seconds_in_jobs.total() + self.seconds_on_workers.total()
        overhead = self.processor_seconds - in_stages
        lines.append(f"Planning, Snakemake and Dask took the other {overhead:.0f} s")
        return "\n".join(lines)


def measure_run(out: Path, *run_arguments: str) -> RunCost:
    """Call `oilcast run --out OUT` with these further arguments, and measure its time and memory.

    Each stage's processor time comes from the logs that its jobs wrote during this run.
    """
    command = [sys.executable, "-m", "oilcast", "run", "--out", str(out), *run_arguments]
    started = time.time()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, exit_status, usage = os.wait4(process.pid, 0)
    wall_seconds = time.time() - started
    if exit_status != 0:
        raise SystemExit("the run failed")

    seconds_in_jobs: Counter[str] = Counter()
    seconds_on_workers: Counter[str] = Counter()
    for log in sorted(out.glob("logs/*.log")):
        seconds = _read_processor_seconds(log) if log.stat().st_mtime > started else None
        if seconds is not None:
            stage = log.stem.partition("_")[0]  # as in fit_BLOCK_VERSION.log
            seconds_in_jobs[stage] += seconds["in_job"]
            seconds_on_workers[stage] += seconds["on_workers"]
    return RunCost(
        wall_seconds=wall_seconds,
        processor_seconds=usage.ru_utime + usage.ru_stime,
        peak_megabytes=usage.ru_maxrss / 1e3,
        seconds_in_jobs=seconds_in_jobs,
        seconds_on_workers=seconds_on_workers,
    )


def _read_processor_seconds(log: Path) -> dict[str, float] | None:
    """Return the seconds `in_job` and `on_workers` from a job's log, or None if it has none."""
    for line in log.read_text().splitlines():
        if line.startswith(PROCESSOR_TIME_PREFIX):
            return json.loads(line.removeprefix(PROCESSOR_TIME_PREFIX))
    return None
