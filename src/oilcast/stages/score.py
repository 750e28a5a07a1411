"""The stage that turns the record of forecasts into tables."""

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
from oilcast.evaluate.convergence import unconverged
from oilcast.evaluate.tables import PARTS, score_tables
from oilcast.plan.plan import Plan
from oilcast.stages.cached_map import Executor, Task
from oilcast.store import layout
from oilcast.store.netcdf import load_backtest
from oilcast.store.tables import read_table, write_tables

_WORTH_DIVIDING = 500  # fits


def _pool_weights(record: xr.Dataset) -> pd.DataFrame:
    """At the headline horizons; scores.nc has them all."""
    weights = record["weight"].sel(horizon=list(summary_horizons_of(record)))
    rows = weights.to_dataframe().reset_index().dropna()
    rows["vintage"] = rows["vintage"].dt.strftime("%Y-%m")
    return rows[["pool", "member", "target", "horizon", "vintage", "weight"]]


def _newest_vintage(plan: Plan) -> pd.DataFrame:
    config, known = plan.config, plan.folder.catalogue
    asked = (*CRUDES, *config.targets, "cpi", *MARKET_VARIABLES, *(config.var_variables or ()))
    shown = [name for name in asked if name in known]
    frame = plan.archive.vintage(plan.months[-1]).select(shown).to_frame()
    frame = frame.rename(columns=lambda name: f"{name}, {known[name].unit}", index=str)
    return frame.reset_index().melt("month", var_name="series").dropna()


def _write_parts(
    parts: Collection[str], files: list[Path], doubts: dict[str, str], out: Path, plan: Plan
) -> None:
    wait_for_files(files)
    equal = {name: pool.members for name, pool in plan.pools.items() if pool.rule == "equal"}
    tables = score_tables(load_backtest(*files), plan.folder, plan.config.evaluation, equal, parts)
    for name in tables.keys() & {"point", "density"}:
        rows = zip(tables[name]["note"], tables[name]["model"], strict=True)
        tables[name]["note"] = ["; ".join(filter(None, [n, doubts.get(m)])) for n, m in rows]
    write_tables(out / layout.TABLES, tables, plan.provenance.label)


def _write_the_rest(scores: Path, out: Path, plan: Plan) -> None:
    wait_for_files([scores])
    tables = {
        "pool_weights": _pool_weights(load_backtest(scores)),
        "data_sources": plan.provenance.table(),
        "newest_vintage": _newest_vintage(plan),
        "revisions": revision_statistics(plan.folder),
    }
    write_tables(out / layout.TABLES, tables, plan.provenance.label)


def write_scores(
    out: Path, plan: Plan, execute: Executor, forecasts: Path, scores: Path, convergence: Path
) -> None:
    doubts, files = unconverged(read_table(convergence)), [forecasts, scores]
    divided = [[part] for part in PARTS] if len(plan.fits) > _WORTH_DIVIDING else [list(PARTS)]
    tasks: list[Task] = [partial(_write_parts, parts, files, doubts) for parts in divided]
    execute([*tasks, partial(_write_the_rest, scores)])
    wait_for_files(out / table for table in layout.tables(*layout.SCORE_TABLES))
