"""`oilcast run`, timed and accounted for."""

import os
import re
import subprocess
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Account:
    wall: float
    processor: float
    megabytes: float  # of the largest process
    in_jobs: Counter[str]  # processor seconds by stage
    on_workers: Counter[str]

    def __str__(self) -> str:
        lines = [
            f"{self.wall:.0f} s, {self.processor:.0f} s of processor time; "
            f"the largest process took {self.megabytes:.0f} MB",
            f"{'':10}{'in its job':>12}{'on workers':>12}",
        ]
        for stage, seconds in self.in_jobs.items():
            lines.append(f"{stage:10}{seconds:12.1f}{self.on_workers[stage]:12.1f}")
        rest = self.processor - self.in_jobs.total() - self.on_workers.total()
        return "\n".join([*lines, f"Planning, Snakemake and Dask took the other {rest:.0f} s"])


def accounted_run(out: Path, *words: str) -> Account:
    line, began = [sys.executable, "-m", "oilcast", "run", "--out", str(out), *words], time.time()
    _, status, usage = os.wait4(subprocess.Popen(line, stdout=subprocess.DEVNULL).pid, 0)
    wall, in_jobs, on_workers = time.time() - began, Counter(), Counter()
    if status:
        raise SystemExit("the run failed")
    for log in sorted(out.glob("logs/*.log")):
        said = re.search(r"processor seconds: (\S+) here, (\S+)", log.read_text())
        if said and log.stat().st_mtime > began:
            stage = log.stem.partition("_")[0]
            in_jobs[stage] += float(said[1])
            on_workers[stage] += float(said[2])
    processor = usage.ru_utime + usage.ru_stime
    return Account(wall, processor, usage.ru_maxrss / 1e3, in_jobs, on_workers)
