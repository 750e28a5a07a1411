"""Planning, and a run with nothing to do, at the full study's count of fits and ten times that."""

import tempfile
import time
from pathlib import Path

import xarray as xr

from benchmarks.common import arguments, plan_for, timed
from oilcast.plan.inventory import survey
from oilcast.plan.plan import Plan
from oilcast.plan.planner import make_plan
from oilcast.run import bridge
from oilcast.stages.check import check_fits
from oilcast.store import layout, netcdf
from oilcast.store.receipts import stamps, write_receipt

_VINTAGES = 300


def _pretend_finished(plan: Plan) -> None:
    """Empty files will do, as a fit that matches its receipt is not opened."""
    out = plan.config.out
    (out / plan.fits[0].path).parent.mkdir(parents=True)
    work = survey(plan)
    for block, receipt in zip(work.blocks.values(), work.receipts(), strict=True):
        for fit in block.fits:
            (out / fit.path).touch()
        write_receipt(out / receipt, stamps(out, [fit.path for fit in block.fits]))
    check_fits(out, work, out / layout.CHECKED.format(version=work.version))
    for name in (layout.FORECASTS, layout.SCORES):
        netcdf.write(out / name, xr.Dataset(), {})
    (out / "tables").mkdir()
    tables = layout.tables(*layout.SCORE_TABLES, *layout.CHAIN_TABLES)
    for name in (*tables, layout.STUDY_TABLES, layout.REPORT, layout.WORKBOOK):
        (out / name).touch()


def main() -> None:
    options = arguments(__doc__, fits=13_800)
    # The first round also pays for importing Snakemake.
    for count in (options.fits, options.fits, 3 * options.fits, 10 * options.fits):
        seeds = list(range(count // _VINTAGES))
        settings = {"models": ["no_change"], "recent_vintages": _VINTAGES, "seeds": seeds}
        with tempfile.TemporaryDirectory() as out:
            began = time.perf_counter()
            plan = plan_for(options.data, Path(out), settings)
            planned = time.perf_counter() - began
            _pretend_finished(plan)
            idle = timed(lambda config=plan.config: bridge.run(make_plan(config), 2))
            assert "Nothing to be done" in (Path(out) / "logs/snakemake.log").read_text()
        print(f"{len(plan.fits):7,} fits: planning {planned:.1f} s, nothing to do {idle:.1f} s")


if __name__ == "__main__":
    main()
