"""All the tables that follow from a record."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd
import xarray as xr

from oilcast.config.run import Evaluation
from oilcast.data.folder import DataFolder
from oilcast.evaluate import point
from oilcast.evaluate.calibration import calibration_table
from oilcast.evaluate.density import density_table
from oilcast.evaluate.events import event_table
from oilcast.evaluate.quarterly import quarterly_table
from oilcast.evaluate.trading import trading_tables

PARTS = ("point", "periods", "density", "sets", "uses")  # Each takes about as long.


def score_tables(
    record: xr.Dataset,
    folder: DataFolder,
    settings: Evaluation,
    equal_pools: Mapping[str, Sequence[str]],
    parts: Collection[str] = PARTS,
) -> dict[str, pd.DataFrame]:
    tables = {}
    if "point" in parts:
        tables["point"] = point.point_table(record)
    if "periods" in parts:
        tables["point_periods"] = point.period_table(record, settings.periods)
        tables["point_recursive"] = point.recursive_table(record)
    if "sets" in parts:
        tables["leave_one_out"] = point.leave_one_out_table(record, equal_pools)
        tables["confidence_set"] = point.confidence_set_table(record)
        tables["quarterly"] = quarterly_table(record, folder.steo_releases)
    if "density" in parts:
        tables["density"] = density_table(record, settings.density_benchmark)
        tables["calibration"] = calibration_table(record)
    if "uses" in parts:
        tables["events"] = event_table(record)
        tables |= trading_tables(record, folder, settings.release_day)
    return tables
