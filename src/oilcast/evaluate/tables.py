"""All the tables of out-of-sample accuracy that follow from a backtest."""

from collections.abc import Collection, Mapping, Sequence
from enum import Enum, auto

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


class TableGroup(Enum):
    """Groups of tables that take about equally long to make, so that workers can share them."""

    POINT = auto()
    PERIODS = auto()
    DENSITY = auto()
    COMPARISONS = auto()
    DECISIONS = auto()


def score_tables(
    backtest: xr.Dataset,
    folder: DataFolder,
    settings: Evaluation,
    *,
    equal_pools: Mapping[str, Sequence[str]],
    groups: Collection[TableGroup] = tuple(TableGroup),
) -> dict[str, pd.DataFrame]:
    """Return the tables of out-of-sample accuracy in `groups`, by name.

    `folder` supplies the STEO releases and the futures prices. `equal_pools` maps each
    equal-weight pool to its members, for the leave-one-out table.
    """
    tables = {}
    if TableGroup.POINT in groups:
        tables["point"] = point.point_table(backtest)
    if TableGroup.PERIODS in groups:
        tables["point_periods"] = point.period_table(backtest, settings.periods)
        tables["point_recursive"] = point.recursive_table(backtest)
    if TableGroup.COMPARISONS in groups:
        tables["leave_one_out"] = point.leave_one_out_table(backtest, equal_pools)
        tables["confidence_set"] = point.confidence_set_table(backtest)
        tables["quarterly"] = quarterly_table(backtest, folder.steo_releases)
    if TableGroup.DENSITY in groups:
        tables["density"] = density_table(backtest, benchmark=settings.density_benchmark)
        tables["calibration"] = calibration_table(backtest)
    if TableGroup.DECISIONS in groups:
        tables["events"] = event_table(backtest)
        tables |= trading_tables(backtest, folder, release_day=settings.release_day)
    return tables
