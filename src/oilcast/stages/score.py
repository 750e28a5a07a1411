"""The stage that turns the backtest into tables of accuracy, and describes the data behind it."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from oilcast.common.files import wait_for_files
from oilcast.config.targets import CRUDES
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.revisions import revision_statistics
from oilcast.evaluate.cells import summary_horizons_of
from oilcast.evaluate.convergence import convergence_remarks
from oilcast.evaluate.tables import TableGroup, score_tables
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, Task
from oilcast.store import layout
from oilcast.store.netcdf import load_backtest
from oilcast.store.tables import read_table, write_tables

# Up to this many fits, one task makes all tables of accuracy: dividing them would cost more.
_MAX_FITS_FOR_ONE_TASK = 500


def _pool_weights_table(backtest: xr.Dataset) -> pd.DataFrame:
    """Tabulate each pool member's weight by vintage at the summary horizons; scores.nc has all."""
    weights = backtest["weight"].sel(horizon=list(summary_horizons_of(backtest)))
    rows = weights.to_dataframe().reset_index().dropna()
    rows["vintage"] = rows["vintage"].dt.strftime("%Y-%m")
    return rows[["pool", "member", "target", "horizon", "vintage", "weight"]]


def _newest_vintage_table(plan: Plan) -> pd.DataFrame:
    """Tabulate the main series of the run's newest vintage, as rows of month, series and value.

    Each series is labelled with its name and unit, as in "name, unit".
    """
    config = plan.config
    catalogue = plan.folder.catalogue
    wanted = (*CRUDES, *config.targets, "cpi", *MARKET_VARIABLES, *(config.var_variables or ()))
    names = [name for name in wanted if name in catalogue]
    frame = plan.archive.vintage(plan.months[-1]).select(names).to_frame()
    frame = frame.rename(columns=lambda name: f"{name}, {catalogue[name].unit}", index=str)
    return frame.reset_index().melt(id_vars="month", var_name="series").dropna()


def _with_model_remarks(table: pd.DataFrame, remarks: dict[str, str]) -> pd.DataFrame:
    """Return a copy of the table with each model's remark, if any, added to its rows' `note`."""
    notes = []
    for note, model in zip(table["note"], table["model"], strict=True):
        parts = [note, remarks.get(model, "")]
        notes.append("; ".join(part for part in parts if part))
    return table.assign(note=notes)


def _write_accuracy_tables(
    out: Path,
    plan: Plan,
    *,
    groups: Collection[TableGroup],
    backtest_files: list[Path],
    convergence_remarks: dict[str, str],
) -> None:
    """Load the backtest, and write the tables of accuracy that belong to `groups`.

    In the tables `point` and `density`, a model's entry in `convergence_remarks` joins its notes.
    """
    wait_for_files(backtest_files)
    equal_pools = {name: pool.members for name, pool in plan.pools.items() if pool.rule == "equal"}
    tables = score_tables(
        load_backtest(*backtest_files),
        plan.folder,
        plan.config.evaluation,
        equal_pools=equal_pools,
        groups=groups,
    )
    for name in ("point", "density"):
        if name in tables:
            tables[name] = _with_model_remarks(tables[name], convergence_remarks)
    write_tables(out / layout.TABLES, tables, data_label=plan.provenance.label)


def _write_descriptive_tables(out: Path, plan: Plan, *, scores: Path) -> None:
    """Write the tables that describe the data, and the pool weights from the file `scores`."""
    wait_for_files([scores])
    tables = {
        "pool_weights": _pool_weights_table(load_backtest(scores)),
        "data_sources": plan.provenance.table(),
        "newest_vintage": _newest_vintage_table(plan),
        "revisions": revision_statistics(plan.folder),
    }
    write_tables(out / layout.TABLES, tables, data_label=plan.provenance.label)


def write_scores(
    out: Path, plan: Plan, execute: Executor, forecasts: Path, scores: Path, convergence: Path
) -> None:
    """Have `execute` write all the tables in `layout.SCORE_TABLES`, and wait until they show.

    `forecasts` and `scores` are the backtest's two NetCDF files. `convergence` is the CSV table
    from which models that have not converged are marked.
    """
    if len(plan.fits) > _MAX_FITS_FOR_ONE_TASK:
        groups_by_task = [[group] for group in TableGroup]
    else:
        groups_by_task = [list(TableGroup)]
    write_accuracy_tables = partial(
        _write_accuracy_tables,
        backtest_files=[forecasts, scores],
        convergence_remarks=convergence_remarks(read_table(convergence)),
    )
    tasks: list[Task] = [partial(write_accuracy_tables, groups=groups) for groups in groups_by_task]
    tasks.append(partial(_write_descriptive_tables, scores=scores))
    execute(tasks)
    wait_for_files(out / table for table in layout.table_paths(*layout.SCORE_TABLES))
