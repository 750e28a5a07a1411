"""Time and peak memory of pooling and scoring, as the number of vintages grows."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import arguments, plan_for, prepared
from oilcast.common.files import write_pickle
from oilcast.stages.fit import run_planned

_SETTINGS = {"models": ["bk_inverse_mspe"], "pools.members": ["no_change", "month_end", "var-2"]}
_RECORD = "forecasts=forecasts.nc scores=scores.nc"
_ARGUMENTS = {
    "diagnose": "",
    "pool": _RECORD,
    "score": f"{_RECORD} convergence=tables/convergence.csv",
}


def _cost(stage: str, out: Path) -> tuple[float, float]:
    """Processor seconds and megabytes of a stage in a process of its own, as a run starts it."""
    line = [sys.executable, "-m", "oilcast.run.job", stage, "out=.", "plan=plan.pickle"]
    line += _ARGUMENTS[stage].split()
    _, status, usage = os.wait4(subprocess.Popen(line, cwd=out, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def main() -> None:
    options = arguments(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        for vintages in (30, 120, 210, 300):
            plan = plan_for(options.data, out, _SETTINGS | {"recent_vintages": vintages})
            write_pickle(out / "plan.pickle", plan)
            for fit in prepared(plan).missing:
                run_planned(out, str(vintages), [fit])
            costs = {stage: _cost(stage, out) for stage in _ARGUMENTS}
            said = (f"{stage} {s:.1f} s, {mb:.0f} MB" for stage, (s, mb) in costs.items())
            print(f"{vintages} vintages: {'; '.join(said)}")


if __name__ == "__main__":
    main()
