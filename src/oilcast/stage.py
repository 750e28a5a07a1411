"""`python -m oilcast.stage NAME`: one job of the workflow, run in the output folder."""

import os
import sys
import threading
import time
import traceback
from pathlib import Path

import psutil

from oilcast.execution import layout
from oilcast.files import write_text


def _run(stage: str, *arguments: str) -> None:
    # Each stage imports only what it needs, as every job pays for its imports anew.
    from oilcast.execution.session import load_plan

    plan, missing = load_plan(Path())
    if stage == "compile":
        from oilcast.execution.studies import build_task

        for name in {fit.model for fits in missing.values() for fit in fits}:
            build_task(name, plan.config).compile()
    elif stage == "fit":
        from oilcast.execution.block import fit_block

        block, cores = arguments
        fit_block(plan, block, missing[block], int(cores), os.environ.get(layout.SCHEDULER))
    elif stage == "pool":
        from oilcast.execution.pooling import write_forecasts

        write_forecasts(plan)
    elif stage == "score":
        from oilcast.execution.scoring import write_scores

        write_scores(plan)
    elif stage == "diagnose":
        from oilcast.execution.diagnosis import write_diagnostics

        write_diagnostics(plan)
    elif stage == "studies":
        from oilcast.execution.studies import write_study_tables

        write_study_tables(plan)
    elif stage == "report":
        from oilcast.report.page import write_report

        write_report(plan.config.out)
    else:
        raise ValueError(f"no stage {stage!r}")


def _follow_owner(pid: int) -> None:
    """A killed run cannot stop its jobs, and its lock is gone: they must stop themselves."""
    try:
        owner = psutil.Process(pid)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def main(stage: str, *arguments: str) -> int:
    if stage == "check":
        return int(any(Path(layout.FAILURES).glob("*.txt")))
    if owner := os.environ.get(layout.OWNER):
        threading.Thread(target=_follow_owner, args=(int(owner),), daemon=True).start()
    name = " ".join(["stage", stage, *arguments[:1]])
    try:
        _run(stage, *arguments)
    except Exception:
        traceback.print_exc()
        write_text(
            Path(layout.FAILURES) / f"{name.replace(' ', '_')}.txt",
            f"{name}\n{traceback.format_exc()}",
        )
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
