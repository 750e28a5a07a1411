"""Time planning, and a run with nothing to do, at 1 to 10 times the full study's number of fits."""

import tempfile
import time
from pathlib import Path

import xarray as xr

from benchmarks.common import arguments, plan_for
from oilcast.plan.inventory import survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.run import bridge
from oilcast.stages.check import check_fits
from oilcast.store import layout, netcdf
from oilcast.store.receipts import file_stamps, write_receipt

_VINTAGES = 300
# The first size is timed twice, because the first round also pays for importing Snakemake.
_SIZE_MULTIPLES = (1, 1, 3, 10)


def _fake_finished_run(plan: Plan) -> None:
    """Fill the plan's output folder with empty files, so that a run finds nothing to do.

    Empty fits will do, because a fit whose size and time match its block's receipt is not opened.
    """
    out = plan.config.out
    (out / plan.fits[0].path).parent.mkdir(parents=True)
    work = survey(plan)
    for block, receipt in zip(work.blocks.values(), work.receipts(), strict=True):
        for fit in block.fits:
            (out / fit.path).touch()
        write_receipt(out / receipt, file_stamps(out, [fit.path for fit in block.fits]))
    check_fits(out, work, checked=out / layout.CHECKED.format(version=work.version))

    for name in (layout.FORECASTS, layout.SCORES):
        netcdf.write(out / name, xr.Dataset(), attrs={})
    (out / layout.TABLES).mkdir()
    tables = layout.table_paths(*layout.SCORE_TABLES, *layout.CHAIN_TABLES)
    for name in (*tables, layout.STUDY_TABLES, layout.REPORT, layout.WORKBOOK):
        (out / name).touch()


def main() -> None:
    """For each number of fits, print the time to plan them and the time of a run that is done."""
    options = arguments(__doc__, fits=13_800)
    for multiple in _SIZE_MULTIPLES:
        seed_count = multiple * options.fits // _VINTAGES
        seeds = list(range(seed_count))
        settings = {"models": ["no_change"], "recent_vintages": _VINTAGES, "seeds": seeds}
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder)
            started = time.perf_counter()
            plan = plan_for(options.data, out, settings)
            planning_seconds = time.perf_counter() - started

            _fake_finished_run(plan)
            started = time.perf_counter()
            bridge.run_workflow(make_plan(plan.config), cores=2)
            idle_seconds = time.perf_counter() - started
            assert "Nothing to be done" in (out / "logs/snakemake.log").read_text()
        print(
            f"{len(plan.fits):7,} fits: planning {planning_seconds:.1f} s, "
            f"nothing to do {idle_seconds:.1f} s"
        )


if __name__ == "__main__":
    main()
