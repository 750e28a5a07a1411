"""The stage that turns the record of forecasts into tables."""

import pandas as pd
import xarray as xr

from oilcast.csv_output import write_tables
from oilcast.data.catalogue import MARKET_VARIABLES, SERIES
from oilcast.data.revisions import revision_statistics
from oilcast.evaluate.cells import HEADLINE_HORIZONS
from oilcast.evaluate.tables import score_tables
from oilcast.execution.plan import Plan
from oilcast.execution.pooling import load_record


def _pool_weights(record: xr.Dataset) -> pd.DataFrame:
    """At the headline horizons; scores.nc has them all."""
    rows = (
        record["weight"].sel(horizon=list(HEADLINE_HORIZONS)).to_dataframe().reset_index().dropna()
    )
    rows["vintage"] = rows["vintage"].dt.strftime("%Y-%m")
    return rows[["pool", "member", "target", "horizon", "vintage", "weight"]]


def _newest_vintage(plan: Plan) -> pd.DataFrame:
    vintage = plan.vintage(plan.months[-1]).select(
        ("rac", "wti", "brent", "cpi", *MARKET_VARIABLES)
    )
    frame = vintage.to_frame().rename(
        columns=lambda name: f"{name}, {SERIES[name].unit}", index=str
    )
    return frame.reset_index().melt("month", var_name="series").dropna()


def write_scores(plan: Plan) -> None:
    record = load_record(plan.config.out)
    equal = {name: pool.members for name, pool in plan.pools.items() if pool.rule == "equal"}
    tables = score_tables(record, plan.folder, plan.config.evaluation, equal) | {
        "pool_weights": _pool_weights(record),
        "data_sources": plan.provenance.table(),
        "newest_vintage": _newest_vintage(plan),
        "revisions": revision_statistics(plan.folder),
    }
    write_tables(plan.config.out / "tables", tables, plan.provenance.label)
