"""The stage that turns the record of forecasts into tables."""

from pathlib import Path

import pandas as pd
import xarray as xr

from oilcast.config.targets import CRUDES
from oilcast.data.market import MARKET_VARIABLES
from oilcast.data.revisions import revision_statistics
from oilcast.evaluate.cells import headline
from oilcast.evaluate.convergence import unconverged
from oilcast.evaluate.tables import score_tables
from oilcast.plan.plan import Plan
from oilcast.store import layout
from oilcast.store.netcdf import load_record
from oilcast.store.tables import read_table, write_tables


def _pool_weights(record: xr.Dataset) -> pd.DataFrame:
    """At the headline horizons; scores.nc has them all."""
    weights = record["weight"].sel(horizon=list(headline(record)))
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


def write_scores(out: Path, plan: Plan, forecasts: Path, scores: Path, convergence: Path) -> None:
    record = load_record(forecasts, scores)
    equal = {name: pool.members for name, pool in plan.pools.items() if pool.rule == "equal"}
    tables = score_tables(record, plan.folder, plan.config.evaluation, equal) | {
        "pool_weights": _pool_weights(record),
        "data_sources": plan.provenance.table(),
        "newest_vintage": _newest_vintage(plan),
        "revisions": revision_statistics(plan.folder),
    }
    doubts = unconverged(read_table(convergence))
    for name in ("point", "density"):
        rows = zip(tables[name]["note"], tables[name]["model"], strict=True)
        tables[name]["note"] = ["; ".join(filter(None, [n, doubts.get(m)])) for n, m in rows]
    write_tables(out / layout.TABLES, tables, plan.provenance.label)
