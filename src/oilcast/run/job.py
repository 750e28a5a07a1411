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
from oilcast.run.environment import OWNER
from oilcast.store import layout
from oilcast.store.failures import Failure, failure_file

# The last line in the log of a job that succeeded.
ACCOUNT = "processor seconds: {:.1f} here, {:.1f} on workers"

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
    "export": "oilcast.report.exports:write_exports",
    "report": "oilcast.report.page:write_report",
}


def _value(name: str, text: str) -> Any:
    if name in ("plan", "work"):
        return read_pickle(Path(text))
    if name == "cores":
        return int(text)
    return text if name in ("block", "kernels") else Path(text).absolute()


def _follow_owner(pid: int, stopping: Path) -> None:
    """A killed run cannot stop its jobs, and its lock is gone: they must stop themselves."""
    try:
        owner = psutil.Process(pid)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            if stopping.exists():
                break
            time.sleep(0.2)
    finally:
        os._exit(1)


def _run(stage: str, given: dict[str, str]) -> float:
    """Returns the processor seconds on workers. A stage that is given cores divides."""
    arguments = {name: _value(name, text) for name, text in given.items()}
    function = pkgutil.resolve_name(_STAGES[stage])
    if "cores" not in arguments:
        function(**arguments)
        return 0.0
    from oilcast.run.workers import PlanFile, Workers

    plan = arguments.get("plan") or arguments["work"].plan
    file = PlanFile.at(Path(given.get("plan") or given["work"]))
    workers = Workers(arguments["out"], plan, file, arguments.pop("cores"))
    function(
        **arguments, **{"workers": workers} if stage == "fit" else {"execute": workers.execute}
    )
    return workers.seconds


def main(stage: str, *words: str) -> None:
    gc.set_threshold(50_000)  # Imports make many objects, and no garbage.
    given = dict(word.split("=", 1) for word in words)
    out, what = Path(given["out"]), f"stage {stage} {given.get('block', '')}".strip()
    if owner := os.environ.get(OWNER):
        following = int(owner), out / layout.STOPPING
        threading.Thread(target=_follow_owner, args=following, daemon=True).start()
    failure_file(out, what).unlink(missing_ok=True)  # Snakemake may be trying again.
    try:
        seconds_on_workers = _run(stage, given)
    except Exception as error:
        Failure.of(what, error).write(out)
        raise
    print(ACCOUNT.format(time.process_time(), seconds_on_workers))
    gc.freeze()  # Exiting need not search these libraries for garbage either.


if __name__ == "__main__":
    main(*sys.argv[1:])
