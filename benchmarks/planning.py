"""Planning, and a run with nothing to do, at the full study's count of fits and ten times that."""

import tempfile
import time
from functools import partial
from pathlib import Path

import xarray as xr

from benchmarks.common import arguments, plan_for, timed
from oilcast import pipeline
from oilcast.execution import layout, store
from oilcast.execution.plan import Plan
from oilcast.execution.receipts import write_receipt
from oilcast.execution.session import Session

_VINTAGES = 300


def _pretend_finished(plan: Plan) -> None:
    """Empty files will do, as a fit that matches its receipt is not opened."""
    out = plan.config.out
    (out / plan.fits[0].path).parent.mkdir(parents=True)
    for block, fits in plan.blocks().items():
        for fit in fits:
            (out / fit.path).touch()
        write_receipt(out, block, fits)
    Session(plan).end()
    (out / layout.FITTED).touch()
    for name in (layout.FORECASTS, layout.SCORES):
        store.write(out / name, xr.Dataset(), {})
    (out / "tables").mkdir()
    tables = layout.tables(*layout.SCORE_TABLES, *layout.CHAIN_TABLES)
    for name in (*tables, layout.STUDY_TABLES, layout.REPORT):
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
            idle = timed(partial(pipeline.run, plan.config, 2))
            assert "Nothing to be done" in (Path(out) / "logs/snakemake.log").read_text()
        print(f"{len(plan.fits):7,} fits: planning {planned:.1f} s, nothing to do {idle:.1f} s")


if __name__ == "__main__":
    main()
