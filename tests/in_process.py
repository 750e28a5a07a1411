"""A run's stages, one after the other, without Snakemake or Dask."""

from oilcast.stages.cached_map import in_this_process
from oilcast.stages.diagnose import write_diagnostics
from oilcast.stages.fit import run_planned
from oilcast.stages.pool import write_forecasts
from oilcast.stages.score import write_scores
from oilcast.stages.studies import write_study_tables
from oilcast.stages.today import write_today


def write_results(plan):
    """Make the plan's fits, and write everything that a run writes from them but the report."""
    out = plan.config.out
    assert not run_planned(out, plan, plan.all_fits)
    backtest_files = out / "forecasts.nc", out / "scores.nc"
    execute = in_this_process(out, plan)
    write_forecasts(out, plan, execute, *backtest_files)
    write_diagnostics(out, plan, execute)
    write_scores(out, plan, execute, *backtest_files, out / "tables/convergence.csv")
    write_study_tables(out, plan, out / "work/study_tables.txt")
    if "outlook" in plan.models:
        write_today(out, plan, execute)
