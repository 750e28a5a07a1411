"""All the tables that follow from a record."""

from collections.abc import Mapping, Sequence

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


def score_tables(
    record: xr.Dataset,
    folder: DataFolder,
    settings: Evaluation,
    equal_pools: Mapping[str, Sequence[str]],
) -> dict[str, pd.DataFrame]:
    return {
        "point": point.point_table(record),
        "point_periods": point.period_table(record, settings.periods),
        "point_recursive": point.recursive_table(record),
        "leave_one_out": point.leave_one_out_table(record, equal_pools),
        "confidence_set": point.confidence_set_table(record),
        "quarterly": quarterly_table(record, folder.issues),
        "density": density_table(record, settings.density_benchmark),
        "calibration": calibration_table(record),
        "events": event_table(record),
        **trading_tables(record, folder, settings.release_day),
    }
