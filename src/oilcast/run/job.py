"""One job of the workflow: `python -m oilcast.run.job STAGE out=FOLDER NAME=VALUE ...`."""

import gc
import inspect
import json
import os
import pkgutil
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

from oilcast.common import windows
from oilcast.common.console import escape_unprintable_letters
from oilcast.common.files import remove
from oilcast.run.environment import ALLOCATIONS_BETWEEN_COLLECTIONS, OWNER_PID_VARIABLE
from oilcast.run.plan_file import PlanFile
from oilcast.store import layout
from oilcast.store.failures import Failure, failure_file

# A job that succeeds ends its log with this, followed by a JSON object that the benchmarks read.
PROCESSOR_TIME_PREFIX = "processor seconds: "

# The functions are named and not imported, since every job pays for its imports anew.
_STAGE_FUNCTIONS = {
    "compile": "oilcast.stages.fit:compile_kernels",
    "fit": "oilcast.run.block:fit_block",
    "check": "oilcast.stages.check:check_fits",
    "pool": "oilcast.stages.pool:write_forecasts",
    "score": "oilcast.stages.score:write_scores",
    "diagnose": "oilcast.stages.diagnose:write_diagnostics",
    "today": "oilcast.stages.today:write_today",
    "studies": "oilcast.stages.studies:write_study_tables",
    "export": "oilcast.report.exports:write_exports",
    "report": "oilcast.run.report_job:score_log_and_write_report",
}
_OWNER_POLL_SECONDS = 0.2


def main(stage: str, *assignments: str) -> None:
    """Run one stage of the workflow with arguments of the form NAME=VALUE.

    An exception is recorded in the output folder, for the run to report, and then raised again. A
    job that succeeds prints the processor time that it used.
    """
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    escape_unprintable_letters()
    if windows.IS_WINDOWS:
        # Ctrl-C does not wake a run that waits for its jobs there, so it must end them at once.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    argument_texts = dict(assignment.split("=", 1) for assignment in assignments)
    out = Path(argument_texts["out"]).absolute()
    job_name = f"stage {stage}"
    if "block" in argument_texts:
        job_name += f" {argument_texts['block']}"

    owner_pid = os.environ.get(OWNER_PID_VARIABLE)
    if owner_pid:
        watched = (int(owner_pid), out / layout.STOPPING)
        threading.Thread(target=_exit_when_run_stops, args=watched, daemon=True).start()

    remove(failure_file(out, job_name))  # Snakemake may be trying again.
    try:
        seconds_on_workers = _run_stage(stage, argument_texts)
    except Exception as error:
        Failure.from_exception(job_name, error).write(out)
        raise
    seconds = {"in_job": round(time.process_time(), 1), "on_workers": round(seconds_on_workers, 1)}
    print(PROCESSOR_TIME_PREFIX + json.dumps(seconds))
    gc.freeze()  # This spares Python a search of every library for garbage as it exits.


def _run_stage(stage: str, argument_texts: dict[str, str]) -> float:
    """Call the stage's function, and return the processor seconds that it used on Dask workers.

    `argument_texts` holds its arguments by name, as the command line gave them. A stage that is
    given `cores` runs tasks in parallel. In place of `cores` its function gets whichever of these
    it has a parameter for: `workers`, or `execute`, which runs a list of tasks on them. The workers
    need the plan in any case, so the function need not take it.
    """
    arguments = {name: _parse_argument(name, text) for name, text in argument_texts.items()}
    stage_function = pkgutil.resolve_name(_STAGE_FUNCTIONS[stage])
    if "cores" not in arguments:
        stage_function(**arguments)
        return 0.0

    from oilcast.run.workers import Workers

    plan = arguments.pop("plan") if "plan" in arguments else arguments["work"].plan
    plan_file = PlanFile.of_this_run(arguments["out"] / layout.WORK)
    workers = Workers(arguments["out"], plan, plan_file, cores=arguments.pop("cores"))

    parameters = inspect.signature(stage_function).parameters
    offered = {"plan": plan, "workers": workers, "execute": workers.execute}
    wanted = {name: value for name, value in offered.items() if name in parameters}
    stage_function(**arguments, **wanted)
    return workers.processor_seconds


def _parse_argument(name: str, text: str) -> Any:
    """Convert a job's command-line argument to the value that the stage's function expects.

    `plan` and `work` name the run's plan file, which is loaded. Any argument not listed is a path.
    """
    if name in ("plan", "work"):
        work = PlanFile.of_this_run(Path(text)).read()
        return work.plan if name == "plan" else work
    if name == "cores":
        return int(text)
    if name in ("block", "kernels"):
        return text
    return Path(text).absolute()


def _exit_when_run_stops(owner_pid: int, stop_file: Path) -> None:
    """Wait until the run that started this job dies or creates `stop_file`, then end this process.

    A run that was killed cannot stop its jobs, and its lock on the output folder is gone. So each
    job watches for that in a background thread.
    """
    try:
        owner = psutil.Process(owner_pid)
        while owner.is_running() and not _is_zombie(owner):
            if stop_file.exists():
                break
            time.sleep(_OWNER_POLL_SECONDS)
    finally:  # psutil raises an error if the owner is already gone.
        os._exit(1)


def _is_zombie(process: psutil.Process) -> bool:
    """Whether it has ended but is still listed. Windows has no such state, and is slow to ask."""
    return not windows.IS_WINDOWS and process.status() == psutil.STATUS_ZOMBIE


if __name__ == "__main__":
    main(*sys.argv[1:])
