"""One run from an empty folder: its time, and the share that is neither fits nor results.

Arguments go to `oilcast run`, and must include `--out`. The kernels should be compiled already.
"""

import argparse
import resource
import subprocess
import sys
from pathlib import Path

from benchmarks.common import timed
from oilcast.run.job import WORK_DONE

_RESULT_STAGES = ("pool", "score", "diagnose", "today", "studies", "report")


def _work(log: Path) -> float:
    return float(log.read_text().splitlines()[-1].removesuffix(WORK_DONE))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    out = parser.parse_known_args()[0].out
    if out.exists():
        parser.error(f"{out} exists already")
    line = [sys.executable, "-m", "oilcast", "run", *sys.argv[1:]]
    wall = timed(lambda: subprocess.run(line, check=True))
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    whole = usage.ru_utime + usage.ru_stime
    parts = {"fits": sum(map(_work, out.glob("logs/fit_*.log")))}
    parts |= {
        stage: _work(out / f"logs/{stage}.log")
        for stage in _RESULT_STAGES
        if (out / f"logs/{stage}.log").exists()
    }
    parts["orchestration"] = whole - sum(parts.values())
    size = sum(path.stat().st_size for path in out.rglob("*"))
    print(f"{wall / 60:.1f} minutes, {whole / 60:.1f} of processor time")
    print(f"{size / 1e9:.2f} GB on disk; the largest process took {usage.ru_maxrss / 1e3:.0f} MB")
    for name, seconds in parts.items():
        print(f"{name:14}{seconds:7.0f} s {seconds / whole:6.1%}")


if __name__ == "__main__":
    main()
