"""`python -m oilcast.stage NAME`: one job of the workflow, run in the output folder."""

import os
import sys
import threading
import time
import traceback
from importlib import import_module
from pathlib import Path

import psutil

from oilcast.execution import layout
from oilcast.files import write_text

# Each stage imports only what it needs, as every job pays for its imports anew.
_ON_THE_PLAN = {
    "pool": ("pooling", "write_forecasts"),
    "score": ("scoring", "write_scores"),
    "diagnose": ("diagnosis", "write_diagnostics"),
    "studies": ("studies", "write_study_tables"),
}


def _compile(out: Path) -> None:
    from oilcast.execution.block import load_block, waiting_blocks
    from oilcast.execution.plan import load_plan
    from oilcast.execution.studies import build_task

    config = load_plan(out).config
    for name in {fit.model for b in waiting_blocks(out) for fit in load_block(out, b).missing}:
        build_task(name, config).compile()


def _run(stage: str, *arguments: str) -> float:
    """Returns the processor seconds of the work itself, wherever it was done."""
    out = Path.cwd()
    if stage == "compile":
        _compile(out)
    elif stage == "fit":
        from oilcast.execution.block import fit_block, load_block

        block, cores = arguments
        return fit_block(load_block(out, block), int(cores), os.environ.get(layout.SCHEDULER))
    elif stage == "report":
        from oilcast.report.page import write_report

        write_report(out)
    else:
        from oilcast.execution.plan import load_plan

        module, function = _ON_THE_PLAN[stage]
        getattr(import_module(f"oilcast.execution.{module}"), function)(load_plan(out))
    return time.process_time()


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
        print(f"{_run(stage, *arguments):.1f} {layout.WORK_DONE}")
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
