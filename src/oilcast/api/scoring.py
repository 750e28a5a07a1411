"""`oilcast.score`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from oilcast.config.load import configured
from oilcast.data.archive import Archive
from oilcast.data.folder import DataFolder
from oilcast.evaluate.own_forecasts import score_forecasts


def score(
    forecasts: pd.DataFrame, data: DataFolder, *, settings: Mapping[str, Any] | None = None
) -> dict[str, pd.DataFrame]:
    """Evaluate forecasts against outcomes: the tables of a run, by name.

    `forecasts` come from `forecast`, or are your own, with the columns that `oilcast evaluate`
    reads. They are dollars over the CPI, unless a column `unit` says otherwise. In the table
    `point`, `mspe_ratio` is the mean squared error divided by that of the no-change forecast. The
    column `data` describes only the benchmarks' data, since oilcast cannot know what yours were.

    >>> import pandas as pd
    >>> mine = {"vintage": "2008-06", "target": "wti", "horizon": 6, "unit": "nominal", "point": 90}
    >>> tables = oilcast.score(pd.DataFrame([mine]), oilcast.load_data())
    >>> tables["point"]["mspe_ratio"].round(2).tolist()
    [0.26]
    """
    # An error message points to a forecast by its label in the index.
    labelled_rows = forecasts.set_axis([f"row {number}" for number in range(len(forecasts))])
    config = configured(settings)
    tables, data_label = score_forecasts(labelled_rows, Archive(data, config.real_time), config)
    return {name: table.assign(data=data_label) for name, table in tables.items()}
