"""One job of the workflow: `python -m oilcast.run.job STAGE out=FOLDER NAME=VALUE ...`."""

import gc
import os
import pkgutil
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

from oilcast.common.files import read_pickle
from oilcast.store.failures import Failure, failure_file

# Environment variables, through which a run tells its local jobs where it is.
OWNER, SCHEDULER = "OILCAST_OWNER_PID", "OILCAST_SCHEDULER"
WORK_DONE = "processor seconds of work"  # ends the log of a job that succeeded

# Each stage imports only what it needs, as every job pays for its imports anew.
_STAGES = {
    "compile": "oilcast.stages.fit:compile_kernels",
    "fit": "oilcast.run.block:fit_block",
    "check": "oilcast.stages.check:check_fits",
    "pool": "oilcast.stages.pool:write_forecasts",
    "score": "oilcast.stages.score:write_scores",
    "diagnose": "oilcast.stages.diagnose:write_diagnostics",
    "today": "oilcast.stages.today:write_today",
    "studies": "oilcast.stages.studies:write_study_tables",
    "report": "oilcast.report.page:write_report",
}
# scoringrules does without these, which compile for seconds on import. We use its NumPy code.
_UNUSED_IMPORTS = ("scoringrules.core.crps._gufuncs", "scoringrules.core.kernels._gufuncs")


def _value(name: str, text: str) -> Any:
    if name in ("plan", "work"):
        return read_pickle(Path(text))
    if name == "cores":
        return int(text)
    return text if name in ("block", "kernels") else Path(text).absolute()


def _follow_owner(pid: int) -> None:
    """A killed run cannot stop its jobs, and its lock is gone: they must stop themselves."""
    try:
        owner = psutil.Process(pid)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def main(stage: str, *words: str) -> None:
    if owner := os.environ.get(OWNER):
        threading.Thread(target=_follow_owner, args=(int(owner),), daemon=True).start()
    gc.set_threshold(50_000)  # Imports make many objects, and no garbage.
    sys.modules.update(dict.fromkeys(_UNUSED_IMPORTS))  # type: ignore[arg-type]
    given = dict(word.split("=", 1) for word in words)
    out, what = Path(given["out"]), f"stage {stage} {given.get('block', '')}".strip()
    failure_file(out, what).unlink(missing_ok=True)  # Snakemake may be trying again.
    try:
        arguments = {name: _value(name, text) for name, text in given.items()}
        seconds_on_workers = pkgutil.resolve_name(_STAGES[stage])(**arguments)
    except Exception as error:
        Failure.of(what, error).write(out)
        raise
    print(f"{seconds_on_workers or time.process_time():.1f} {WORK_DONE}")
    gc.freeze()  # Exiting need not search these libraries for garbage either.


if __name__ == "__main__":
    main(*sys.argv[1:])
